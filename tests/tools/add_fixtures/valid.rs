//! The valid golden files.

use crate::{LIKE_A_DICTIONARY, zstd_match};
use hydra::{CodecSet, FilterSet, Options};
use hydra_reference::undo_filter;
use hydra_samples::{Rng, Sample};
use hydra_tests::dice::Dice;
use hydra_tests::fields;
use hydra_tests::forge::*;
use hydra_tests::writer::{Coder, Coders, Section, Token};

type Add<'a> = &'a mut dyn FnMut(&str, Vec<u8>);

pub fn each(add: Add) {
    encoded(add);
    frames(add);
    stock_codecs(add);
    sections(add);
    limits(add);
    coders(add);
    filters(add);
    fields(add);
}

/// What the encoder of the day wrote.
fn encoded(add: Add) {
    let options = || Options::default().sstb(0).level(9).threads(1);
    let text = Sample::Markup.generate(2000, 1);
    for codec in CodecSet::all().names() {
        let raw = if codec == "run" { &[7; 2000] } else { &text[..] };
        let options = options().codecs(codec.parse().unwrap()).filters(FilterSet::none());
        add(&format!("encoded-{codec}"), hydra::compress(raw, &options).unwrap());
    }
    use Sample::*;
    for sample in [Text, Vertices, Indices16, Stereo16, Rgb, Bc1, Bc3, Bc5, X86, Arm64, ShortPeriods, NearRepeats] {
        let packed = hydra::compress(&sample.generate(8192, 1), &options().codecs(CodecSet::native()));
        add(&format!("encoded-{}", sample.name()), packed.unwrap());
    }
    add("encoded-chunks", hydra::compress(&Markup.generate(3500, 2), &options().chunk_size(1024)).unwrap());
}

fn frames(add: Add) {
    let chunks = [plain_chunk(b"one "), chunk(70_000, &last_block(RUN, b"-")), plain_chunk(b" three")];
    let example = single(7, &[block(RUN, 5, b"a"), last_block(RAW, b"hi")].concat());
    add("frame-empty", frame(0x10, &[0]));
    add("frame-example", example.clone());
    add("frame-indexed", indexed(&chunks));
    add("frame-indexed-one-chunk", indexed(&chunks[..1]));
    add("frame-indexed-130-chunks", indexed(&(0..130).map(|byte| plain_chunk(&[byte])).collect::<Vec<_>>()));
    add("frame-skippable", skippable(b"a note"));
    let frames = [skippable(b""), example.clone(), frame(0x10, &[0]), indexed(&chunks), skippable(b"\x8f?"), example];
    add("frame-concatenated", frames.concat());
    add("frame-length-127-and-128", [115, 116].map(|len| frame(0x10, &plain_chunk(&vec![1; len]).bytes)).concat());
    add("chunk-longest", single(1 << 26, &last_block(RUN, b"z")));
    let blocks = (0..1365).map(|index| block(RAW, 1, &[index as u8])).chain([last_block(RAW, b"!")]);
    add("chunk-longest-blocks", single(1366, &blocks.collect::<Vec<_>>().concat()));
}

fn stock_codecs(add: Add) {
    let history = block(RAW, 20, b"twenty bytes of text");
    let lz4 = last_block(LZ4, b"\x0f\x14\x00\xff\x00\xc0twelve bytes");
    add("lz4-history", single(20 + 274 + 12, &[&history[..], &lz4].concat()));
    add("zstd-history", single(36, &[history, last_block(ZSTD, &zstd_match(20))].concat()));
    let blocks = [block(RAW, 20, LIKE_A_DICTIONARY), last_block(ZSTD, &zstd_match(19))];
    add("zstd-history-like-a-dictionary", single(36, &blocks.concat()));
    add("zstd-raw-run-and-empty-blocks", single(7, &last_block(ZSTD, b"\x10\0\0hi\x2a\0\0!\x01\0\0")));
    add("deflate-stored", single(2, &last_block(DEFLATE, b"\x01\x02\x00\xfd\xffhi")));
    add("brotli-stored", single(2, &last_block(BROTLI, b"\x10\x00\x10hi\x03")));
}

fn token(literals: usize, len: usize, reach: u8, value: usize) -> Token {
    Token { literals, len, reach, value }
}

/// A chunk of `history` bytes, of which only the ends vary, then one block of `sections`.
fn splitlz(history: usize, sections: &[Section], coders: &[Coder]) -> Vec<u8> {
    let (mut rng, mut coders) = (Rng::new(1), Coders::new(coders, 1));
    let mut noise = |len: usize| block(RAW, len as u64, &rng.bytes(len));
    let mut blocks = match history {
        0 => vec![],
        1..=600 => noise(history),
        _ => [noise(300), block(RUN, history as u64 - 600, b"."), noise(300)].concat(),
    };
    let payload: Vec<u8> = sections.iter().flat_map(|section| section.write(&mut coders)).collect();
    blocks.extend(last_block(SPLITLZ, &payload));
    single((history + sections.iter().map(Section::output_len).sum::<usize>()) as u64, &blocks)
}

fn sections(add: Add) {
    let mut rng = Rng::new(2);
    let mut with = |tokens: &[Token]| {
        Section::plain(tokens, &rng.bytes(tokens.iter().map(|token| token.literals).sum::<usize>() + 5))
    };
    let mut add = |name: &str, history: usize, sections: &[Section]| {
        add(&format!("splitlz-{name}"), splitlz(history, sections, &[]));
    };
    add("literals-only", 0, &[with(&[])]);
    add("matches-only", 9, &[Section::plain(&[token(0, 30, 3, 8)], &[])]);
    add("offset-last", 0, &[with(&[token(1, 4, 0, 0), token(5, 3, 1, 10), token(1, 9, 0, 0)])]);
    add("offset-near", 249, &[with(&[token(0, 9, 1, 255), token(1, 5, 1, 7), token(2, 40, 1, 20)])]);
    add("offset-middle", 1 << 16, &[with(&[token(0, 9, 2, 0xffff), token(1, 5, 2, 0), token(2, 8, 2, 0x102)])]);
    add("offset-far", 0x10280, &[with(&[token(0, 9, 3, 0x10203), token(1, 5, 3, 0), token(2, 8, 3, 0x102)])]);
    let recent = (0..7).flat_map(|v| [token(1, 4, 1, v), token(0, 3, 2, 20 + v), token(2, 2, 0, 0)]);
    let recent = with(&recent.collect::<Vec<_>>());
    add("offset-recent", 100, &[recent.clone(), Section { scale: 3, ..recent }]);
    add("overlaps", 40, &[with(&(1..=40).map(|offset| token(1, 2 * offset + 30, 1, offset + 6)).collect::<Vec<_>>())]);
    let lengths = [(2, 16), (3, 17), (254, 254), (255, 255), (0, 256), (400, 20_000), (0, 3_000_000)];
    add("excesses", 0, &[with(&lengths.map(|(literals, len)| token(literals, len, 1, 8)))]);

    let mixed =
        with(&[token(9, 4, 0, 0), token(20, 17, 1, 8), token(2, 3, 2, 5), token(3, 5, 3, 40), token(0, 2, 1, 1)]);
    let lanes = |lanes: u8, period: usize| {
        let map = (0..period).map(|place| (place * 11 % usize::from(lanes)) as u8).collect();
        Section { lanes, map, ..mixed.clone() }
    };
    add("scaled", 0, &[Section { scale: 4, ..mixed.clone() }]);
    add("difference", 0, &[Section { difference: true, ..mixed.clone() }]);
    add("difference-before-the-chunk", 2, &[Section { difference: true, scale: 6, ..mixed.clone() }]);
    add("lanes", 7, &[lanes(2, 2), lanes(3, 5), lanes(8, 256), lanes(8, 3)]);
    add("lanes-without-literals", 9, &[Section { tokens: vec![token(0, 9, 0, 0)], literals: vec![], ..lanes(2, 3) }]);
    let mode = |mode: u8| Section {
        difference: mode & 8 != 0,
        scale: if mode & 16 != 0 { 3 } else { 1 },
        ..lanes(mode % 8 + 1, usize::from(mode) + 2)
    };
    add("every-mode", 0, &(0..32).map(mode).collect::<Vec<_>>());
}

fn limits(add: Add) {
    let largest = Section { difference: true, ..Section::plain(&[token(4, 17, 3, 2); 32_768], &[1; 131_072]) };
    let in_lanes = Section { lanes: 8, map: (0..8).collect(), ..largest.clone() };
    add("splitlz-largest-sections", splitlz(0, &[largest, in_lanes], &[Coder::Run]));
    let farthest = Section::plain(&[token(0, 99, 3, 0xff_ffff), token(1, 99, 2, 0xffff), token(0, 9, 1, 255)], b"ab");
    add("splitlz-farthest-offsets", splitlz(1 << 24, &[Section { scale: 256, ..farthest }], &[]));
}

fn coders(add: Add) {
    use Coder::*;
    let mut rng = Rng::new(3);
    let mut literals = |len: usize, alphabet: usize| {
        Section::plain(&[], &(0..len).map(|_| b'a'.wrapping_add(rng.rank(alphabet) as u8)).collect::<Vec<_>>())
    };
    add("coder-run", splitlz(0, &[literals(1000, 1)], &[Run]));
    add("coder-huffman-example", single(4, &last_block(SPLITLZ, &[0, 0, 4, 2, 0x22, 0x97, 9])));
    add(
        "coder-huffman",
        splitlz(0, &[1, 2, 3, 7, 16, 40, 100, 256].map(|alphabet| literals(150, alphabet)), &[Huffman]),
    );
    let every_byte = Section::plain(&[], &(0..=255).collect::<Vec<_>>());
    add("coder-huffman-every-byte", splitlz(0, &vec![every_byte; 4], &[Huffman]));
    add("coder-sparse", splitlz(0, &[literals(1, 1), literals(64, 2), literals(301, 3)], &[Sparse]));
    add("coder-split", splitlz(0, &[literals(257, 9), literals(1024, 9)], &[Split]));
    let nested = [1, 2, 3, 1, 2, 3, 1, 2].map(|alphabet| literals(1100, alphabet));
    add("coder-nested", splitlz(0, &nested, &[Run, Huffman, Sparse, Split]));
    let tokens: Vec<_> =
        (0..1200).map(|_| token(3 + rng.rank(2), 17 + rng.rank(2), rng.below(4) as u8, 7 + rng.rank(2))).collect();
    let section = Section { lanes: 2, map: vec![0, 1], ..Section::plain(&tokens, &[5; 4800]) };
    add("coder-in-every-stream", splitlz(20, &[section], &[Run, Huffman, Sparse, Split]));
}

/// For each filter, a block in every mode. All but the first copy their stored bytes from the history.
fn filters(add: Add) {
    let mut rng = Rng::new(4);
    let noise = rng.bytes(1021);
    let code = noise.iter().map(|&byte| [0xE8, 0xE9, 0, 0xFF, 0x89, 0x8B, 0x8D, 0x8F, 5, 0x3D, byte][rng.below(11)]);
    let code: Vec<u8> = code.collect();
    let origins = [[0; 4], [3, 1, 0, 0], [0xfd, 0xff, 0xff, 0xff]].map(Vec::from);
    let codes = [64, 128].map(|len| rng.bytes(len).into_iter().map(|code| code - u8::from(code == 128)).collect());
    let modes = |tails: &[Vec<u8>]| {
        tails.iter().flat_map(|tail| (0..=255).map(move |mode| [&[mode], &tail[..]].concat())).collect::<Vec<_>>()
    };
    let escapes = noise.iter().map(|&byte| if byte % 5 == 0 { 0xC0 | byte & 1 } else { byte }).collect();
    let predictors = [(0, 0, 100), (1, 15, 228), (2, 8, 228), (0xBB, 12, 100), (4, 1, 100), (0x45, 11, 228)]
        .map(|(form, precision, len)| [&[form, precision, 0, 23, 8, 5], &noise[..len]].concat());
    let words = |bytes: &[u8]| noise.iter().map(|&byte| bytes[usize::from(byte) % bytes.len()]).collect();
    let floats = words(&[0x3F, 0x3F, 0x3F, 0x3C, 0x3D, 0x3E, 0x3E, 0xBE, 0x7F, 0x80, 0xFF, 0]);
    let steps = [(0xFF_FFFF, 1.0 / 32_767.0), (9, 1.0), (500, 1.0 / 4_294_967_296.0), (0, 0.5)]
        .map(|(count, step): (u32, f64)| [&[0xCF, 0x0F], &count.to_le_bytes()[..3], &step.to_le_bytes()].concat());
    let records = words(&[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]);
    let filters = [
        (1, "records", &noise, modes(&[1, 2, 3, 4, 8, 13, 32, 300].map(|columns: u16| columns.to_le_bytes().into()))),
        (2, "audio", &noise, modes(&codes)),
        (3, "pixels", &noise, modes(&[vec![96, 0, 0], vec![47, 1, 0]])),
        (4, "texture", &noise, modes(&[vec![]])),
        (5, "x86", &code, modes(&origins)),
        (6, "arm64", &Sample::Arm64.generate(1021, 1), origins.to_vec()),
        (
            8,
            "a64",
            &noise,
            origins.iter().zip([[0, 0], [255, 3], [88, 2]]).map(|(o, f)| [&o[..], &f].concat()).collect(),
        ),
        (9, "spirv", &escapes, [0u32, 1, 33, 500, 0xFF_FFFF].map(|words| words.to_le_bytes()[..3].into()).into()),
        (10, "pcm", &noise, predictors.into()),
        (11, "floats", &floats, steps.into()),
        (
            12,
            "unwind",
            &records,
            [[0, 0, 255, 255], [7, 0, 3, 0], [0; 4], [255; 4], [1, 1, 0, 1]].map(Vec::from).into(),
        ),
    ];
    for (id, name, stored, mut all_params) in filters {
        all_params.retain(|params| undo_filter(id, params, &[0], 0).is_ok());
        let (mut blocks, mut raw_len) = (filtered(id, &all_params[0], &block(RAW, 1021, stored)), 1021);
        for params in &all_params {
            let len = rng.between(2000, 3000);
            let copy = Section::plain(&[token(0, len, 2, 1020)], &[]).write(&mut Coders::new(&[], 0));
            blocks.extend(filtered(id, params, &block(SPLITLZ, len as u64, &copy)));
            raw_len += len as u64;
        }
        blocks.extend(filtered(id, &all_params[0], &last_block(RAW, b"!")));
        add(&format!("filter-{name}"), single(raw_len + 1, &blocks));
    }
    add("filter-longest-block", single(1 << 20, &filtered(1, &[6, 255, 255], &last_block(RUN, &[3]))));
}

/// For each format, a class in every layout, and what the encoder of the day made of a texture.
fn fields(add: Add) {
    use Sample::*;
    for (format, sample) in (0..).zip([Bc7, Bc6h, Astc, Etc2, Etc2Alpha]) {
        let (layouts, mut blocks, mut raw_len) = (fields::layouts(format), Vec::new(), 0);
        let mut dice = Dice::new(sample.name().as_bytes());
        for layouts in layouts.chunks(12).chain(layouts.chunks(1).take(3)) {
            let (params, stored) = fields::block(&mut dice, format, layouts, 2);
            blocks.extend(filtered(fields::ID, &params, &block(RAW, stored.len() as u64, &stored)));
            raw_len += stored.len() as u64;
        }
        blocks.extend(filtered(fields::ID, &[format], &last_block(RAW, b"!")));
        add(&format!("filter-fields-{}", sample.name()), single(raw_len + 1, &blocks));
        let options = Options::default().sstb(0).level(9).threads(1).codecs(CodecSet::native());
        add(&format!("encoded-{}", sample.name()), hydra::compress(&sample.generate(12_000, 1), &options).unwrap());
    }
}
