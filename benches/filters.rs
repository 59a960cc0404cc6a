//! Each filter's speed both ways, on each instruction set.
//!
//! `cargo bench --bench filters`

use hydra_filters::Filter;
use hydra_model::Machine;
use hydra_samples::Sample;
use hydra_simd::{Cpu, Scratch};
use std::time::Instant;

/// A block of a usual length, and not a power of two, as few real ones are.
const BLOCK: usize = 200_000;

/// Data, and the id and parameters of a filter that suits it.
const CASES: &[(Sample, u8, &[u8])] = &[
    (Sample::Mono16, 1, &[0x04, 1, 0]),
    (Sample::Indices16, 1, &[0x05, 1, 0]),
    (Sample::Stereo16, 1, &[0x09, 2, 0]),
    (Sample::Indices32, 1, &[0x06, 3, 0]),
    (Sample::Vertices, 1, &[0x00, 8, 0]),
    (Sample::Vertices, 1, &[0x00, 32, 0]),
    (Sample::Vertices, 1, &[0x06, 8, 0]),
    (Sample::Vertices, 1, &[0x0E, 200, 0]),
    (Sample::Mono16, 2, &[0x04; 65]),
    (Sample::Mono16, 2, &[0x04; 129]),
    (Sample::Stereo16, 2, &[0x05; 129]),
    (Sample::Rgb, 3, &[0x78, 0, 6, 0]),
    (Sample::Rgb, 3, &[0x78, 192, 0, 0]),
    (Sample::Rgb, 3, &[0x78, 0, 4, 0]),
    (Sample::Rgba, 3, &[0x3C, 0, 8, 0]),
    (Sample::Rgba, 3, &[0x2C, 0, 8, 0]),
    (Sample::Mono16, 3, &[0x31, 2, 4, 0]),
    (Sample::Bc1, 4, &[0x10]),
    (Sample::Bc1, 4, &[0x14]),
    (Sample::Bc1, 4, &[0x1C]),
    (Sample::Bc3, 4, &[0x11]),
    (Sample::Bc3, 4, &[0x15]),
    (Sample::Bc3, 4, &[0x19]),
    (Sample::Bc4, 4, &[0x0E]),
    (Sample::Bc5, 4, &[0x0F]),
    (Sample::Bc7, 7, &[0]),
    (Sample::Bc6h, 7, &[1]),
    (Sample::Astc, 7, &[2]),
    (Sample::Etc2, 7, &[3]),
    (Sample::Etc2Alpha, 7, &[4]),
    (Sample::X86, 5, &[0; 5]),
    (Sample::X86, 5, &[1, 0, 0, 0, 0]),
    (Sample::Arm64, 6, &[0; 4]),
    (Sample::Spirv, 9, &[0; 3]),
    (Sample::Stereo24, 10, &[1; 106]),
    (Sample::Stereo24, 10, &[1; 234]),
    (Sample::MonoFloat, 10, &[4; 234]),
    (Sample::Arm64, 8, &[0; 6]),
    (Sample::Normals, 11, &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xF0, 0x3F]),
    (Sample::Unwind, 12, &[0, 0, 255, 255]),
];

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The speed, in MB/s, of the best of `rounds` runs on `len` bytes. A run returns its seconds.
fn speed(len: usize, rounds: usize, mut run: impl FnMut() -> f64) -> f64 {
    len as f64 / 1e6 / (0..rounds).map(|_| run()).fold(f64::MAX, f64::min)
}

fn filters(rounds: usize) {
    let tiers: String = Cpu::all().map(|cpu| format!("{:>10}", cpu.tier().name())).collect();
    println!("{:<44}{:>10}{tiers}{:>10}", "MB/s; undoing by instruction set", "applying", "modeled");
    for &(sample, id, params) in CASES {
        let (filter, raw) = (Filter::parse(id, params, BLOCK).unwrap(), sample.generate(BLOCK, 1));
        let filter = if filter.needs_fitting() { filter.fitted(&raw) } else { filter };
        let (mut filtered, mut block) = (vec![0; BLOCK], vec![0; BLOCK]);
        print!(
            "{:<44}{:>10.0}",
            filter.to_string(),
            speed(BLOCK, rounds, || seconds(|| filter.apply(&raw, 0, &mut filtered)))
        );
        let mut scratch = vec![0; filter.scratch_len(BLOCK)];
        for cpu in Cpu::all() {
            let undo = || {
                block.copy_from_slice(&filtered);
                seconds(|| filter.undo(cpu, &mut block, 0, &mut Scratch::new(&mut scratch)))
            };
            print!("{:>10.0}", speed(BLOCK, rounds, undo));
            assert!(block == raw, "{filter} does not give back the original");
        }
        let cycles = Machine::built_in().cycles(&filter.work(BLOCK)).whole();
        println!("{:>10}", BLOCK as u64 * (hydra_model::MACHINE_HZ / 1_000_000) / cycles.max(1));
    }
}

fn main() {
    // `cargo test --benches` also runs this, only to see that it works.
    let timing = std::env::args().any(|arg| arg == "--bench");
    filters(if timing { 100 } else { 1 });
}
