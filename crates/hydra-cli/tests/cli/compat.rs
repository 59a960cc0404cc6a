//! `--compat`.

use crate::sandbox::Sandbox;
use hydra::{CodecSet, Options, Release};
use hydra_samples::Sample;

#[test]
fn the_command_writes_what_the_library_does_for_that_release() {
    let (dir, raw) = (Sandbox::new(), Sample::Spirv.generate(20_000, 1));
    dir.write("shader", &raw);
    let options = Options::default().codecs(CodecSet::native());
    let (old, new) = (hydra::compress(&raw, &options.clone().compat(Release::V0_1)), hydra::compress(&raw, &options));
    let (old, new) = (old.unwrap(), new.unwrap());
    assert_ne!(old, new);
    assert_eq!(dir.run("c -c --compat 0.1 --codecs native --filters all shader").ok(), old);
    assert_eq!(dir.pipe("--codecs native --compat=0.1", &raw).ok(), old);
    assert_eq!(dir.run("c -c --compat 0.1 --compat 0.2 --codecs native shader").ok(), new);
    // tar passes the same flags in both directions.
    assert_eq!(dir.pipe("--compat 0.1 -d", &new).ok(), raw);
}

#[test]
fn what_that_release_cannot_read_is_refused_once_and_leaves_nothing() {
    let dir = Sandbox::new();
    (0..10).for_each(|seed| dir.write(format!("in/{seed}"), Sample::Markup.generate(600, seed)));
    dir.run("train --size 2K -o dict in").ok();
    let before = dir.listing();
    for (arguments, what) in [
        ("c --rm -r in -D dict --output-dir out", "a dictionary"),
        ("c --rm a --patch-from in/1", "an old file"),
        ("c -r in --codecs dense", "codecs: dense"),
        ("c a --filters spirv --target-size 1M", "filters: spirv"),
        ("pack -o pack.hyd in", "packs"),
        ("pack -o pack.hyd in --target-size 1M", "packs"),
        ("bench a --codecs preset", "codecs: preset"),
    ] {
        let said = dir.run(&format!("{arguments} --compat 0.1")).exits(1, what);
        assert_eq!(said.matches("release 0.1").count(), 1, "{said}");
    }
    dir.run("c --compat 1 a").exits(2, "the choices are 0.1, 0.2");
    assert_eq!(dir.listing(), before);
}
