//! The golden files of the dense codec.

use hydra_dense::Encoder;
use hydra_model::{Cost, Lambda, Machine, Pricing};
use hydra_samples::{Rng, Sample};
use hydra_search::{Block, Level, Planes};
use hydra_simd::Cpu;
use hydra_tests::dense::Case;
use hydra_tests::dice::Dice;
use hydra_tests::forge::{DENSE, last_block, single};

pub fn each_valid(add: &mut dyn FnMut(&str, Vec<u8>)) {
    // So many blocks have every cue, pace and scale between them.
    for sample in [Sample::Markup, Sample::Indices16, Sample::Rgb] {
        let choices = Rng::new(sample as u64).bytes(8);
        let case = Case::written(Cpu::best(), &sample.generate(12_000, 1), &[300; 39], &mut Dice::new(&choices));
        add(&format!("dense-settings-{}", sample.name()), case.frame());
    }
    let noise = Rng::new(1).bytes(700);
    let far = [&noise[..], &vec![0; 600_000], &noise, &vec![1; (1 << 20) - 601_400]].concat();
    add("dense-longest", Case::written(Cpu::best(), &far, &[far.len()], &mut Dice::new(&[0, 0])).frame());
    add("dense-each-context", each_context().frame());
}

/// For each context, a block of literals that depend on it alone. The text repeats, so that guesses come true.
fn each_context() -> Case {
    const CONTEXTS: usize = 33;
    const LEN: usize = 400;
    let text = Sample::Markup.generate(LEN * 2 / 3, 1);
    let chunk: Vec<_> = text.into_iter().cycle().take(CONTEXTS * LEN).collect();
    let pricing = Pricing { machine: Machine::built_in(), lambda: Lambda::from_sstb(0) };
    let mut encoder = Encoder::new(Cpu::best());
    let blocks = (0..CONTEXTS).map(|id| {
        // A mix of seven, its ids and the least table.
        let mut settings = [2, id, id, id, id, id, id, id, 0].into_iter();
        // The highest choice after those refuses every match.
        let mut choose = |bound: usize| settings.next().unwrap_or(bound - 1);
        let (block, mut payload) =
            (Block { chunk: &chunk, start: id * LEN, end: (id + 1) * LEN, stride: 1 }, Vec::new());
        encoder.introduce(&[Planes { len: LEN, across: 5, row: Some(35) }], false, Cost::MAX);
        encoder.encode_by(&block, Level::of(4), pricing, Some(&mut choose), &mut payload);
        (LEN, payload)
    });
    Case { history: Vec::new(), blocks: blocks.collect() }
}

/// A block of 256 zeros starts with this: a blend, one stretch, and the counts of one literal and one match.
const HEADER: [u8; 11] = [0, 0, 0, 0, 1, 1, 2, 1, 1, 0, 0];

pub fn each_invalid(add: &mut dyn FnMut(&str, &str, Vec<u8>)) {
    let mut add = |name: &str, words: &str, len: u64, payload: &[u8]| {
        add(&format!("dense-{name}"), &format!("corrupt {words}"), single(len, &last_block(DENSE, payload)));
    };
    let changed = |at: usize, byte: u8| [&HEADER[..at], &[byte], &HEADER[at + 1..]].concat();
    add("short", "too short or too long", 255, &HEADER);
    add("long", "too short or too long", (1 << 20) + 1, &HEADER);
    add("header-cut", "ends in its header", 256, &HEADER[..10]);
    add("cue", "invalid cue", 256, &changed(0, 12));
    add("keeps-nothing", "goes on from", 256, &changed(0, 1));
    add("table-fresh", "table is too large", 256, &changed(1, 0x20));
    add("table", "table is too large", 1 << 20, &changed(1, 0x90));
    add("wide-blend", "out of range", 256, &changed(2, 16));
    add("row", "out of range", 256, &changed(6, 1));
    add("value", "outside its range", 256, &[&HEADER[..], &[0xFF; 4]].concat());
    add("offset", "before its chunk", 256, &[&HEADER[..], &[0; 9]].concat());
    add("run", "runs past its block", 256, &[&HEADER[..], &[0xFF, 0xFD, 0xFF, 0xFB, 0xFF, 0xFF]].concat());

    let written = |seed| Case::written(Cpu::best(), &[0; 256], &[256], &mut Dice::new(&[seed])).blocks.remove(0).1;
    let good = written(0);
    add("left-over", "does not end with its last token", 256, &[&good[..], &[0]].concat());
    let miscounted = (0..good.len()).map(|at| [&good[..at], &[good[at] ^ 1], &good[at + 1..]].concat());
    let says_so = |payload: &Vec<u8>| {
        hydra::decompress(&single(256, &last_block(DENSE, payload)))
            .is_err_and(|error| error.to_string().contains("miscounts"))
    };
    add("counts", "miscounts its tokens", 256, &{ miscounted }.find(says_so).unwrap());
}
