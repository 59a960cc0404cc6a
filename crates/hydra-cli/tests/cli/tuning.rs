//! The dials, budgets, machine profiles and `info`.

use crate::sandbox::{Outcome, Sandbox, text};
use hydra::{Info, Options};
use hydra_samples::Sample;

const ASSETS: [Sample; 5] = [Sample::Text, Sample::Markup, Sample::Vertices, Sample::X86, Sample::Bc1];

fn with_assets() -> Sandbox {
    let dir = Sandbox::new();
    ASSETS.iter().for_each(|asset| dir.write(format!("x/{}", asset.name()), asset.generate(60_000, 1)));
    dir
}

/// All outputs of a run over the assets, as one stream.
fn outputs(dir: &Sandbox, arguments: &str) -> (Vec<u8>, String) {
    let stderr = dir.run(&format!("c -r -f x {arguments}")).exits(0, "");
    (ASSETS.iter().flat_map(|asset| dir.read(format!("x/{}.hyd", asset.name()))).collect(), stderr)
}

fn totals(dir: &Sandbox, arguments: &str) -> Info {
    hydra::inspect(&outputs(dir, arguments).0).unwrap()
}

#[test]
fn each_option_reaches_the_library() {
    let (dir, raw) = (Sandbox::new(), Sample::Pack.generate(200_000, 1));
    let default = Options::default;
    for (arguments, options) in [
        ("--sstb 20000", default().sstb(20_000)),
        ("--disk-speed 2.4GB/s", default().sstb(20_480)),
        ("-l 1", default().level(1)),
        ("--codecs lz4,deflate", default().codecs("lz4,deflate".parse().unwrap())),
        (
            "--codecs native --filters none",
            default().codecs(hydra::CodecSet::native()).filters(hydra::FilterSet::none()),
        ),
        ("--chunk-size 64k", default().chunk_size(65_536)),
        ("--chunk-size 0.1MB", default().chunk_size(100_000)),
    ] {
        assert!(
            dir.pipe(&format!("c {arguments}"), &raw).ok() == hydra::compress(&raw, &options).unwrap(),
            "{arguments}"
        );
    }
}

#[test]
fn a_target_holds_across_all_inputs_and_its_sstb_can_be_pinned() {
    let dir = with_assets();
    let (small, fast) = (totals(&dir, "--sstb 0"), totals(&dir, "--sstb 1000000"));
    let (size, speed) = ((small.compressed_bytes() + fast.compressed_bytes()) / 2, small.modeled_speed() * 2);

    let (stream, stderr) = outputs(&dir, &format!("--target-size {size}"));
    assert!((small.compressed_bytes() + 1..=size).contains(&(stream.len() as u64)), "{size}: {stderr}");
    let sstb = stderr.strip_prefix("chose --sstb ").unwrap().split(':').next().unwrap();
    assert!(outputs(&dir, &format!("--sstb {sstb}")).0 == stream);

    let info = totals(&dir, &format!("--target-speed {speed}B/s"));
    assert!(info.modeled_speed() >= speed && info.compressed_bytes() < fast.compressed_bytes());
}

#[test]
fn a_target_works_on_a_pipe() {
    let stream = Sandbox::new().pipe("c -q --target-size 30kB", &text()).ok();
    assert!(stream.len() <= 30_000);
    assert_eq!(hydra::decompress(&stream).unwrap(), text());
}

#[test]
fn a_target_gives_the_same_bytes_without_a_folder_for_temporary_files() {
    let (dir, arguments) = (with_assets(), "c -q -r -c x --chunk-size 32K --target-size 200kB");
    let compressed_again = Outcome::of(dir.command(arguments).env("TMPDIR", dir.path("missing"))).ok();
    assert!(dir.run(arguments).ok() == compressed_again);
}

#[test]
fn no_search_is_made_for_outputs_that_all_exist() {
    let dir = Sandbox::new();
    dir.write("a.hyd", "old");
    assert!(!dir.run("c --target-size 30kB a").exits(1, "a.hyd already exists").contains("chose"));
    assert_eq!(dir.read("a.hyd"), b"old");
}

#[test]
fn an_unreachable_target_writes_nothing_and_states_the_range() {
    let dir = with_assets();
    let before = dir.listing();
    for target in ["--target-size 1kB", "--target-speed 5000GB/s"] {
        dir.run(&format!("c -r --rm x {target}")).exits(1, "out of reach: the range is from ");
        assert_eq!(dir.listing(), before);
    }
}

#[test]
fn info_agrees_with_the_library_and_its_blocks_add_up() {
    let dir = Sandbox::new();
    dir.write("a", Sample::Pack.generate(200_000, 1));
    dir.run("c --chunk-size 64K a").ok();
    let (info, json) = (hydra::inspect(&dir.read("a.hyd")).unwrap(), dir.run("info --json --blocks a.hyd").json());
    assert_eq!(json["raw_bytes"], 200_000);
    assert_eq!(json["compressed_bytes"], dir.read("a.hyd").len());
    assert_eq!(json["modeled_cycles"], info.modeled_cycles());
    let chunks = hydra::chunks(&dir.read("a.hyd")).unwrap();
    assert!(info.scratch_bytes() > 0 && json["scratch_bytes"] == info.scratch_bytes());
    assert_eq!(json["largest_chunk_raw_bytes"], 64 << 10);
    assert_eq!(json["largest_chunk_compressed_bytes"], chunks.iter().map(hydra::Chunk::compressed_len).max().unwrap());
    let blocks = json["blocks"].as_array().unwrap();
    assert_eq!(blocks.iter().map(|block| block["raw_bytes"].as_u64().unwrap()).sum::<u64>(), 200_000);
    assert!(dir.run("info --json a.hyd").json().get("blocks").is_none());

    let table = dir.run("info --blocks a.hyd").text();
    for (line, block) in table.lines().skip(1).zip(blocks) {
        assert!(line.contains(block["codec"].as_str().unwrap()) && line.ends_with(block["filter"].as_str().unwrap()));
    }
    assert!(table.contains("1 frame, 4 chunks") && table.contains("largest chunk   65536 bytes raw"));
}

#[test]
fn a_profile_steers_the_choice_in_every_encoding_that_editors_save() {
    let dir = Sandbox::new();
    dir.run("c --codecs zstd a").ok();
    let profile = "# zstd is slow on this caf\u{e9}'s console\r\n[cycles]\r\nzstd_byte = 1000\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{profile}").encode_utf16().flat_map(bytes).collect();
    let latin1 = profile.chars().map(|c| c as u8).collect();
    let saved: [Vec<u8>; 5] =
        [profile.into(), format!("\u{feff}{profile}").into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin1];
    for bytes in saved {
        dir.write("m.toml", bytes);
        assert!(dir.run("c -c --codecs zstd --machine m.toml a").ok().len() > text().len());
        assert!(dir.run("info --json --machine m.toml a.hyd").json()["modeled_cycles"].as_u64() > Some(40_000_000));
    }
}

#[test]
fn a_machine_is_a_name_or_a_blend_unless_a_file_has_that_name() {
    let dir = Sandbox::new();
    dir.run("c a").ok();
    let cycles = |machine: &str| {
        dir.run(&format!("info --json --machine {machine} a.hyd")).json()["modeled_cycles"].as_u64().unwrap()
    };
    let (fast, slow) = (cycles("x86-avx2"), cycles("portable"));
    assert!(2 * fast < slow);
    assert!(cycles("x86-avx2=3,portable=1").abs_diff((3 * fast + slow) / 4) < fast / 100);
    dir.write("portable", "[cycles]\nchunk = 4000000\n");
    assert!(cycles("portable") > 4_000_000);
    dir.run("c -f --machine avx a")
        .exits(1, "avx: no such file, and unknown machine \"avx\": the names are x86-avx512");
    dir.run("c -f --machine wasm=0.5,arm64=x a").exits(1, "the weight of arm64 must be a number");
}

#[test]
fn a_wrong_profile_is_named_with_its_line_and_key() {
    let dir = Sandbox::new();
    dir.write("m.toml", "[cycles]\nchunk = 1\nraw_byte = -2\n");
    for command in ["c", "info", "bench"] {
        dir.run(&format!("{command} --machine m.toml a")).exits(1, "m.toml: line 3, key `raw_byte`: ");
    }
    dir.run("c --machine missing.toml a").exits(1, "missing.toml: ");
    assert_eq!(dir.listing(), "a m.toml");
}
