//! Files that others hold open, names without case, long paths, devices and pipes.

use crate::sandbox::{Outcome, Sandbox, packed, text};
use std::fs::{self, File};
use std::os::windows::fs::OpenOptionsExt;

const SHARE_NOTHING: u32 = 0;
const SHARE_READING: u32 = 1;

fn hold(dir: &Sandbox, name: &str, share: u32) -> File {
    File::options().read(true).share_mode(share).open(dir.path(name)).unwrap()
}

#[test]
fn a_locked_input_fails_alone() {
    let dir = Sandbox::new();
    dir.write("b", "b");
    let held = hold(&dir, "a", SHARE_NOTHING);
    dir.run("c --rm a b").exits(1, "os error 32");
    drop(held);
    assert_eq!((dir.listing().as_str(), dir.read("a")), ("a b.hyd", text()));
}

#[test]
fn an_input_that_another_program_reads_is_compressed_and_kept() {
    let dir = Sandbox::new();
    let _held = hold(&dir, "a", SHARE_READING);
    dir.run("c --rm a").exits(1, "a: cannot remove it");
    assert_eq!((dir.listing().as_str(), dir.unpack("a.hyd")), ("a a.hyd", text()));
}

#[test]
fn an_output_that_another_program_holds_is_left_as_it_is() {
    let dir = Sandbox::new();
    dir.write("a.hyd", "old");
    for share in [SHARE_NOTHING, SHARE_READING] {
        let held = hold(&dir, "a.hyd", share);
        dir.run("c -f --rm a").exits(1, "cannot write a.hyd");
        drop(held);
        assert_eq!((dir.listing().as_str(), dir.read("a.hyd")), ("a a.hyd", b"old".into()));
    }
}

#[test]
fn names_that_differ_only_in_case_are_one_file() {
    let dir = Sandbox::new();
    dir.run("c -f --rm a -o A").exits(1, "is the same file as the input");
    dir.run("c --rm a A").ok();
    assert_eq!((dir.listing().as_str(), dir.unpack("a.hyd")), ("a.hyd", text()));
    dir.write("A", "other");
    dir.run("c A").exits(1, "already exists");
    dir.run("c -f --rm A a.HYD").exits(1, "also the input or the output of another file");
    assert_eq!((dir.read("A"), hydra::decompress(&dir.unpack("a.hyd.hyd")).unwrap()), (b"other".into(), text()));
}

#[test]
fn paths_longer_than_260_characters_work() {
    let dir = Sandbox::new();
    let name = format!("x/{}b", format!("{}/", "n".repeat(60)).repeat(6));
    dir.write(&name, text());
    for arguments in [&format!("c {name}"), "c -rf --rm x", "t -r x", "d -r --rm x --output-dir out/x"] {
        dir.run(arguments).ok();
    }
    assert_eq!((dir.listing(), dir.read(format!("out/{name}"))), (format!("a out/{name}"), text()));
}

#[test]
fn pipes_and_redirections_carry_every_byte() {
    let dir = Sandbox::new();
    let raw: Vec<u8> = b"\r\n\n\x1a\r".iter().copied().chain(0..=255).cycle().take(200_000).collect();
    let stream = dir.pipe("c --codecs raw", &raw).ok();
    assert!(hydra::decompress(&stream).unwrap() == raw && dir.pipe("d", &stream).ok() == raw);
    dir.write("b.hyd", stream);
    let (stdin, stdout) = (File::open(dir.path("b.hyd")).unwrap(), File::create(dir.path("b")).unwrap());
    Outcome::of(dir.command("-d").stdin(stdin).stdout(stdout)).ok();
    assert!(dir.read("b") == raw);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    Outcome::of(Sandbox::new().command("c -c a").stdout(writer)).ok();
}

#[test]
fn nul_is_a_device() {
    let dir = Sandbox::new();
    dir.write("b.hyd", packed(b"b"));
    for arguments in ["c --rm a -o NUL", "d -f b.hyd -o nul"] {
        dir.run(arguments).ok();
    }
    for arguments in ["c", "c -c NUL"] {
        assert_eq!(hydra::decompress(&dir.run(arguments).ok()).unwrap(), b"");
    }
    assert_eq!(dir.listing(), "a b.hyd");
}

#[test]
fn the_read_only_mark_and_the_time_are_copied() {
    let dir = Sandbox::new();
    let modified = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000_000);
    File::options().write(true).open(dir.path("a")).unwrap().set_modified(modified).unwrap();
    let mut permissions = fs::metadata(dir.path("a")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(dir.path("a"), permissions).unwrap();
    for arguments in ["c a", "c -f --rm a"] {
        dir.run(arguments).ok();
        let output = fs::metadata(dir.path("a.hyd")).unwrap();
        assert!(output.permissions().readonly() && output.modified().unwrap() == modified);
    }
    assert_eq!(dir.listing(), "a.hyd");
}
