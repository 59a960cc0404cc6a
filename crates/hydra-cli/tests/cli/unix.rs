//! Links, special files, permissions and full disks.

use crate::sandbox::{Outcome, Sandbox, packed, text};
use hydra_samples::Sample;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, symlink};
use std::time::Duration;

/// Waits until a run has opened its output.
const AWAIT_TEMPORARY: &str = "for _ in {1..3000}; do compgen -G '.hydra-*' >/dev/null && break; sleep 0.01; done";

#[test]
fn the_input_is_not_the_output_through_a_link_or_a_redirection() {
    let dir = Sandbox::new();
    symlink("a", dir.path("link")).unwrap();
    for script in ["hydra c -f a -o link", "hydra c -f link -o a", "hydra c -c a >> a", "hydra c -f -o a < a"] {
        dir.shell(script).exits(1, "is the same file as the input");
        assert_eq!(dir.read("a"), text());
    }
}

#[test]
fn force_replaces_a_link_and_not_its_target() {
    let dir = Sandbox::new();
    dir.write("other", "precious");
    symlink("other", dir.path("a.hyd")).unwrap();
    dir.run("c a").exits(1, "already exists");
    dir.run("c -f a").ok();
    assert_eq!((dir.read("other").as_slice(), dir.unpack("a.hyd")), (&b"precious"[..], text()));
}

#[test]
fn a_full_disk_leaves_no_partial_output() {
    let dir = Sandbox::new();
    dir.write("b.hyd", packed(&text()));
    dir.shell("ulimit -f 4; hydra c --rm a").exits(1, "a: cannot write a.hyd: File too large");
    dir.shell("ulimit -f 4; hydra d --rm b.hyd").exits(1, "b.hyd: cannot write b: File too large");
    assert_eq!(dir.listing(), "a b.hyd");
}

#[test]
fn a_failure_of_the_very_last_write_is_reported() {
    let dir = Sandbox::new();
    let noise = Sample::Noise.generate(4096, 1);
    let len = (0..4096).rfind(|&len| packed(&noise[..len]).len() == 4097).unwrap();
    dir.write("a", &noise[..len]);
    dir.shell("ulimit -f 4; hydra c -o a.hyd < a").exits(1, "cannot write a.hyd");
    assert_eq!(dir.listing(), "a");
}

#[test]
fn a_read_error_leaves_no_output() {
    let dir = Sandbox::new();
    let write_only = File::options().append(true).open(dir.path("a")).unwrap();
    Outcome::of(dir.command("c -o b").stdin(write_only)).exits(1, "standard input: Bad file descriptor");
    assert_eq!(dir.listing(), "a");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let dir = Sandbox::new();
    dir.write("b.hyd", packed(&text()));
    for arguments in
        ["c -c a a", "c -c --chunk-size 1K a", "d -c b.hyd", "info --blocks b.hyd", "completions bash", "man"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Outcome::of(dir.command(arguments).stdout(writer)).ok();
    }
}

#[test]
fn a_special_output_is_written_to_and_left_as_it_is() {
    let dir = Sandbox::new();
    for force in ["", "-f"] {
        dir.shell(&format!("rm -f out; mkfifo -m 622 out; cat out > got & hydra c --rm {force} a -o out; wait")).ok();
        let fifo = fs::metadata(dir.path("out")).unwrap();
        assert!(fifo.file_type().is_fifo() && fifo.mode() & 0o777 == 0o622);
        assert_eq!((dir.unpack("got"), dir.listing().as_str()), (text(), "a got out"));
    }
    dir.shell("hydra c a -o /dev/fd/3 3> got").ok();
    assert_eq!(dir.unpack("got"), text());
}

#[test]
fn no_output_is_put_among_the_devices() {
    let dir = Sandbox::new();
    for input in ["<(cat a)", "/dev/stdin < a", "/dev/null"] {
        dir.unprivileged(&format!("hydra c {input}")).exits(1, "name the output with -o, or use -c");
    }
    dir.shell("hydra c /dev/stdin --output-dir out < a").ok();
    assert_eq!(dir.unpack("out/stdin.hyd"), text());
}

#[test]
fn a_special_input_is_streamed_and_never_removed() {
    let dir = Sandbox::new();
    dir.shell("mkfifo in; cat a > in & hydra c --rm in; hydra d -c <(cat in.hyd) | cmp - a").ok();
    assert_eq!(dir.listing(), "a in in.hyd");
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_whose_stated_size_is_wrong_is_read_to_its_end() {
    // The command's own arguments, which Linux lists with a size of 0.
    let script = format!("hydra c -c --chunk-size {}1024 /proc/self/cmdline | hydra d", "0".repeat(3000));
    assert!(Sandbox::new().shell(&script).ok().ends_with(b"01024\0/proc/self/cmdline\0"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_target_holds_for_a_file_whose_stated_size_is_wrong() {
    let script = "hydra c -qc --target-speed 1MB/s /proc/self/cmdline | hydra d";
    assert!(Sandbox::new().shell(script).ok().ends_with(b"1MB/s\0/proc/self/cmdline\0"));
}

#[test]
fn an_input_that_changes_during_a_search_is_kept() {
    let dir = Sandbox::new();
    // The FIFO is opened after the state of `a` is noted, and ends before the search starts.
    let script = "mkfifo in; (exec 3>in; echo more >> a) & hydra c -q --rm --target-size 1MB a in";
    dir.shell(script).exits(1, "a: changed during the search");
    assert_eq!(dir.listing(), "a in in.hyd");
}

#[test]
fn permissions_and_times_are_copied() {
    let dir = Sandbox::new();
    let modified = std::time::UNIX_EPOCH + Duration::new(1_000_000_000, 0);
    File::open(dir.path("a")).unwrap().set_modified(modified).unwrap();
    dir.shell("chmod 754 a; umask 077; hydra c a; hydra d a.hyd -o b; umask 027; hydra c -o piped < a").ok();
    let metadata = |name| fs::metadata(dir.path(name)).unwrap();
    for name in ["a.hyd", "b"] {
        assert_eq!((metadata(name).mode() & 0o7777, metadata(name).modified().unwrap()), (0o754, modified));
    }
    assert_eq!(metadata("piped").mode() & 0o777, 0o640);
}

#[test]
fn an_unfinished_output_is_no_more_open_than_its_source() {
    let dir = Sandbox::new();
    // Sparse, and too long to finish in time.
    File::create(dir.path("secret")).unwrap().set_len(8 << 30).unwrap();
    let script =
        format!("chmod 600 secret; umask 0; hydra c -T1 -l9 secret & {AWAIT_TEMPORARY}; ls -l .hydra-*; kill $!; wait");
    assert!(dir.shell(&script).text().starts_with("-rw-------"));
    assert_eq!(dir.listing(), "a secret");
}

#[test]
fn names_that_are_not_text_work_and_are_escaped() {
    let (dir, name) = (Sandbox::new(), OsStr::from_bytes(b"bad\xff\x1b[2J\n"));
    dir.write(name, "bytes");
    Outcome::of(dir.command("c").arg(name)).ok();
    assert_eq!(dir.unpack(OsStr::from_bytes(b"bad\xff\x1b[2J\n.hyd")), b"bytes");
    let stderr = Outcome::of(dir.command("c").arg(name)).exits(1, r"bad\xff\u{1b}[2J\n.hyd already exists");
    assert!(!stderr.trim_end().contains(char::is_control));
}

#[test]
fn recursion_follows_no_links_and_opens_no_fifos() {
    let dir = Sandbox::new();
    dir.shell("mkdir x; cp a x/b; ln -s .. x/loop; ln -s ../a x/link; mkfifo x/fifo; hydra c -r x").ok();
    assert_eq!(dir.listing(), "a x/b x/b.hyd x/fifo x/link x/loop");
}

#[test]
fn tar_can_use_hydra_both_ways() {
    let dir = Sandbox::new();
    dir.shell("tar -I 'hydra -l 2' -cf t.tar.hyd a; hydra t t.tar.hyd; mkdir x; tar -I hydra -xf t.tar.hyd -C x").ok();
    assert_eq!(dir.read("x/a"), text());
}

#[test]
#[cfg(target_os = "linux")]
fn more_than_4_gib_stream_through_a_small_address_space() {
    let script =
        "ulimit -v 150000; head -c 4300000000 /dev/zero | hydra c -T1 -l1 --codecs run --filters none -c > z.hyd
        hydra t -T1 z.hyd; hydra d --range 4299999990: z.hyd > end; hydra info --json z.hyd";
    let dir = Sandbox::new();
    assert_eq!(dir.shell(script).json()["raw_bytes"], 4_300_000_000_u64);
    assert_eq!(dir.read("end"), [0; 10]);
}
