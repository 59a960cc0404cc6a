//! Fills `fuzz/corpus/` with first inputs, made from the golden files and from generated data.

use hydra_lz::Block;
use hydra_samples::{Rng, Sample};
use hydra_tests::dice::Dice;
use hydra_tests::{fields, golden, headers, round_trip, splitlz, text};
use std::fs;

fn add(target: &str, input: &[u8]) {
    let folder = golden::folder().with_file_name("fuzz").join("corpus").join(target);
    fs::create_dir_all(&folder).unwrap();
    if input.len() <= 8192 {
        fs::write(folder.join(format!("seed-{:08x}", crc32fast::hash(input))), input).unwrap();
    }
}

fn add_payload(history: usize, payload: &[u8]) {
    add("splitlz", &[&[0], &(history as u16).to_le_bytes()[..], &[0, 0], payload].concat());
}

fn main() {
    for golden::Golden { stream, .. } in ["valid", "invalid"].into_iter().flat_map(golden::load) {
        add("frame", &[&[1], &stream[..]].concat());
        let Ok(&[chunk]) = hydra::chunks(&stream).as_deref() else { continue };
        let mut blocks = &stream[chunk.compressed_range().start as usize..chunk.compressed_range().end as usize - 4];
        for _length in 0..2 {
            while blocks.split_off_first().is_some_and(|&byte| byte > 127) {}
        }
        add("frame", &[&[2], &(chunk.raw_len() as u16).to_le_bytes()[..], blocks].concat());
        if let [8, payload @ ..] = blocks {
            add_payload(0, payload);
        }
    }
    for (sample, level) in Sample::ALL.iter().flat_map(|sample| [(sample, 1), (sample, 6)]) {
        let block = Block { chunk: &sample.generate(3000, 1), start: 500, end: 3000, stride: 4 };
        add_payload(500, &round_trip::check_splitlz(&[block], level, 0)[0]);
    }
    for golden::Golden { stream, .. } in ["packs", "invalid-packs"].into_iter().flat_map(golden::load) {
        add("pack", &[&[0], &stream[..]].concat());
    }
    add("pack", "\u{4}a/b.txt\na/con.c\nb\nc:/\u{e9} \n../COM1".as_bytes());
    add("pack", "\u{4}a/b.txt\na/icon.c\nb\nc/\u{e9}".as_bytes());
    for golden::Golden { name, stream, .. } in ["based", "invalid-based"].into_iter().flat_map(golden::load) {
        let base = golden::base_of(&name);
        add("base", &[&[7], &(base.len() as u16).to_le_bytes()[..], &base, &stream].concat());
    }
    headers::files(4200).iter().for_each(|file| add("headers", &file[..file.len().min(1000)]));
    text::examples().iter().for_each(|text| add("headers", format!("#{text}").as_bytes()));
    let mut rng = Rng::new(1);
    for round in 0..200 {
        let input = rng.bytes(200);
        ["splitlz", "filters", "round_trip", "pack", "base", "dense"]
            .into_iter()
            .for_each(|target| add(target, &input));
        if round < 24 {
            add("headers", &fields::header(&mut Dice::new(&input)));
        }
        let case = splitlz::Case::valid(&mut Dice::new(&input));
        add_payload(case.history.len(), &case.payload);
    }
}
