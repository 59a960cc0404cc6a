//! `--output-dir`.

use crate::sandbox::{Sandbox, packed, text};

fn with_assets() -> Sandbox {
    let dir = Sandbox::new();
    dir.write("assets/b", "b");
    dir.write("assets/deep/er/b", "deeper");
    std::fs::create_dir(dir.path("assets/empty")).unwrap();
    dir
}

#[test]
fn a_tree_goes_there_and_back() {
    for assets in ["assets", "./assets/", "assets/.", "assets/deep/.."] {
        let dir = with_assets();
        dir.run(&format!("c -r {assets} a --output-dir new/out")).ok();
        assert_eq!(dir.listing(), "a assets/b assets/deep/er/b new/out/a.hyd new/out/b.hyd new/out/deep/er/b.hyd");
        dir.run("-dr --rm new/out --output-dir back").ok();
        assert_eq!(dir.listing(), "a assets/b assets/deep/er/b back/a back/b back/deep/er/b");
        assert_eq!((dir.read("back/a"), dir.read("back/deep/er/b")), (text(), b"deeper".into()));
        assert!(dir.path("back/empty").is_dir());
    }
}

#[test]
fn a_new_folder_has_many_spellings() {
    for out in ["out/", "out/.", "./out//./", "assets/../out"] {
        let dir = with_assets();
        dir.run(&format!("c a --rm --output-dir {out}")).ok();
        assert_eq!(dir.listing(), "assets/b assets/deep/er/b out/a.hyd");
    }
}

#[test]
fn a_name_that_leaves_only_dots_gets_no_output() {
    let dir = Sandbox::new();
    for name in ["x/y/..hyd", "x/y/...hyd", "x/y/b.hyd"] {
        dir.write(name, packed(b"b"));
    }
    let stderr = dir.run("d -r --rm x --output-dir out").exits(1, "");
    assert_eq!(stderr.matches("names a folder").count(), 2, "{stderr}");
    assert_eq!(dir.listing(), "a out/y/b x/y/...hyd x/y/..hyd");
}

#[test]
fn a_named_file_keeps_only_its_name() {
    let dir = with_assets();
    let mut command = dir.command("c --output-dir out assets/../a");
    assert!(command.arg(dir.path("assets/deep/er/b")).status().unwrap().success());
    assert_eq!(dir.listing(), "a assets/b assets/deep/er/b out/a.hyd out/b.hyd");
    dir.run("c --output-dir out a").exits(1, "already exists");
    dir.run("c -f --output-dir out a a ./a").ok();
}

#[test]
fn two_inputs_for_one_output_are_refused_before_anything_is_written() {
    let dir = with_assets();
    dir.write("packs/deep.hyd", packed(b"a file"));
    dir.write("packs/deep/b.hyd", packed(b"in a folder"));
    dir.write("other/b", "other");
    let before = dir.listing();
    for arguments in ["c a assets/b assets/deep/er/b", "c -r a assets other", "d -r packs"] {
        let stderr = dir.run(&format!("{arguments} -f --rm --output-dir out")).exits(1, "nothing was written to out");
        assert!(stderr.contains("also the input or the output of another file") && !dir.path("out").exists());
        assert_eq!(dir.listing(), before);
    }
}

#[test]
fn names_that_differ_in_case_clash_only_where_case_is_ignored() {
    let dir = Sandbox::new();
    dir.write("x/name", "lower");
    dir.write("y/NAME", "upper");
    let outcome = dir.run("c -rf --rm x y --output-dir out");
    if dir.path("A").exists() {
        outcome.exits(1, "nothing was written");
        assert_eq!(dir.listing(), "a x/name y/NAME");
    } else {
        outcome.ok();
        assert_eq!(dir.listing(), "a out/NAME.hyd out/name.hyd");
    }
}

#[test]
fn a_mirror_inside_its_tree_is_not_mirrored_again() {
    let dir = with_assets();
    for _ in 0..2 {
        dir.run("c -rf assets --output-dir assets/out").ok();
        assert_eq!(dir.listing(), "a assets/b assets/deep/er/b assets/out/b.hyd assets/out/deep/er/b.hyd");
        assert!(!dir.path("assets/out/out").exists());
    }
}

#[test]
fn it_needs_a_folder_and_named_inputs() {
    let dir = with_assets();
    dir.run("c assets/b --output-dir a").exits(1, "cannot make the folder a: a file or a link is in the way");
    for arguments in ["c", "c a -", "c -c a", "c -o b a", "d --range 0:1 a", "t a"] {
        dir.run(&format!("{arguments} --output-dir out")).exits(2, "--output-dir");
    }
    assert!(!dir.path("out").exists());
}

#[test]
#[cfg(unix)]
fn a_private_folder_stays_private() {
    let script =
        "umask 022; chmod 750 assets; chmod 700 assets/deep; hydra c -r assets --output-dir out; ls -ld out out/deep";
    let modes: Vec<_> = with_assets().shell(script).text().lines().map(|line| line[..10].to_owned()).collect();
    assert_eq!(modes, ["drwxr-x---", "drwx------"]);
}
