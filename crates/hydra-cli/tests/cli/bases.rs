//! `train`, `-D` and `--patch-from`.

use crate::sandbox::{Sandbox, text};
use hydra_samples::Sample;

/// `a`, and `b`, which is a later version of it.
fn versions() -> (Sandbox, Vec<u8>) {
    let (dir, new) = (Sandbox::new(), [&text()[9000..], b"a new line", &text()[..8000]].concat());
    dir.write("b", &new);
    (dir, new)
}

fn hash_of(bytes: Vec<u8>) -> String {
    format!("{:016x}", hydra::Base::old(bytes).hash())
}

#[test]
fn a_trained_dictionary_serves_a_whole_tree() {
    let dir = Sandbox::new();
    (0..40).for_each(|seed| dir.write(format!("in/{}/{seed}", seed % 3), Sample::Markup.generate(600, seed)));
    dir.run("train --size 8K -o dict in").ok();
    assert!(dir.read("dict").len() <= 8 << 10 && dir.run("train --size 8K -o - in").ok() == dir.read("dict"));
    dir.run("c -r -D dict --output-dir packed in").ok();
    assert!(dir.read("packed/1/7.hyd").len() < dir.run("c -c in/1/7").ok().len());
    assert_eq!(dir.run("info --json packed/1/7.hyd").json()["dictionary"], hash_of(dir.read("dict")));
    dir.run("t -r -D dict packed").ok();
    dir.run("d -r -D dict --output-dir out packed").ok();
    assert_eq!(dir.read("out/1/7"), dir.read("in/1/7"));
    dir.run("t packed/1/7.hyd")
        .exits(1, &format!("dictionary with the XXH64 {}; name it with -D", hash_of(dir.read("dict"))));
}

#[test]
fn train_writes_nothing_unless_all_is_well() {
    let dir = Sandbox::new();
    dir.write("empty", "");
    dir.run("train -o dict a missing").exits(1, "no dictionary was written");
    dir.run("train -o dict empty").exits(1, "nothing to train on");
    dir.run("train --size 100 -o dict a").exits(2, "from 2 KiB to 15 MiB");
    dir.run("train -o empty a").exits(1, "already exists");
    dir.run("train -f -o a a").exits(1, "is the same file as the input");
    assert_eq!((dir.listing(), dir.read("a")), ("a empty".into(), text()));
}

#[test]
fn a_patch_is_made_tested_and_applied() {
    let (dir, new) = versions();
    dir.run("c --patch-from a --chunk-size 8K -o p.hyd b").ok();
    assert!(dir.read("p.hyd").len() < 500);
    assert!(dir.run("info p.hyd").text().contains(&format!("patch from      XXH64 {}", hash_of(text()))));
    dir.run("t --patch-from a p.hyd").ok();
    dir.run("d --patch-from=a p.hyd").ok();
    assert_eq!(dir.read("p"), new);
    assert_eq!(dir.run("d --patch-from a --range 20000:15000 p.hyd").ok(), new[20_000..35_000]);
    assert_eq!(dir.pipe("-d --patch-from a", &dir.pipe("--patch-from a", &new).ok()).ok(), new);
    dir.run("c --patch-from a --target-size 300 -o q.hyd b").exits(0, "chose --sstb");
    assert_eq!(dir.run("d -c --patch-from a q.hyd").ok(), new);
    #[cfg(unix)]
    assert_eq!(dir.shell("hydra d -c --patch-from <(cat a) p.hyd").ok(), new);
}

#[test]
fn a_missing_or_wrong_base_is_named_and_nothing_is_written() {
    let (dir, new) = versions();
    dir.run("c --patch-from a --chunk-size 8K -o p.hyd b").ok();
    let needs = format!("this needs the old file with the XXH64 {}", hash_of(text()));
    for command in ["d", "d -c", "d --range 9000:1", "t"] {
        let missing = dir.run(&format!("{command} p.hyd"));
        missing.exits(1, &format!("p.hyd: missing base: {needs}; name it with --patch-from"));
        let wrong = dir.run(&format!("{command} --patch-from b p.hyd"));
        wrong.exits(1, &format!("p.hyd: wrong base: {needs}, and b has {}", hash_of(new.clone())));
        assert!(missing.0.stdout.is_empty() && wrong.0.stdout.is_empty());
    }
    dir.run("d --patch-from gone p.hyd").exits(1, "the old file gone: ");
    dir.run("c -D . b").exits(1, "the dictionary .: ");
    dir.run("c -D a --patch-from a b").exits(2, "cannot be used with");
    assert_eq!(dir.listing(), "a b p.hyd");
}

#[test]
fn a_base_is_never_overwritten_or_removed() {
    let (dir, _) = versions();
    dir.run("c --patch-from a -o a.hyd b").ok();
    for command in ["d -f --patch-from a a.hyd", "c -f --patch-from a -o a b", "c -f -D a -o a b", "c -f --rm -D a a"] {
        dir.run(command).exits(1, "the same file as the base");
    }
    #[cfg(unix)]
    dir.shell("hydra d -c --patch-from a a.hyd >>a").exits(1, "the same file as the base");
    assert_eq!((dir.listing(), dir.read("a")), ("a a.hyd b".into(), text()));
}
