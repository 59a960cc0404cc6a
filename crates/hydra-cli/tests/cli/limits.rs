//! The limits that the system sets: each gives fewer threads, or status 1 with advice, and leaves no file.
//!
//! An emulator does not pass limits on memory or threads to its guest, so those tests run natively only.

use crate::sandbox::{Sandbox, packed, text};
#[cfg(target_arch = "x86_64")]
use hydra_tests::forgeries::{self, Forgery};

fn numbers() -> Vec<u8> {
    (1..=1_000_000).flat_map(|number| format!("{number}\n").into_bytes()).collect()
}

/// About the fewest KiB of this `kind` of limit that `command` works with.
#[cfg(target_arch = "x86_64")]
fn least_memory(dir: &Sandbox, kind: &str, command: &str) -> u32 {
    let works = |kib: &u32| dir.shell(&format!("ulimit -c 0 {kind} {kib}; {command}")).0.status.success();
    (1..1000).map(|step| step * 500).find(works).unwrap()
}

#[test]
#[cfg(target_arch = "x86_64")]
fn little_memory_means_fewer_threads() {
    let (dir, raw) = (Sandbox::new(), numbers());
    dir.write("a", &raw);
    let expected = hydra::compress(&raw, &hydra::Options::default().chunk_size(256 << 10)).unwrap();
    for limit in ["-v 500000", "-v 100000", "-d 60000"] {
        let script = "hydra c -fT32 --chunk-size 256K a; hydra t -T64 a.hyd; hydra d -cT64 a.hyd | cmp - a";
        dir.shell(&format!("ulimit {limit}; {script}")).ok();
        assert!(dir.read("a.hyd") == expected, "{limit}");
    }
    dir.shell("ulimit -v 100000; hydra -tvT64 a.hyd").exits(0, "of 64 threads");
}

#[test]
#[cfg(target_arch = "x86_64")]
fn too_little_memory_is_an_error_wherever_it_runs_out() {
    let (dir, raw) = (Sandbox::new(), &numbers()[..3 << 20]);
    dir.write("a", raw);
    let expected = hydra::compress(raw, &hydra::Options::default()).unwrap();
    dir.write("b.hyd", &expected);
    for kind in ["-v", "-d"] {
        // Below this the system cannot load the program.
        let least = least_memory(&dir, kind, "hydra -V");
        for (command, output) in [("c a -o out", &expected[..]), ("d b.hyd -o out", raw), ("t b.hyd > out", b"")] {
            let succeeds = |kib: u32| {
                let outcome = dir.shell(&format!("rm -f out; ulimit {kind} {kib}; hydra -T4 {command}"));
                if outcome.0.status.success() {
                    assert!(dir.read("out") == output, "{command} in {kib}");
                } else {
                    assert!(outcome.exits(1, "out of memory").contains("ulimit"));
                    assert_eq!(dir.listing(), if output.is_empty() { "a b.hyd out" } else { "a b.hyd" });
                }
                outcome.0.status.success()
            };
            let failures = (0..).take_while(|step| !succeeds(least + 100 * step * step)).count();
            assert!(failures > 1, "{command}");
        }
    }
}

#[test]
#[cfg(target_arch = "x86_64")]
fn a_lack_of_memory_in_zstd_is_told_and_changes_no_byte() {
    let (dir, raw) = (Sandbox::new(), hydra_samples::Sample::Text.generate(300_000, 1));
    dir.write("a", &raw);
    let expected = dir.run("c -c --codecs zstd a").ok();
    dir.write("b.hyd", &expected);
    let least = least_memory(&dir, "-v", "hydra -V");
    for (command, output, step) in [("c -c --codecs zstd a", &expected, 400), ("d -c b.hyd", &raw, 50)] {
        let mut outcomes =
            (0..).map(|index| dir.shell(&format!("ulimit -v {}; hydra {command}", least + index * step)));
        let first_success = outcomes.find(|outcome| {
            if !outcome.0.status.success() {
                outcome.exits(1, "ulimit -v");
            }
            outcome.0.status.success()
        });
        assert!(first_success.unwrap().ok() == *output, "{command}");
    }
}

#[test]
#[cfg(target_arch = "x86_64")]
fn removing_needs_no_more_memory_than_one_thread() {
    let dir = Sandbox::new();
    (0..150).for_each(|index| dir.write(format!("x/{index}"), index.to_string()));
    let (before, least) = (dir.listing(), least_memory(&dir, "-v", "hydra -rcT1 x"));
    for kib in [least + 500, least + 1000, least + 1500] {
        dir.shell(&format!("ulimit -v {kib}; hydra -rT1 --rm x; hydra -drT1 --rm x")).ok();
        assert_eq!(dir.listing(), before);
    }
}

/// Checks that `command` fails for this `cause` in 256 MB, with more threads than fit, and leaves no file.
#[cfg(target_arch = "x86_64")]
fn refuses_in_256_mb(dir: &Sandbox, command: &str, Forgery { name, cause, .. }: &Forgery) {
    println!("{name}: {command}");
    let before = dir.listing();
    dir.shell(&format!("ulimit -v 250000; exec hydra {command}")).exits(1, cause);
    assert_eq!(dir.listing(), before);
}

#[test]
#[cfg(target_arch = "x86_64")]
fn forged_streams_are_refused_for_what_they_are_in_256_mb() {
    let dir = Sandbox::new();
    for forgery in forgeries::streams() {
        dir.write("b.hyd", &forgery.bytes);
        dir.write("base", &forgery.base);
        let flag = if forgery.name.contains("dictionary") { "-D" } else { "--patch-from" };
        for command in ["d -T64 b.hyd", "t -T64 b.hyd"] {
            refuses_in_256_mb(&dir, &format!("{command} {flag} base"), &forgery);
        }
    }
}

#[test]
#[cfg(target_arch = "x86_64")]
fn forged_packs_are_refused_for_what_they_are_in_256_mb() {
    let dir = Sandbox::new();
    for forgery in forgeries::packs() {
        dir.write("b.hyd", &forgery.bytes);
        let mut commands = vec!["t -T64 b.hyd", "info b.hyd", "unpack -T64 b.hyd -o out/in", "unpack -c b.hyd"];
        // These two decode no file, and `list` reads only the directory.
        if !forgery.name.starts_with("chunks") {
            commands.push("merge b.hyd b.hyd -o c.hyd");
            commands.extend((!forgery.name.contains("could have")).then_some("list b.hyd"));
        }
        commands.iter().for_each(|command| refuses_in_256_mb(&dir, command, &forgery));
    }
}

#[test]
fn few_descriptors_mean_fewer_files_at_once() {
    let dir = Sandbox::new();
    (0..100).for_each(|index| dir.write(format!("x/{}/{index}", index % 10), &text()[index..]));
    dir.write(format!("x/{}last", "deep/".repeat(20)), "last");
    let before = dir.listing();
    for limit in [8, 24, 60] {
        dir.shell(&format!("ulimit -n {limit}; hydra -1rT64 --rm x; hydra -trT64 x; hydra -drT64 --rm x")).ok();
        assert_eq!((dir.listing(), &dir.read("x/7/77")[..]), (before.clone(), &text()[77..]));
    }
}

#[test]
#[cfg(target_arch = "x86_64")]
fn too_few_descriptors_are_an_error() {
    let dir = Sandbox::new();
    dir.write("b.hyd", packed(b"b"));
    for command in ["c a", "d b.hyd", "c --target-size 1M a"] {
        dir.shell(&format!("exec 3>&-; ulimit -n 4; hydra {command} --rm")).exits(1, "ulimit -n");
    }
    assert_eq!(dir.listing(), "a b.hyd");
}

#[test]
fn the_limit_on_file_size_holds_for_redirections_and_holes() {
    let dir = Sandbox::new();
    dir.write("b.hyd", packed(&[0; 1 << 20]));
    for command in ["c -c a > out", "d -c b.hyd > out", "d --rm b.hyd", "man > out", "--help > out"] {
        dir.shell(&format!("ulimit -f 1; hydra {command}")).exits(1, "ulimit -f");
        assert_eq!(dir.listing(), "a b.hyd out");
    }
}

#[test]
fn the_end_of_processor_time_is_an_error() {
    let dir = Sandbox::new();
    dir.write("b.hyd", hydra::compress(&vec![1; 64 << 20], &hydra::Options::default()).unwrap().repeat(20_000));
    std::fs::File::create(dir.path("a")).unwrap().set_len(1 << 40).unwrap();
    for script in ["ulimit -t 1; hydra c -T4 --rm a", "ulimit -St 1; hydra c -T1 --rm a", "ulimit -t 1; hydra t b.hyd"]
    {
        dir.shell(script).exits(1, "ulimit -t");
        assert_eq!(dir.listing(), "a b.hyd");
    }
}

#[test]
fn a_small_stack_is_enough() {
    let dir = Sandbox::new();
    dir.shell("(ulimit -s 64; hydra -9 a; hydra -d a.hyd -o b); cmp a b").ok();
}

#[test]
#[cfg(target_arch = "x86_64")]
fn a_batch_is_synced_and_removed_without_more_threads() {
    let dir = Sandbox::new();
    (10..40).for_each(|index| dir.write(format!("x/{index}"), index.to_string()));
    dir.unprivileged("ulimit -u 1; exec hydra -r --rm x").ok();
    assert_eq!(dir.listing(), (10..40).fold("a".to_owned(), |listing, index| format!("{listing} x/{index}.hyd")));
}

#[test]
#[cfg(target_arch = "x86_64")]
fn no_thread_but_the_first_is_needed() {
    let dir = Sandbox::new();
    dir.write("b", text());
    let run = |arguments| {
        let outcome = dir.unprivileged(&format!("ulimit -u 1; exec hydra -fT8 --chunk-size 1K {arguments}"));
        assert!(!dir.listing().contains(".hydra-"));
        outcome
    };
    for arguments in ["--rm a b", "-t a.hyd b.hyd", "-d --rm a.hyd b.hyd"] {
        run(arguments).ok();
    }
    assert_eq!((dir.listing().as_str(), dir.read("a"), dir.read("b")), ("a b", text(), text()));
    run("-q --target-speed 1MB/s a").ok();
}
