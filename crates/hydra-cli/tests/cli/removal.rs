//! `--rm` with links, batches and folders that cannot be synced.

use crate::sandbox::{Sandbox, text};

#[test]
fn a_link_is_read_and_kept() {
    let dir = Sandbox::new();
    dir.shell("ln -s a l; hydra c --rm l; ln -s l.hyd m.hyd; hydra d --rm m.hyd; test -L l -a -L m.hyd").ok();
    assert_eq!((dir.listing().as_str(), dir.read("m")), ("a l l.hyd m m.hyd", text()));
}

#[test]
fn a_folder_that_cannot_be_synced_is_named_and_the_input_stays() {
    let dir = Sandbox::new();
    let outcome = dir.unprivileged("mkdir -m 300 drop; trap 'chmod 700 drop' EXIT; hydra c --rm a -o drop/a.hyd");
    assert!(
        !outcome.exits(1, "a: not removed: drop/a.hyd is written, but cannot sync its folder").contains("cannot write")
    );
    assert_eq!((dir.listing().as_str(), dir.unpack("drop/a.hyd")), ("a drop/a.hyd", text()));
}

#[test]
fn a_file_that_fails_in_a_batch_is_the_only_one_kept() {
    let dir = Sandbox::new();
    (10..40).for_each(|index| dir.write(format!("x/{index}"), index.to_string()));
    // The FIFO is opened after the others are compressed, and ends before their batch is settled.
    let meddle = "exec 3>in; echo more >> x/11; echo precious > x/12.hyd";
    let outcome = dir.shell(&format!("mkfifo in; ({meddle}) & hydra c -rT1 --rm x in"));
    let stderr = String::from_utf8_lossy(&outcome.0.stderr);
    // On a busy machine a batch may be settled early, and then these two are made anew.
    let kept: Vec<_> = (10..40).filter(|index| dir.path(format!("x/{index}")).exists()).collect();
    assert!(kept == [11, 12] || (kept == [11] && stderr.is_empty()), "{kept:?} {stderr}");
    assert!(dir.read("x/11").ends_with(b"more\n") && dir.read("x/12.hyd") == b"precious\n");
    assert!((13..40).all(|index| dir.unpack(format!("x/{index}.hyd")) == index.to_string().as_bytes()));
    assert!(!dir.listing().contains(".hydra-"));
}

#[test]
fn each_input_that_cannot_be_removed_is_named_in_order() {
    let dir = Sandbox::new();
    let names = |folder: &str| (10..50).map(|index| format!("x/{folder}/{index}")).collect::<Vec<_>>();
    [names("fixed"), names("free")].concat().iter().for_each(|name| dir.write(name, name));
    let script = "chmod 500 x/fixed; trap 'chmod 700 x/fixed' EXIT; hydra c -rT1 --rm x --output-dir out";
    let stderr = dir.unprivileged(script).exits(1, "cannot remove it");
    assert_eq!(stderr.lines().filter_map(|line| line.split(": ").nth(1)).collect::<Vec<_>>(), names("fixed"));
    assert!(dir.listing().ends_with(&format!("out/free/49.hyd {}", names("fixed").join(" "))));
}
