//! `pack`, `list`, `unpack` and `merge`, and what the other commands make of a pack.

use crate::sandbox::{Sandbox, packed, text};
use hydra_samples::Sample;
use serde_json::json;
use std::fs;

const TREE: &str = "a maps/cave.txt maps/copy.txt maps/town.txt nothing";

/// A folder with [`TREE`] and an empty folder in `tree`, and their pack `p`.
fn packed_tree() -> Sandbox {
    let dir = Sandbox::new();
    for (name, contents) in [
        ("a", text()),
        ("maps/cave.txt", b"bats".into()),
        ("maps/copy.txt", text()),
        ("maps/town.txt", b"houses".into()),
        ("nothing", vec![]),
    ] {
        dir.write(format!("tree/{name}"), contents);
    }
    fs::create_dir(dir.path("tree/saves")).unwrap();
    dir.run("pack -o p tree").ok();
    dir
}

fn inside(dir: &Sandbox, folder: &str) -> String {
    dir.listing()
        .split(' ')
        .filter_map(|name| name.strip_prefix(folder)?.strip_prefix('/'))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn a_tree_comes_back_from_a_file_or_a_pipe() {
    let dir = packed_tree();
    dir.run("unpack -o new/out p").ok();
    dir.pipe("unpack -o piped -", &dir.run("pack -o - tree").ok()).ok();
    for out in ["new/out", "piped"] {
        assert_eq!(inside(&dir, out), TREE);
        assert!(TREE.split(' ').all(|name| dir.read(format!("{out}/{name}")) == dir.read(format!("tree/{name}"))));
        assert!(dir.path(out).join("saves").is_dir());
    }
}

#[test]
fn names_choose_files_and_folders() {
    let dir = packed_tree();
    assert_eq!(dir.run("unpack -c p maps/town.txt ./maps/cave.txt").text(), "housesbats");
    assert_eq!(dir.run("unpack -c p").ok(), [&text()[..], b"bats", &text(), b"houses"].concat());
    dir.run("unpack p maps/ maps/town.txt nothing").ok();
    assert_eq!(inside(&dir, "maps"), "cave.txt copy.txt town.txt");
    for (names, message) in [
        ("a map", "map: the pack has no such file"),
        ("maps maps/x", "maps/x: the pack has no"),
        ("../a", "no pack has"),
    ] {
        dir.run(&format!("unpack -o none p {names}")).exits(1, message);
        let printed = dir.run(&format!("unpack -c p {names}"));
        printed.exits(1, message);
        assert!(printed.0.stdout.is_empty() && !dir.path("none").exists());
    }
    dir.run("unpack -c -o x p").exits(2, "cannot be used with");
}

#[test]
fn list_shows_each_entry() {
    let dir = packed_tree();
    let listed = dir.run("list p").text();
    assert!(
        listed.starts_with("-        40000 a\n-            4 maps/cave.txt\n")
            && listed.ends_with("d            0 saves/\n"),
        "{listed}"
    );
    let entries = dir.pipe("list --json -", &dir.read("p")).json()["entries"].take();
    assert_eq!(
        (&entries[1]["name"], &entries[1]["size"], &entries[1]["kind"]),
        (&json!("maps/cave.txt"), &json!(4), &json!("file"))
    );
    assert_eq!((&entries[5]["kind"], &entries[0]["executable"]), (&json!("folder"), &json!(false)));
    assert_eq!(entries[0]["group_offset"], entries[2]["group_offset"]);
}

#[test]
fn the_other_commands_know_a_pack() {
    let dir = packed_tree();
    dir.write("p.hyd", dir.read("p"));
    dir.write("s.hyd", packed(b"a stream"));
    for command in ["d p", "d -c p", "d -o x p.hyd", "d -f p.hyd", "d --range 0:1 p"] {
        dir.run(command).exits(1, "use `hydra unpack`");
    }
    for command in ["list s.hyd", "unpack s.hyd", "merge -o x p s.hyd", "pack --reuse s.hyd -o x tree"] {
        dir.run(command).exits(1, "s.hyd: this is a stream, not a pack");
    }
    dir.run("list a").exits(1, "not a hydra");
    dir.run("t -v p s.hyd").exits(0, "p: 80.01 kB intact");
    dir.pipe("t", &dir.read("p")).ok();
    let info = dir.run("info --json --blocks p").json();
    assert_eq!([&info["entry_count"], &info["file_bytes"], &info["raw_bytes"]], [6, 80_010, 40_010]);
    assert_eq!(info["compressed_bytes"], dir.read("p").len());
    assert!(dir.pipe("info", &dir.read("p")).text().contains("6 entries, 80010 bytes"));
    assert!(!dir.path("x").exists());
}

#[test]
fn damage_is_named_and_leaves_no_partial_file() {
    let dir = packed_tree();
    let mut damaged = dir.read("p");
    damaged[1000] ^= 1;
    dir.write("bad", &damaged);
    dir.write("cut", &damaged[..2000]);
    for command in ["t bad", "info bad", "unpack -o out bad", "unpack -c bad a", "merge -o x p bad"] {
        dir.run(command).exits(1, "bad: corrupt: wrong checksum");
    }
    dir.run("list cut").exits(1, "cut: corrupt at offset 2000: no pack ends here");
    assert!(!dir.listing().contains(".hydra-") && !dir.path("out/a").exists() && !dir.path("x").exists());
    // The damaged chunk is made anew.
    assert_eq!(dir.run("pack --reuse bad -o - tree").ok(), dir.read("p"));
}

#[test]
fn only_force_replaces_and_never_an_input() {
    let dir = packed_tree();
    dir.run("pack -o p tree").exits(1, "already exists; use -f");
    dir.write("out/nothing", "mine");
    dir.run("unpack -o out p").exits(1, "nothing already exists; use -f");
    assert_eq!(inside(&dir, "out"), "nothing");
    dir.run("unpack -f -o out p").ok();
    assert_eq!((inside(&dir, "out"), dir.read("out/nothing")), (TREE.into(), vec![]));

    let pack = dir.read("p");
    dir.run("merge -f -o p p").exits(1, "the same file as the input");
    dir.write("out/a", &pack);
    dir.run("unpack -f -o out out/a").exits(1, "the same file as the input");
    assert_eq!((dir.read("p"), dir.read("out/a")), (pack.clone(), pack));
}

#[test]
fn an_output_inside_the_tree_is_not_packed() {
    let dir = packed_tree();
    dir.run("pack -o tree/maps/p tree").ok();
    dir.run("pack -f -o tree/maps/../maps/p tree").exits(0, "is the output, and is left out");
    assert_eq!(dir.read("tree/maps/p"), dir.read("p"));
}

#[test]
fn reuse_may_replace_the_older_pack() {
    let dir = packed_tree();
    dir.write("tree/new.bin", Sample::X86.generate(20_000, 1));
    dir.run("pack -v --reuse p -fo p tree").exits(0, "reused 2 of 3 chunks");
    assert_eq!(dir.read("p"), dir.run("pack -T3 -o - tree").ok());
    dir.run("pack --reuse missing -o x tree").exits(1, "missing: ");
}

#[test]
fn merge_joins_trees_and_refuses_a_clash() {
    let dir = packed_tree();
    dir.write("more/maps/sea.txt", "waves");
    dir.write("more/a", text());
    dir.run("pack -9 -o q more").ok();
    dir.run("merge -o both p q").ok();
    assert_eq!(dir.run("unpack -c both maps/sea.txt maps/town.txt").text(), "waveshouses");
    dir.write("more/maps/cave.txt", "rats");
    dir.run("pack -fo q more").ok();
    dir.run("merge -o x p q").exits(1, "maps/cave.txt: it differs between pack 1 and pack 2");
    assert!(!dir.path("x").exists());
}

#[test]
fn pack_takes_the_options_of_c() {
    let dir = packed_tree();
    dir.run("pack -1 --chunk-size 4K --codecs lz4 --no-verify --machine wasm --disk-speed 9MB/s -o q tree").ok();
    let info = dir.run("info --json q").json();
    assert!(info["largest_chunk_raw_bytes"] == 4096 && info["codecs"]["lz4"] == 40_000, "{info}");
    dir.run("pack --target-size 25000 -o fits tree").exits(0, "chose --sstb");
    assert!(dir.read("fits").len() <= 25_000);
    dir.run("pack --target-size 100 -o x tree").exits(1, "out of reach");
    dir.run("pack tree").exits(2, "--output");
    dir.run("pack -o x a").exits(1, "a: ");
    assert!(!dir.path("x").exists());
}

#[test]
fn unpack_has_a_limit() {
    let dir = packed_tree();
    dir.run("unpack --max-size 80k -o out p").exits(1, "limit of 81920 bytes; raise it with --max-size");
    dir.run("unpack --max-size 3 -c p maps/cave.txt").exits(1, "limit of 3 bytes");
    assert!(!dir.path("out").exists());
    dir.run("unpack --max-size 100k -o out p").ok();
}

#[test]
#[cfg(unix)]
fn nothing_is_skipped_in_silence() {
    let cases = [
        ("ln -s a t/link", "link: it is a link"),
        ("mkfifo t/fifo", "fifo: it is a special file"),
        ("touch 't/a\\b'", "holds a backslash"),
        ("touch t/aux.c", "Windows device"),
        ("mkdir t/closed; chmod 0 t/closed", "closed: Permission denied"),
        ("echo x >t/secret; chmod 0 t/secret", "secret: Permission denied"),
        #[cfg(target_os = "linux")]
        ("touch t/$'\\xff'", "not UTF-8"),
    ];
    for (setup, message) in cases {
        let dir = Sandbox::new();
        dir.unprivileged(&format!("mkdir t; trap 'chmod -R u+rwx t' EXIT; {setup}; hydra pack -o p t"))
            .exits(1, message);
        assert!(!dir.path("p").exists() && !dir.listing().contains(".hydra-"));
    }
}

#[test]
#[cfg(unix)]
fn the_executable_bit_is_kept_and_names_stay_text() {
    let dir = Sandbox::new();
    let script = "mkdir t; echo x >t/run; touch t/$'a\\e\\n\"'; chmod 4700 t/run; hydra pack -o p t; umask 027; hydra unpack -o out p";
    dir.shell(script).ok();
    assert_eq!(dir.shell("ls -lq out | cut -c1-10 | tail -n 2").text(), "-rw-r-----\n-rwxr-x---\n");
    assert_eq!(dir.run("list p").text(), "-            0 a\\u{1b}\\n\"\nx            2 run\n");
    assert_eq!(dir.run("list --json p").json()["entries"][0]["name"], "a\x1b\n\"");
}

#[test]
#[cfg(unix)]
fn a_full_disk_or_a_signal_leaves_no_partial_file() {
    let dir = packed_tree();
    dir.shell("ulimit -f 20; hydra unpack -o out p").exits(1, "a: File too large");
    assert_eq!(inside(&dir, "out"), "nothing");

    dir.shell("mkdir big; dd of=big/zeros bs=1 count=0 seek=400M 2>/dev/null; hydra pack -1 --no-verify -o q big; rm big/zeros").ok();
    let mut child = dir.command("unpack -o big q").spawn().unwrap();
    dir.await_temporary();
    dir.shell(&format!("kill -TERM {}", child.id())).ok();
    let is_whole = child.wait().unwrap().success();
    assert_eq!(inside(&dir, "big"), if is_whole { "zeros" } else { "" });
}
