//! `hydra-decode` fits the stack of an engine's job.

use hydra_decode::{Decoder, MAX_SCRATCH_LEN};
use hydra_samples::Sample;
use hydra_simd::Cpu;
use hydra_tests::golden::load;

const STACK_LEN: usize = 32 << 10;

/// Decodes the golden files, which hold every codec, filter and stream coder, and what the encoder makes of each
/// sample.
fn job() -> impl FnMut() + Send {
    let mut streams: Vec<_> = ["valid", "invalid"].into_iter().flat_map(load).map(|golden| golden.stream).collect();
    let options = hydra::Options::default().codecs(hydra::CodecSet::native()).level(1);
    streams.extend(Sample::ALL.iter().map(|sample| hydra::compress(&sample.generate(50_000, 1), &options).unwrap()));
    let (mut scratch, mut out) = (vec![0; MAX_SCRATCH_LEN], vec![0; 4 << 20]);
    move || {
        let mut decoder = Decoder::new(&mut scratch);
        let decoded = streams.iter().filter(|stream| decoder.decode(stream, &mut out).is_ok()).count();
        assert!(decoded > 2 * Sample::ALL.len());
    }
}

#[test]
fn a_small_stack_is_enough() {
    std::thread::Builder::new().stack_size(STACK_LEN).spawn(job()).unwrap().join().unwrap();
    // A system may round a stack up, so where it can be, the use is also measured.
    #[cfg(target_os = "linux")]
    {
        let used = stack_used_by(&mut job()) - stack_used_by(&mut || {});
        println!("stack on {}: {used} bytes", Cpu::best().tier().name());
        assert!(used <= STACK_LEN);
    }
}

/// The library picks its tier once in a process, so the other tiers get processes of their own.
#[test]
fn every_tier_fits() {
    for cpu in Cpu::all().filter(|&cpu| cpu != Cpu::best()) {
        let mut tests = hydra_tests::emulation::this_program();
        let output = tests.env("HYDRA_CPU", cpu.tier().name()).args(["a_small_stack", "--nocapture"]).output().unwrap();
        let said = String::from_utf8_lossy(&output.stdout);
        assert!(said.contains("ok. 1 passed"), "{cpu:?}: {output:?}");
        said.lines().filter_map(|line| line.find("stack on").map(|at| &line[at..])).for_each(|line| println!("{line}"));
    }
}

/// Runs `job` on a thread with a painted stack, and finds how far down the paint is gone.
#[cfg(target_os = "linux")]
fn stack_used_by(mut job: &mut (dyn FnMut() + Send)) -> usize {
    use std::ffi::c_void;
    const PAINT: u8 = 0xc3;

    extern "C" fn run(job: *mut c_void) -> *mut c_void {
        // SAFETY: this is the pointer that is passed below, whose owner waits for this thread.
        unsafe { (*job.cast::<&mut dyn FnMut()>())() };
        std::ptr::null_mut()
    }

    let mut stack = memmap2::MmapMut::map_anon(1 << 20).unwrap();
    stack.fill(PAINT);
    // SAFETY: the attributes are initialised before they are used, and the stack and the job outlive the thread.
    unsafe {
        let (mut attributes, mut thread) = (std::mem::zeroed(), std::mem::zeroed());
        assert_eq!(libc::pthread_attr_init(&mut attributes), 0);
        assert_eq!(libc::pthread_attr_setstack(&mut attributes, stack.as_mut_ptr().cast(), stack.len()), 0);
        assert_eq!(libc::pthread_create(&mut thread, &attributes, run, (&raw mut job).cast()), 0);
        assert_eq!(libc::pthread_join(thread, std::ptr::null_mut()), 0);
        libc::pthread_attr_destroy(&mut attributes);
    }
    stack.iter().skip_while(|&&byte| byte == PAINT).count()
}
