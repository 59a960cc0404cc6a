//! The golden dictionaries and old files, and the files that need them. Each file's name starts with its base's.

use hydra::{Base, CodecSet, Options};
use hydra_reference::Reference;
use hydra_samples::Sample;
use hydra_tests::forge::{RAW, RUN, block, last_block, single};
use hydra_tests::forge_base::{PRESET, Section, dictionary_header, patch};
use hydra_tests::golden::base_of;

const FOX: &[u8] = b"the quick brown fox jumps over the dog";

pub fn each_base(add: &mut dyn FnMut(&str, Vec<u8>)) {
    let samples: Vec<_> = (0..30).map(|seed| Sample::Markup.generate(1000, seed)).collect();
    add("trained", hydra::train(&samples, 6000).unwrap());
    add("none", Vec::new());
    add("fox", FOX.to_vec());
    add("code", Sample::X86.generate(6000, 1));
    // Each head takes 15 bits: 7 that say whether it is a match, and its value. Lengths take 8 bits, and places 31.
    let heads: Vec<u8> = (0..128).flat_map(|index| [if index == 0 { 0x0F } else { 0x1F }, 0]).collect();
    let tables = [heads.clone(), heads, [8 * 8, 0].repeat(128), [31 * 8, 0].repeat(128)].concat();
    add("flat", [&b"\x8fHYC\x04"[..], &[2, 3].repeat(5), &tables, FOX].concat());
    add("wide", [&b"\x8fHYC\x04"[..], &[3, 3].repeat(5), &tables, FOX].concat());
    add("tableless", [&b"\x8fHYC\x02"[..], &[2, 3].repeat(5), &tables[..512]].concat());
}

/// A head of the dictionary `flat`, and for a match its length and place.
#[derive(Clone, Copy)]
enum Head {
    Literal(u8),
    Match(u64, u64, u64),
}
use Head::{Literal, Match};

fn payload(batches: &[&[Head]]) -> Vec<u8> {
    let mut fields = Vec::new();
    for batch in batches {
        fields.push((batch.len() as u64 - 1, 10));
        fields.extend(batch.iter().map(|head| match *head {
            Literal(byte) => (u64::from(byte) << 7 | 1, 15),
            Match(kind, ..) => (kind << 7, 15),
        }));
        for head in *batch {
            if let Match(kind, len, place) = *head {
                fields.extend([(len - 2, 8), (place, if kind == 4 { 0 } else { 31 })]);
            }
        }
    }
    let bits: Vec<u64> =
        fields.iter().flat_map(|&(value, width)| (0..width).map(move |bit| value >> bit & 1)).collect();
    bits.chunks(8).map(|byte| byte.iter().rfold(0, |byte, &bit| byte << 1 | bit as u8)).collect()
}

fn preset(base: &str, raw_len: u64, payload: &[u8]) -> Vec<u8> {
    single(raw_len, &[dictionary_header(&base_of(base)), last_block(PRESET, payload)].concat())
}

/// A patch whose checksum is right if its script is valid.
fn scripted(base: &str, raw_len: usize, sections: &[Section], rest: &[u8]) -> Vec<u8> {
    let (old, script) =
        (base_of(base), sections.iter().flat_map(Section::bytes).chain(rest.to_vec()).collect::<Vec<_>>());
    let lens = [script.len(), sections.iter().map(Section::streams_len).sum()];
    let stream = |crc| patch(&old, raw_len, lens, crc, &last_block(RAW, &script));
    let mut reference = Reference { base: Some(old.clone()), ..Reference::default() };
    let _ = reference.decode(&stream(0), usize::MAX);
    stream(reference.patched_crc)
}

fn section(build: impl FnOnce(&mut Section)) -> Section {
    let mut section = Section::default();
    build(&mut section);
    section
}

fn example() -> Section {
    section(|section| {
        section.cover(b"> ", 38, 0, -2);
        section.edit(10, 1);
    })
}

/// A cover of `code` whose sites have the guess `first`, and then each kind in turn.
fn with_sites(first: u8) -> Vec<u8> {
    let with_guesses = |count: u8, first: u8| {
        let section = section(|section| {
            section.cover(b"", 600, 0, 700);
            section.move_sites_of_last();
            (0..count).for_each(|site| section.guess(if site == 0 { first } else { 3 - site % 4 }, -77));
        });
        scripted("code", 600, &[section], b"")
    };
    let is_valid = |&count: &u8| hydra_tests::base::check(&with_guesses(count, 3), &base_of("code"), 600).is_ok();
    with_guesses((4..100).find(is_valid).unwrap(), first)
}

pub fn each_valid(add: &mut dyn FnMut(&str, Vec<u8>)) {
    let options = Options::default().level(9).sstb(0).codecs(CodecSet::native());
    let with_dictionary = |name: &str| options.clone().base(&Base::dictionary(base_of(name)).unwrap());
    let (markup, only_preset) = (Sample::Markup.generate(2500, 77), "preset".parse().unwrap());
    add("none-encoded", hydra::compress(&markup, &options.clone().codecs(only_preset)).unwrap());
    add("trained-encoded", hydra::compress(&markup, &with_dictionary("trained").codecs(only_preset)).unwrap());
    add("trained-chunks", hydra::compress(&markup, &with_dictionary("trained").chunk_size(1024)).unwrap());
    add(
        "fox-content",
        hydra::compress(&[FOX, b" and ", FOX].concat(), &with_dictionary("fox").codecs(only_preset)).unwrap(),
    );
    add("fox-unused", single(5, &[dictionary_header(FOX), last_block(RUN, b"a")].concat()));
    let kinds =
        [Match(1, 5, 33), Literal(b'_'), Match(2, 5, 1), Match(0, 70, 2), Match(3, 3, 1), Literal(0), Match(4, 4, 0)];
    add("flat-kinds", preset("flat", 89, &payload(&[&kinds])));
    add(
        "flat-batches",
        preset("flat", 1284, &payload(&[&[Literal(0xff); 1024], &[Match(4, 257, 0)], &[Literal(1); 3]])),
    );
    let after_history = [block(RAW, 3, b"abc"), last_block(PRESET, &payload(&[&[Match(0, 9, 2), Match(0, 3, 14)]]))];
    add("flat-history", single(15, &[dictionary_header(&base_of("flat")), after_history.concat()].concat()));

    let code = base_of("code");
    let new = [&code[3000..5000], &Sample::Text.generate(700, 1), &code[..2000], b"!", &code[2001..3000]].concat();
    add("code-encoded", hydra::compress(&new, &options.clone().base(&Base::old(code)).chunk_size(4096)).unwrap());
    add("code-sites", with_sites(3));
    add("fox-example", scripted("fox", 40, &[example()], b""));
    add("fox-no-section", scripted("fox", 3, &[], b"new"));
    let carries = section(|section| {
        section.cover(b"", 30, 0, 4);
        [(0, 0x80), (0, 0x7f), (24, 0xff), (2, 0x7f)].into_iter().for_each(|(skip, edit)| section.edit(skip, edit));
    });
    add("fox-carries", scripted("fox", 32, &[carries], b".."));
    let far_and_back = section(|section| {
        [(0, 2000), (1, 5), (0, 1000), (2, -1)].into_iter().for_each(|(age, step)| section.cover(b"-", 20, age, step))
    });
    let later = section(|section| section.cover(b"", 50, 3, 9));
    add("code-sections", scripted("code", 135, &[far_and_back, later], b"."));
}

pub fn each_invalid(add: &mut dyn FnMut(&str, &str, Vec<u8>)) {
    add("fox-other-dictionary", "needs-base the dictionary with the XXH64 ef46db3751d8e999", preset("none", 1, b"x"));
    add("none-other-old-file", "needs-base the old file", scripted("fox", 40, &[example()], b""));
    let header = "corrupt a base's header does not fit";
    add("fox-header-cut", header, single(1, &dictionary_header(FOX)[..5]));
    add("fox-header-alone", header, single(1, &dictionary_header(FOX)));
    add("fox-script-empty", header, patch(FOX, 5, [0, 0], 0, &last_block(RUN, b"a")));
    add("fox-script-too-long", header, patch(FOX, 5, [1 << 30, 0], 0, &last_block(RUN, b"a")));
    add("fox-streams-too-long", header, patch(FOX, 5, [5, 6], 0, &last_block(RUN, b"a")));
    let twice = [dictionary_header(FOX), dictionary_header(FOX), last_block(RUN, b"a")].concat();
    add("fox-header-twice", "unsupported codec 61", single(1, &twice));

    let (range, end) = ("corrupt out of range", "corrupt does not end with its block");
    let mut add_flat =
        |name: &str, error, raw_len, heads: &[Head]| add(name, error, preset("flat", raw_len, &payload(&[heads])));
    add_flat("flat-kind", range, 2, &[Match(5, 2, 0)]);
    add_flat("flat-source-before-start", range, 2, &[Match(0, 2, 38)]);
    add_flat("flat-source-here", range, 2, &[Match(2, 2, 0)]);
    add_flat("flat-source-leaves-content", range, 3, &[Match(1, 3, 1)]);
    add_flat("flat-match-too-long", range, 2, &[Match(1, 3, 9)]);
    add_flat("flat-literal-too-many", range, 1, &[Literal(1), Literal(2)]);
    let one = payload(&[&[Literal(1)]]);
    add("flat-cut", end, preset("flat", 1, &one[..3]));
    add("flat-left-over", end, preset("flat", 1, &[&one[..], &[0]].concat()));
    add("flat-padding", end, preset("flat", 1, &[&one[..3], &[0x80]].concat()));
    add("wide-numbers", range, preset("wide", 2, &[0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0]));
    add("tableless-block", range, preset("tableless", 1, &one));

    let script = "corrupt a patch's script does not fit";
    let changed = |change: &dyn Fn(&mut Section)| {
        let mut section = example();
        change(&mut section);
        scripted("fox", 40, &[section], b"")
    };
    let lone = |len, step| scripted("fox", 30, &[section(|section| section.cover(b"", len, 0, step))], b"");
    add("fox-cover-before-start", script, lone(30, -1));
    add("fox-cover-past-end", script, lone(30, 9));
    add("fox-cover-too-long", script, lone(31, 0));
    add("fox-too-short", script, lone(29, 0));
    add("fox-cover-empty", script, changed(&|section| section.cover(b"", 0, 0, 0)));
    add("fox-edit-past-covers", script, changed(&|section| section.edit(27, 1)));
    add("fox-guess-left-over", script, changed(&|section| section.guess(0, 0)));
    add("fox-origin-missing", script, changed(&|section| section.streams[2].clear()));
    add("fox-gap-too-long", script, changed(&|section| section.streams[0] = vec![0xff, 0xff, 0xff, 0xff, 0x7f]));
    add("fox-number-padded", script, changed(&|section| section.streams[5] = vec![0x8a, 0]));
    // The second section is longer than what it stands for, so the first would overwrite it.
    let covering = |len, step| section(|section| section.cover(b"", len, 0, step));
    add("fox-not-in-place", script, scripted("fox", 31, &[covering(30, 0), covering(1, 0)], b""));
    add("fox-streams-length", script, patch(FOX, 40, [14, 11], 0, &last_block(RAW, &example().bytes())));
    let huge = [block(RAW, 9, &[0x80, 0x80, 0x1c, 0, 0, 0, 0, 0, 0]), last_block(RUN, &[0])].concat();
    add("fox-section-too-long", script, patch(FOX, 500_000, [458_761; 2], 0, &huge));
    add("code-guess", script, with_sites(4));
    add(
        "fox-crc",
        "corrupt the patched bytes are wrong",
        patch(FOX, 40, [14, 12], 0, &last_block(RAW, &example().bytes())),
    );
}
