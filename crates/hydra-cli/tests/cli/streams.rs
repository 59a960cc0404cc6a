//! Standard streams that are closed, non-blocking or slow, and outputs with holes.

use crate::sandbox::{Outcome, Sandbox, packed, text};
use hydra_samples::Sample;
use std::io::{Read, Write};
use std::os::unix::fs::MetadataExt;
use std::process::Stdio;
use std::time::Duration;

const PAUSE: Duration = Duration::from_millis(200);

#[test]
fn a_closed_stream_is_an_error_where_it_is_needed() {
    let dir = Sandbox::new();
    dir.write("b.hyd", packed(b""));
    for command in ["c -c --rm a", "< a", "-dc b.hyd", "info b.hyd", "man", "completions bash", "--help", "-V"] {
        dir.shell(&format!("hydra {command} >&-")).exits(1, "cannot write standard output: it is closed");
    }
    for command in ["", "c -o out", "-d", "t", "info"] {
        dir.shell(&format!("hydra {command} <&-")).exits(1, "standard input: it is closed");
    }
    for script in ["hydra c a -o /dev/fd/1 >&-", "hydra c /dev/fd/0 -o out <&-", "hydra c missing 2>&-"] {
        dir.shell(script).exits(1, "");
    }
    assert_eq!(dir.listing(), "a b.hyd");
    dir.shell("hydra -v a <&- >&- 2>&-; hydra -t a.hyd <&- >&- 2>&-").ok();
    assert_eq!(dir.unpack("a.hyd"), text());
}

#[test]
fn a_named_output_that_is_cut_off_is_an_error() {
    let (dir, noise) = (Sandbox::new(), Sample::Noise.generate(2 << 20, 1));
    dir.write("a", &noise);
    dir.write("b.hyd", packed(&noise));
    for command in ["c a", "d b.hyd"] {
        let script = format!("rm -f p; mkfifo p; head -c1 p > got & hydra {command} --rm -o p");
        dir.shell(&script).exits(1, "cannot write p: Broken pipe");
    }
    assert_eq!(dir.listing(), "a b.hyd got p");
}

#[test]
fn non_blocking_pipes_are_waited_for() {
    let (dir, noise) = (Sandbox::new(), Sample::Noise.generate(500_000, 1));
    let stream = packed(&noise);
    for (command, input, expected) in [
        ("c --chunk-size 16K", &noise, &stream[..]),
        ("d -T1", &stream, &noise),
        ("d -T4", &stream, &noise),
        ("t", &stream, b""),
    ] {
        let ((stdin, mut feed), (mut drain, stdout)) = (std::io::pipe().unwrap(), std::io::pipe().unwrap());
        rustix::io::ioctl_fionbio(&stdin, true).and(rustix::io::ioctl_fionbio(&stdout, true)).unwrap();
        let child = dir.command(command).stdin(stdin).stdout(stdout).spawn().unwrap();
        let mut output = Vec::new();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                for part in input.chunks(300_000) {
                    std::thread::sleep(PAUSE);
                    feed.write_all(part).unwrap();
                }
            });
            std::thread::sleep(2 * PAUSE);
            drain.read_to_end(&mut output).unwrap();
        });
        Outcome(child.wait_with_output().unwrap()).ok();
        assert!(output == expected, "{command}");
    }
}

#[test]
fn no_message_is_lost_to_a_non_blocking_pipe() {
    let (mut drain, stderr) = std::io::pipe().unwrap();
    rustix::io::ioctl_fionbio(&stderr, true).unwrap();
    let dir = Sandbox::new();
    let mut child = dir.command(&"missing ".repeat(3000)).stderr(stderr).spawn().unwrap();
    std::thread::sleep(PAUSE);
    assert_eq!(std::io::read_to_string(&mut drain).unwrap().lines().count(), 3000);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn what_is_decoded_comes_out_before_more_input_does() {
    let dir = Sandbox::new();
    for threads in [1, 2, 8] {
        let mut child = dir.command(&format!("-dT{threads}")).stdin(Stdio::piped()).spawn().unwrap();
        let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        // A frame that fills a read exactly does not show that no more is on its way.
        let noise = Sample::Noise.generate(65_537, 1);
        let exact = |size| noise[..(65_000..size).rfind(|&len| packed(&noise[..len]).len() == size).unwrap()].to_vec();
        for raw in [b"one\n".to_vec(), text(), exact(65_536), exact(65_537)] {
            stdin.write_all(&packed(&raw)).unwrap();
            let (sender, receiver) = std::sync::mpsc::channel();
            let mut got = vec![0; raw.len()];
            std::thread::spawn(move || sender.send((stdout.read_exact(&mut got).map(|()| got), stdout)));
            let (got, returned) =
                receiver.recv_timeout(Duration::from_secs(60)).expect("output while the input is open");
            assert!(got.unwrap() == raw);
            stdout = returned;
        }
        drop(stdin);
        Outcome(child.wait_with_output().unwrap()).ok();
    }
}

#[test]
fn long_runs_of_zeros_become_holes() {
    let dir = Sandbox::new();
    let zeros = |len| vec![0; len];
    let raw = [zeros(3 << 20), text(), zeros(5000), text(), zeros(9 << 20), b"x".into(), zeros((4 << 20) + 1)].concat();
    dir.write("raw", &raw);
    dir.shell("truncate -s 16M probe").ok();
    let is_sparse = |name: &str| std::fs::metadata(dir.path(name)).unwrap().blocks() * 512 < 1 << 20;
    for chunk_size in ["8M", "3000"] {
        let script =
            "hydra -df s.hyd; hydra -dc --no-sparse --sparse s.hyd > redirected; hydra -df --no-sparse s.hyd -o full";
        dir.shell(&format!("hydra -1f --chunk-size {chunk_size} raw -o s.hyd; {script}")).ok();
        assert!(["s", "redirected", "full"].iter().all(|name| dir.read(name) == raw));
        // Not every file system has holes.
        assert!(!is_sparse("probe") || (is_sparse("s") && is_sparse("redirected") && !is_sparse("full")));
    }
}

#[test]
fn zeros_are_skipped_only_at_the_end_of_a_file() {
    let (dir, zeros) = (Sandbox::new(), vec![0; 100_000]);
    dir.write("z.hyd", packed(&zeros));
    dir.write("cut.hyd", [packed(&zeros), b"junk".into()].concat());
    dir.write("old", [b'x'; 150_000]);
    dir.shell("hydra -dc z.hyd 1<> old; hydra -dc z.hyd >> a; { echo; hydra -dc z.hyd z.hyd; echo; } > joined").ok();
    dir.shell("hydra -dc cut.hyd > saved").exits(1, "junk");
    assert!(dir.read("old") == [&zeros[..], &[b'x'; 50_000]].concat());
    assert!(dir.read("a") == [text(), zeros.clone()].concat());
    assert!(dir.read("joined") == [b"\n", &zeros[..], &zeros, b"\n"].concat());
    assert!(dir.read("saved") == zeros);
}
