//! Short files whose sizes, counts or names are false, under right checksums. Each must be refused in little memory.

use crate::forge::*;
use crate::forge_base::{PRESET, Section, dictionary_header, patch};
use crate::forge_pack::{Parts, file};
use hydra::{Base, CodecSet, FilterSet, Options};
use hydra_samples::Sample;

/// Added to a true number, the first leaves it true to a decoder that keeps 32 bits. The second is near every limit.
const EXCESSES: [u64; 2] = [1 << 32, 1 << 60];
/// More chunks than fit in 256 MB, and no more than `decompress` allows.
const MANY: usize = 12;

/// A file that is not what it says.
pub struct Forgery {
    /// What is false.
    pub name: String,
    /// The stream or the pack.
    pub bytes: Vec<u8>,
    /// The dictionary or the old file that a stream is decoded with.
    pub base: Vec<u8>,
    /// Words of the error.
    pub cause: &'static str,
}

fn forgery(name: impl Into<String>, bytes: Vec<u8>, cause: &'static str) -> Forgery {
    Forgery { name: name.into(), bytes, base: text(), cause }
}

fn text() -> Vec<u8> {
    Sample::Markup.generate(2000, 1)
}

/// Frames, those with a dictionary, and patches.
pub fn streams() -> Vec<Forgery> {
    [framing(), payloads(), dictionaries(), patches()].into_iter().flatten().collect()
}

fn framing() -> Vec<Forgery> {
    let (chunks, x) = ([plain_chunk(b"ab"), plain_chunk(b"cd")], last_block(RUN, b"x"));
    let lengths = |raw, stored| frame(0x10, &[varint(raw), varint(stored), vec![0; 9]].concat());
    let mut all = vec![
        forgery("a chunk's raw length", single(MAX_CHUNK + 1, &x), "limit of 64 MiB"),
        forgery("a chunk's stored length", lengths(MAX_CHUNK, MAX_CHUNK), "truncated at offset"),
        forgery("a number of 20 bytes", frame(0x10, &[0xff; 20]), "too large"),
        forgery("an index's entries", indexed_as(&chunks, &vec![chunk(MAX_CHUNK, b""); 2], 2, 4), "index"),
    ];
    for excess in EXCESSES {
        let first_block =
            |raw, stored| single(2, &[&[RUN << 2 | 1][..], &varint(raw), &varint(stored), b"x", &x].concat());
        let cases = [
            ("a chunk's raw length", single(1 + excess, &x), "limit of 64 MiB"),
            ("a chunk's stored length", lengths(100, 5 + excess), "above the format's limit"),
            ("a block's raw length", first_block(1 + excess, 1), "runs past the end"),
            ("a block's stored length", first_block(1, 1 + excess), "runs past the end"),
            ("a skippable frame's length", frame(0x12, &[varint(excess), vec![0; 4]].concat()), "limit of 64 MiB"),
            ("an index's count", indexed_as(&chunks, &chunks, 2 + excess, 4), "index"),
            ("an index's total", indexed_as(&chunks, &chunks, 2, 4 + excess), "index"),
        ];
        all.extend(cases.map(|(name, bytes, cause)| forgery(format!("{name} + {excess}"), bytes, cause)));
    }
    all
}

/// Many chunks that each claim far more than the encoder put into them.
fn overstated(name: &str, options: Options, raw_len: u64) -> Forgery {
    let packed = hydra::compress(&text(), &options.filters(FilterSet::none()).sstb(0).threads(1)).unwrap();
    let stored = hydra::chunks(&packed).unwrap()[0].compressed_range();
    let mut blocks = &packed[stored.start as usize..stored.end as usize - 4];
    for _length in 0..2 {
        while blocks.split_off_first().is_some_and(|&byte| byte > 127) {}
    }
    forgery(format!("{name} for {raw_len} bytes"), indexed(&vec![chunk(raw_len, blocks); MANY]), "corrupt")
}

fn payloads() -> Vec<Forgery> {
    let only = |codec: &str| Options::default().codecs(codec.parse().unwrap());
    let mut all: Vec<_> = CodecSet::all().names().map(|codec| overstated(codec, only(codec), MAX_CHUNK)).collect();
    all.push(overstated("splitlz", only("splitlz"), MAX_CHUNK / 2));
    all.push(overstated("dense", only("dense"), 1 << 16));
    // The largest table, with seven contexts and a guesser, and then one stretch without tokens.
    let greedy = [0, 0x80, 1, 26, 1, 2, 3, 4, 5, 6, 1, 1, 2, 0, 0, 0, 0];
    all.push(forgery("dense's table", single(1 << 15, &last_block(DENSE, &greedy)), "dense"));
    let filtered = filtered(6, &[0; 4], &last_block(RUN, b"x"));
    all.push(forgery("a filtered block's length", single(MAX_CHUNK, &filtered), "longer than 1 MiB"));
    all
}

fn dictionaries() -> Vec<Forgery> {
    let preset = Options::default().codecs("preset".parse().unwrap()).base(&Base::dictionary(text()).unwrap());
    let with_tables = |name: &str, count: u8, number: u8, entry: [u8; 2]| {
        let base = [&b"\x8fHYC"[..], &[count], &[number; 10], &entry.repeat(128)].concat();
        let blocks = [dictionary_header(&base), last_block(PRESET, &[0xff; 40])].concat();
        Forgery { base, ..forgery(name, single(MAX_CHUNK, &blocks), "preset") }
    };
    vec![
        overstated("a dictionary's payload", preset, MAX_CHUNK),
        with_tables("a dictionary's count of tables", 255, 0, [1, 0]),
        with_tables("a dictionary's table for numbers", 1, 255, [1, 0]),
        with_tables("a dictionary's next table", 1, 0, [0xf1, 0]),
        with_tables("a dictionary's widths", 1, 0, [0x0f, 4]),
    ]
}

fn patches() -> Vec<Forgery> {
    const LEN: usize = 100;
    let (old, header, script) = (text(), "a base's header does not fit", "a patch's script does not fit");
    let mut copy = Section::default();
    copy.cover(b"", LEN, 0, 0);
    copy.edit(0, 0);
    let of = |raw_len, lens: [usize; 2], script: &[u8]| {
        patch(&old, raw_len, lens, crc32fast::hash(&old[..LEN]), &last_block(RAW, script))
    };
    let (bytes, most) = (copy.bytes(), MAX_CHUNK as usize);
    let true_patch = of(LEN, [bytes.len(); 2], &bytes);
    assert!(hydra::decompress_with_base(&true_patch, &Base::old(old.clone())).unwrap() == old[..LEN]);

    let mut all = vec![
        forgery("a patch's raw length", of(most, [bytes.len(); 2], &bytes).repeat(MANY), script),
        forgery("a script's length", of(most, [most; 2], &bytes).repeat(MANY), "its block's length"),
        forgery("a script beyond its chunk", of(LEN, [most, 0], &bytes), header),
        forgery("streams beyond their script", of(LEN, [bytes.len(), most], &bytes), header),
    ];
    for excess in EXCESSES {
        // The lowest bits of these numbers say something else.
        for (name, stream, number) in [
            ("gap", 0, excess),
            ("cover", 1, 2 * (LEN as u64 + excess)),
            ("origin", 2, (4 * excess).max(8 << 32)),
            ("skip", 5, excess),
        ] {
            let mut section = copy.clone();
            section.streams[stream] = varint(number);
            let bytes = section.bytes();
            all.push(forgery(format!("a script's {name} + {excess}"), of(LEN, [bytes.len(); 2], &bytes), script));
        }
        let bytes = [&varint(1 + excess), &bytes[1..]].concat();
        all.push(forgery(format!("a script's stream + {excess}"), of(LEN, [bytes.len(); 2], &bytes), script));
    }
    all
}

/// Packs that can be neither verified nor unpacked. Each has a file `a`, or says so.
pub fn packs() -> Vec<Forgery> {
    const PAGE: &str = "a page of the directory is invalid";
    const GROUP: &str = "a file's chunks are not those";
    let one = |start, size| Parts::new(&[vec![plain_chunk(b"hi")]], &[vec![file("a", 0, start, size)]]);
    let mut all = Vec::new();
    for excess in EXCESSES {
        let mut add = |name: &str, bytes, cause| all.push(forgery(format!("{name} + {excess}"), bytes, cause));
        for (index, name) in ["list", "pages", "root", "page count", "entry count"].into_iter().enumerate() {
            let pack = one(0, 2).seal_with(|_, fields| fields[index] += excess);
            add(&format!("the trailer's {name}"), pack, "no pack ends here");
        }
        for (name, index, excess) in
            [("offset", 0, 2 * excess), ("stored length", 1, excess), ("raw length", 2, excess)]
        {
            let mut parts = one(0, 2);
            parts.pages[0].places[0][index] += excess;
            add(&format!("a group's {name}"), parts.seal(), if name == "raw length" { GROUP } else { PAGE });
        }
        add("a file's start", one(excess, 2).seal(), PAGE);
        add("a file's size", one(0, 2 + excess).seal(), PAGE);
        let mut parts = one(0, 2 + excess);
        parts.pages[0].places[0][2] += excess;
        add("the size of a file and its group", parts.seal(), GROUP);
        let mut parts = one(0, 2);
        parts.pages[0].names.splice(..1, varint(excess));
        add("a name's shared length", parts.seal(), PAGE);
    }

    let mut parts = Parts::new(&[vec![plain_chunk(&[0; 300]); 2]], &[vec![file("a", 0, 0, 1 << 30)]]);
    parts.pages[0].places[0][2] = 1 << 30;
    all.push(forgery("a size that its group could have", parts.seal(), GROUP));
    for raw_len in [MAX_CHUNK - 1, MAX_CHUNK] {
        let group = vec![chunk(raw_len, &last_block(RAW, b"x")); MANY];
        let pack = Parts::new(&[group], &[vec![file("a", 0, 0, raw_len * MANY as u64)]]).seal();
        all.push(forgery(format!("chunks of {raw_len} bytes"), pack, "its block's length"));
    }
    let (long, deep) = ("b".repeat(4097), "b/".repeat(30_000));
    let names = [
        ("b/../../c", "`..`"),
        ("b//c", "empty"),
        ("b\\..\\..\\c", "backslash"),
        ("c:/b", "drive"),
        ("nul.txt", "device"),
        ("a/b", "also a folder"),
        ("a", "do not ascend"),
        (&long, "too long"),
        (&deep, "too long"),
    ];
    all.extend(
        names.map(|(name, cause)| forgery(format!("the name {name:.20}"), Parts::of_names(&["a", name]).seal(), cause)),
    );
    all.push(forgery("an absolute name", Parts::of_names(&["/a", "a"]).seal(), "absolute"));
    all
}
