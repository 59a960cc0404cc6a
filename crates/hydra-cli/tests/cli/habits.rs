//! What users of gzip, xz and zstd type.

use crate::sandbox::{Sandbox, packed, text};
use hydra::Options;

fn at_level(level: u8) -> Vec<u8> {
    hydra::compress(&text(), &Options::default().level(level)).unwrap()
}

#[test]
fn a_file_needs_no_command() {
    for there in
        ["a", "-k a", "a --keep", "-z a", "--compress a", "-T0 c a", "-kT 2 c a", "--threads 1 compress a", "-n -- a"]
    {
        let dir = Sandbox::new();
        dir.run(there).ok();
        assert_eq!((dir.listing().as_str(), dir.read("a.hyd")), ("a a.hyd", at_level(4)), "{there}");
    }
    for back in ["-d", "--decompress", "--uncompress", "-dk", "-9d", "-zd", "d -d", "c -d", "-T0 -9 d", "d -k9"] {
        let dir = Sandbox::new();
        dir.write("b.hyd", packed(b"b"));
        dir.run(&format!("{back} b.hyd")).ok();
        assert_eq!((dir.listing().as_str(), dir.read("b")), ("a b b.hyd", b"b".into()), "{back}");
    }
}

#[test]
fn standard_output_and_tests_need_no_command() {
    let dir = Sandbox::new();
    dir.write("b.hyd", packed(&text()));
    dir.write("bad.hyd", "junk");
    for back in ["-dc", "-cd", "-dck", "-d -c", "--decompress --stdout", "-d --to-stdout", "-dcfqT2", "-c d", "-do-"] {
        assert_eq!(dir.run(&format!("{back} b.hyd")).ok(), text(), "{back}");
    }
    for there in ["-c", "-", "-c -", "-zc", "--stdout"] {
        assert_eq!(dir.pipe(there, &text()).ok(), at_level(4), "{there}");
    }
    for test in ["-t", "--test", "-dt", "-td", "d -t", "t -t", "-tk", "-tf --rm", "-T0 t", "-ct"] {
        assert_eq!(dir.run(&format!("{test} b.hyd")).ok(), b"", "{test}");
        dir.run(&format!("{test} bad.hyd")).exits(1, "not a hydra stream");
    }
    assert_eq!(dir.listing(), "a b.hyd bad.hyd");
}

#[test]
fn a_commands_name_keeps_its_meaning() {
    let dir = Sandbox::new();
    for name in ["c", "d", "t", "info", "help"] {
        dir.write(name, name);
    }
    assert_eq!(dir.pipe("-T1 c", &text()).ok(), at_level(4));
    assert!(dir.pipe("-T0 -9kq info", &at_level(4)).text().contains("40000 bytes"));
    assert!(dir.run("-T0 help d").text().contains("--range"));
    assert_eq!(dir.listing(), "a c d help info t");
    // After a file, after `--`, in a path and as a value it is a file's name.
    for arguments in ["a c", "-- d", "./t", "c info", "-f -o t ./help"] {
        dir.run(arguments).ok();
    }
    assert_eq!(dir.listing(), "a a.hyd c c.hyd d d.hyd help info info.hyd t t.hyd");
    assert_eq!(dir.unpack("t"), b"help");
}

#[test]
fn a_level_has_many_spellings_and_the_last_counts() {
    let dir = Sandbox::new();
    assert!(at_level(1) != at_level(4) && at_level(4) != at_level(9) && at_level(9) != at_level(1));
    for level in 1..=9 {
        assert!(dir.run(&format!("-{level}c a")).ok() == at_level(level), "{level}");
    }
    let fastest = ["--fast", "--fast=3", "-9 -1", "--best --fast", "-l9 --fast", "--best -l 1", "-9 c -1", "-k1f"];
    let best = [
        "--best",
        "-9k",
        "-k9",
        "-9e",
        "-9nT0",
        "--ultra -9",
        "--fast --best",
        "--fast -9",
        "-1 --best",
        "-1 --level=9",
    ];
    for (level, spellings) in [(1, &fastest[..]), (9, &best)] {
        let expected = at_level(level);
        for spelling in spellings {
            assert!(dir.run(&format!("{spelling} -c a")).ok() == expected, "{spelling}");
        }
    }
}

#[test]
fn a_flag_may_come_twice() {
    let dir = Sandbox::new();
    dir.run("-T1 -f -qq c -T2 -f --sstb 9 --sstb 256 --codecs raw --codecs all -o x -o b a").ok();
    assert_eq!((dir.listing().as_str(), dir.read("b")), ("a b", at_level(4)));
    assert_eq!(dir.run("-dd -c -c -v -q --range 0:1 --range 0:2 b").ok(), text()[..2]);
    assert_eq!(dir.run("info --json --json b").json()["raw_bytes"], 40_000);
    dir.run("--rm -k a").ok();
    assert_eq!(dir.listing(), "a a.hyd b");
    dir.run("-k -f --rm a").ok();
    assert_eq!(dir.listing(), "a.hyd b");
}

#[test]
fn verbose_prints_a_line_for_each_file() {
    let dir = Sandbox::new();
    dir.write("b", "b");
    let lines = dir.run("-q -vv a b").exits(0, "a: 40.00 kB -> ");
    assert!(lines.lines().count() == 2 && lines.contains("b: 1 B -> "), "{lines}");
    dir.run("-tv a.hyd").exits(0, "a.hyd: 40.00 kB intact");
    dir.run("d -f --verbose a.hyd").exits(0, "a.hyd: 40.00 kB decompressed");
    dir.pipe("-v", &text()).exits(0, "standard input: 40.00 kB -> ");
}

#[test]
fn a_wrong_habit_is_told_what_is_right() {
    let dir = Sandbox::new();
    for (arguments, message) in [
        ("-19 a", "from 1 to 9"),
        ("c -k22 a", "from 1 to 9"),
        ("-0 a", "from 1 to 9"),
        ("-l a.hyd", "hydra info"),
        ("--list a.hyd", "hydra info"),
        ("--decompres a.hyd", "'--decompress'"),
        ("--rsyncable a", "--rsyncable"),
        ("-kx a", "'-x'"),
        ("--range 0:1 a", "only for decompressing"),
        ("t -o b a", "writes nothing"),
        ("-z d a", "cannot be used with"),
        ("-o b info a", "'-o'"),
    ] {
        assert!(!dir.run(arguments).exits(2, message).contains("as a value"), "{arguments}");
    }
    for flag in ["--list", "--no-progress"] {
        assert!(!dir.run(flag).exits(2, flag).contains("similar"), "{flag}");
    }
    assert_eq!(dir.listing(), "a");
}

#[test]
fn another_format_is_named_whatever_its_suffix() {
    let dir = Sandbox::new();
    for (name, magic, format) in [("a.zst", b"\x28\xb5\x2f\xfd", "zstd"), ("a.tgz", b"\x1f\x8b\x08\0", "gzip")] {
        dir.write(name, [&magic[..], &[0; 20]].concat());
        for command in ["d", "-d", "-dc", "-t", "d --output-dir out"] {
            dir.run(&format!("{command} {name}"))
                .exits(1, &format!("{name}: not a hydra stream: it looks like {format}"));
        }
    }
    assert!(!dir.path("out").exists());
}

#[test]
fn info_takes_several_files() {
    let (dir, stream) = (Sandbox::new(), packed(&text()));
    dir.write("a.hyd", &stream);
    dir.write("b.hyd", packed(b"b"));
    dir.write("cut.hyd", &stream[..stream.len() - 99]);
    let [a, b] = ["a", "b"].map(|name| dir.run(&format!("info {name}.hyd")).text());
    assert_eq!(dir.run("info a.hyd b.hyd").text(), format!("file            a.hyd\n{a}\nfile            b.hyd\n{b}"));

    let outcome = dir.run("info --json --blocks a.hyd missing cut.hyd b.hyd");
    assert!(outcome.exits(1, "hydra: missing: ").contains("cut.hyd: truncated"));
    let objects = serde_json::Deserializer::from_slice(&outcome.0.stdout).into_iter();
    let [a, cut, b]: [serde_json::Value; 3] = objects.map(Result::unwrap).collect::<Vec<_>>().try_into().unwrap();
    assert!(a["file"] == "a.hyd" && a["raw_bytes"] == 40_000 && b["file"] == "b.hyd" && b["raw_bytes"] == 1);
    assert!(cut["error"].as_str().unwrap().contains("truncated") && cut["raw_bytes"].is_null());
}

#[test]
fn values_are_read_as_people_write_them() {
    let dir = Sandbox::new();
    let output = |options: &str| dir.run(&format!("-c {options} a")).ok();
    assert!(output("--sstb 16k") == output("--sstb 16384") && output("--sstb 16k") != output(""));
    for speed in ["500MB/sec", "4000MBit/s", "4000Mbits/s"] {
        assert!(output(&format!("--disk-speed {speed}")) == output("--disk-speed 500MB/s"), "{speed}");
    }
    assert!(output("--codecs ZSTD,Lz4 --filters NONE") == output("--codecs zstd,lz4 --filters none"));
    assert_eq!(dir.pipe("d --range 0x10:0x20", &packed(&text())).ok(), text()[16..48]);
    assert!(dir.run("bench --rounds 1 -1 --sstb 1k --peers ZSTD-1 a").text().contains("zstd-1"));
    assert!(dir.run("completions Bash").ok() == dir.run("completions bash").ok());
}

#[test]
fn the_check_changes_no_byte() {
    assert_eq!(Sandbox::new().run("c -c --no-verify a").ok(), at_level(4));
}

#[test]
fn each_commands_help_shows_only_its_own_options() {
    let dir = Sandbox::new();
    let options = ["--decompress", "--level", "--no-verify", "--range", "--output-dir", "--threads"];
    let shown = |command| options.map(|option| u8::from(dir.run(&format!("{command} -h")).text().contains(option)));
    assert_eq!(["", "c", "d", "t"].map(shown), [[1; 6], [0, 1, 1, 0, 1, 1], [0, 0, 0, 1, 1, 1], [0, 0, 0, 0, 0, 1]]);
}

#[test]
#[cfg(unix)]
fn tar_can_use_one_command_both_ways() {
    for program in ["hydra -9", "hydra c", "hydra c -l2 -T0 --no-verify", "hydra --fast -T2"] {
        let dir = Sandbox::new();
        dir.shell(&format!(
            "tar -I '{program}' -cf t.hyd a; hydra -t t.hyd; mkdir x; tar -I '{program}' -xf t.hyd -C x"
        ))
        .ok();
        assert_eq!(dir.read("x/a"), text());
    }
}
