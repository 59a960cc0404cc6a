//! Inputs, outputs and names, on any system.

use crate::sandbox::{Sandbox, packed, text};
use hydra_samples::Sample;

#[test]
fn a_file_goes_there_and_back() {
    let dir = Sandbox::new();
    dir.run("c a").ok();
    assert_eq!(dir.read("a.hyd"), hydra::compress(&text(), &hydra::Options::default()).unwrap());
    dir.run("t a.hyd").ok();
    dir.run("d a.hyd -o b").ok();
    assert_eq!((dir.read("b"), dir.listing().as_str()), (text(), "a a.hyd b"));
}

#[test]
fn pipes_work_with_and_without_a_command() {
    let dir = Sandbox::new();
    for (there, back) in [("", "-d"), ("c", "d"), ("c -", "d - -o -"), ("-l 2 --sstb 900", "-l 2 --sstb 900 -d")] {
        assert_eq!(dir.pipe(back, &dir.pipe(there, &text()).ok()).ok(), text(), "{there}");
    }
}

#[test]
fn threads_and_the_kind_of_input_do_not_change_the_bytes() {
    let (dir, raw) = (Sandbox::new(), Sample::Pack.generate(300_000, 2));
    dir.write("pack", &raw);
    for chunk_size in ["32K", "300000", "8M"] {
        let expected = dir.pipe(&format!("c --chunk-size {chunk_size}"), &raw).ok();
        for threads in [1, 2, 8] {
            assert!(dir.run(&format!("c -c -T {threads} --chunk-size {chunk_size} pack")).ok() == expected);
            assert!(dir.pipe(&format!("d -T {threads}"), &expected).ok() == raw);
        }
    }
}

#[test]
fn the_input_is_never_the_output() {
    let dir = Sandbox::new();
    std::fs::hard_link(dir.path("a"), dir.path("a.hyd")).unwrap();
    for arguments in ["c -f a -o a", "c -f --rm a -o ./a", "c -f a", "d -f a.hyd", "calibrate -f a -o a.hyd"] {
        dir.run(arguments).exits(1, "is the same file as the input");
        assert_eq!((dir.read("a"), dir.listing().as_str()), (text(), "a a.hyd"));
    }
}

#[test]
fn one_input_is_never_the_output_of_another() {
    let dir = Sandbox::new();
    dir.write("a.hyd", "precious");
    dir.run("c -f --rm a a.hyd ./a.hyd").exits(1, "also the input or the output of another file");
    assert_eq!((dir.listing().as_str(), dir.unpack("a.hyd.hyd").as_slice()), ("a a.hyd.hyd", &b"precious"[..]));
}

#[test]
fn an_existing_output_is_replaced_only_by_force_and_by_a_whole_file() {
    let dir = Sandbox::new();
    dir.write("a.hyd", "old");
    dir.run("c a").exits(1, "a.hyd already exists; use -f");
    assert_eq!(dir.read("a.hyd"), b"old");
    dir.run("c -f a").ok();
    assert_eq!(dir.unpack("a.hyd"), text());

    let stream = packed(&text());
    dir.write("a.hyd", &stream[..stream.len() - 9]);
    dir.run("d -f --rm a.hyd").exits(1, "truncated");
    assert_eq!((dir.read("a"), dir.listing().as_str()), (text(), "a a.hyd"));
}

#[test]
fn a_directory_is_never_replaced() {
    let dir = Sandbox::new();
    std::fs::create_dir(dir.path("a.hyd")).unwrap();
    dir.run("c -f a").exits(1, "a.hyd is a directory");
    assert!(dir.path("a.hyd").is_dir());
    dir.run("c a -o new/").exits(1, "new/ names a directory");
}

#[test]
fn rm_removes_the_source_only_for_a_finished_file() {
    let dir = Sandbox::new();
    dir.run("c --rm -c a").exits(0, "--rm is ignored");
    dir.run("c --rm a -o missing/a.hyd").exits(1, "cannot write missing/a.hyd");
    assert_eq!(dir.listing(), "a");
    dir.run("c --rm a").ok();
    assert_eq!(dir.listing(), "a.hyd");
    dir.run("d --rm a.hyd").ok();
    assert_eq!((dir.listing().as_str(), dir.read("a")), ("a", text()));
}

#[test]
fn odd_names_work() {
    let dir = Sandbox::new();
    for name in ["two words", "-dash", "é.tar", &"n".repeat(250)] {
        dir.write(name, name);
        assert!(dir.command("c --rm --").arg(name).status().unwrap().success());
        assert!(dir.command("d --").arg(format!("{name}.hyd")).status().unwrap().success());
        assert_eq!(dir.read(name), name.as_bytes());
    }
    dir.write("LOUD.HYD", packed(b"loud"));
    dir.run("d LOUD.HYD").ok();
    assert_eq!(dir.read("LOUD"), b"loud");
}

#[test]
fn a_name_without_the_suffix_needs_an_output() {
    let dir = Sandbox::new();
    for name in ["b", ".hyd"] {
        dir.write(name, packed(b"b"));
        dir.run(&format!("d {name}")).exits(1, "with -o, or use -c");
        assert_eq!(dir.run(&format!("d -c {name}")).ok(), b"b");
    }
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let dir = Sandbox::new();
    dir.write("folder/b", "b");
    let stderr = dir.run("c missing folder a folder/b").exits(1, "hydra: missing: ");
    assert!(stderr.contains("folder: is a directory; use -r"));
    dir.write("bad.hyd", "junk");
    dir.run("t bad.hyd a.hyd").exits(1, "bad.hyd: not a hydra stream");
    dir.run("d -f --rm bad.hyd a.hyd").exits(1, "bad.hyd");
    assert_eq!(dir.listing(), "a bad.hyd folder/b folder/b.hyd");
}

#[test]
fn recursion_takes_the_files_that_suit_the_command() {
    let dir = Sandbox::new();
    dir.write("x/y/b", "b");
    dir.write("x/c.hyd", packed(b"c"));
    dir.run("c -r --rm x").ok();
    assert_eq!(dir.listing(), "a x/c.hyd x/y/b.hyd");
    dir.run("t -r .").ok();
    dir.run("d -r --rm .").ok();
    assert_eq!(dir.listing(), "a x/c x/y/b");
}

#[test]
fn many_files_of_many_sizes_share_the_threads() {
    let dir = Sandbox::new();
    let content = |index: usize| Sample::Markup.generate(index * index * 20, index as u64);
    (0..60).for_each(|index| dir.write(format!("x/{index}"), content(index)));
    dir.run("c -r -T 5 --chunk-size 8K x").ok();
    assert!((0..60).all(|index| dir.unpack(format!("x/{index}.hyd")) == content(index)));
}

#[test]
fn empty_input_gives_a_frame_and_an_empty_file_is_none() {
    let dir = Sandbox::new();
    let frame = dir.pipe("c", b"").ok();
    assert_eq!(dir.pipe("d", &frame).ok(), b"");
    assert_eq!(dir.pipe("info --json --blocks", &frame).json()["blocks"], serde_json::json!([]));
    dir.write("empty.hyd", "");
    for command in ["d", "t", "info", "d --range 0:0"] {
        dir.run(&format!("{command} empty.hyd")).exits(1, "empty");
    }
    assert_eq!(dir.listing(), "a empty.hyd");
}

#[test]
fn concatenated_frames_decode_and_ranges_span_them() {
    let dir = Sandbox::new();
    dir.write("b", "and a tail");
    let (stream, raw) = (dir.run("c -c --chunk-size 4K a b a").ok(), [text(), dir.read("b"), text()].concat());
    dir.write("all.hyd", &stream);
    assert_eq!(dir.run("d -c all.hyd").ok(), raw);
    for (range, part) in
        [("39990:30", 39_990..40_020), ("1K:64K", 1024..66_560), ("80000:", 80_000..80_010), ("80010:0", 0..0)]
    {
        assert_eq!(dir.run(&format!("d --range {range} all.hyd")).ok(), raw[part.clone()]);
        assert_eq!(dir.pipe(&format!("d --range {range}"), &stream).ok(), raw[part]);
    }
    for range in ["80000:11", "80011:", "18446744073709551615:2"] {
        dir.run(&format!("d --range {range} all.hyd -o part")).exits(1, "is 80010 bytes long");
        dir.pipe(&format!("d --range {range} -o part"), &stream).exits(1, "is 80010 bytes long");
    }
    assert_eq!(dir.listing(), "a all.hyd b");
}

#[test]
fn wrong_usage_exits_with_2_and_names_the_option() {
    let dir = Sandbox::new();
    for (arguments, message) in [
        ("c --chunk-size lots a", "--chunk-size"),
        ("c --chunk-size 1 a", "from 1 KiB to 64 MiB"),
        ("c --chunk-size 1G a", "from 1 KiB to 64 MiB"),
        ("c -l 10 a", "--level"),
        ("c --sstb -1 a", "--sstb"),
        ("c -T 100000 a", "--threads"),
        ("c --codecs zip a", "unknown codec"),
        ("c --filters blur a", "unknown filter"),
        ("c --disk-speed 500 a", "--disk-speed"),
        ("c --sstb 1 --target-size 1M a", "cannot be used with"),
        ("c -c -o b a", "cannot be used with"),
        ("c -o b a a", "-o takes one input"),
        ("d --range 5 a", "OFFSET:LENGTH"),
        ("d --range 0:5 --rm a", "cannot be used with"),
        ("bench --weissman 9:1", "--weissman"),
        ("bench --peers zstd-99", "--peers"),
        ("bench --chart a", ".svg"),
        ("--nonsense a", "Usage"),
    ] {
        dir.run(arguments).exits(2, message);
    }
    assert_eq!((dir.listing().as_str(), dir.read("a")), ("a", text()));
}

#[test]
fn help_completions_and_the_manual_cover_the_options() {
    let dir = Sandbox::new();
    let help = dir.run("c --help").text();
    let names = hydra::CodecSet::all().names().chain(hydra::FilterSet::all().names());
    for word in names.chain(["KiB", "1.5MB", "500MB/s"]) {
        assert!(help.contains(word), "{word}");
    }
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(dir.run(&format!("completions {shell}")).text().contains("target-speed"), "{shell}");
    }
    let page = dir.run("man").text();
    assert!(page.contains(".TH hydra 1") && page.contains("target\\-speed") && page.contains("HYDRA CALIBRATE"));
}
