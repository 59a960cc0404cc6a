//! `bench` and `calibrate`. Nothing here depends on how fast anything runs.

use crate::sandbox::{Sandbox, text};
use hydra_model::{Machine, Unit, score::Point};

#[test]
fn bench_reports_every_contestant() {
    let dir = Sandbox::new();
    dir.write("x/b", "another file");
    dir.write("x/empty", "");
    let json = dir.run("bench --rounds 1 --sstb 0,4096 --weissman 10:inf --json a x").json();
    assert_eq!(json["raw_bytes"], text().len() + 12);
    let rows = json["rows"].as_array().unwrap();
    let names: Vec<_> = rows.iter().map(|row| row["name"].as_str().unwrap()).collect();
    assert_eq!(names.join(" "), "memcpy lz4 lz4hc-12 zstd-3 zstd-19 deflate-9 brotli-9 xz-6 hydra-0 hydra-4096");
    for row in rows {
        let number = |key: &str| row[key].as_f64().unwrap();
        let score = Point { ratio: number("ratio"), speed: number("decode_mb_per_s") }.weissman(10.0, f64::INFINITY);
        assert!((score - number("weissman")).abs() < 1e-6);
        assert_eq!(row["modeled_mb_per_s"].is_null(), row["sstb"].is_null());
    }
    let memory = |index: usize| rows[index]["decoder_memory_bytes"].as_u64().unwrap();
    assert_eq!([0, 1, 2].map(memory), [0; 3]);
    assert!((3..8).all(|peer| memory(peer) > 5000), "a peer's tables are not counted");
    let packed = hydra::compress(&text(), &hydra::Options::default().sstb(0)).unwrap();
    assert!(memory(8) > 0 && memory(8) >= hydra::inspect(&packed).unwrap().scratch_bytes());
    let size = |raw: &[u8]| hydra::compress(raw, &hydra::Options::default().sstb(0)).unwrap().len();
    assert_eq!(rows[8]["compressed_bytes"], size(&text()) + size(b"another file"));
    assert!(json["ties"].as_array().unwrap().iter().all(|tie| tie["sstb"].as_f64() > Some(0.0)));
}

#[test]
fn bench_prints_a_table_and_draws_a_chart() {
    let dir = Sandbox::new();
    let table = dir.run("bench --rounds 1 -l 1 --sstb 256 --peers memcpy,zstd-1 --chart c.svg").text();
    assert!(["generated data", "zstd-1", "hydra-256", "natural lambda"].iter().all(|part| table.contains(part)));
    dir.run("bench c.svg --chart c.svg").exits(1, "is the same file as the input");
    let chart = String::from_utf8(dir.read("c.svg")).unwrap();
    assert!(
        ["<svg", "decode speed (MB/s)", "disk speed (MB/s)", "zstd-1", "</svg>"]
            .iter()
            .all(|part| chart.contains(part))
    );
}

#[test]
fn nothing_is_measured_without_data() {
    let dir = Sandbox::new();
    dir.write("empty", "");
    dir.run("bench empty --chart c.svg").exits(1, "no data");
    dir.run("calibrate empty -o m.toml").exits(1, "no data");
    dir.run("calibrate a missing -o m.toml").exits(1, "missing");
    dir.run("calibrate -o a").exits(1, "already exists");
    assert_eq!(dir.listing(), "a empty");
}

#[test]
fn calibrate_writes_a_profile_that_the_other_commands_take() {
    let dir = Sandbox::new();
    for files in ["", "a"] {
        dir.run(&format!("calibrate --seconds 1 -f -o m.toml {files}")).exits(0, "Error on held-out samples: median ");
        let profile = String::from_utf8(dir.read("m.toml")).unwrap();
        assert!(profile.starts_with("# Measured by hydra "));
        assert!(Unit::ALL.iter().all(|unit| profile.contains(&format!("\n{} = ", unit.key()))));
        assert_ne!(&Machine::parse(&profile).unwrap(), Machine::built_in());
        assert_eq!(hydra::decompress(&dir.run("c -c --machine m.toml a").ok()).unwrap(), text());
    }
}
