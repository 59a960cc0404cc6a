//! The kernels touch no byte outside their buffers: those here start or end at a page that may not be touched.

use hydra_lz::{Block, Encoder};
use hydra_model::{Lambda, Machine, Pricing};
use hydra_samples::{Rng, Sample};
use hydra_simd::Cpu;
use hydra_tests::dice::Dice;
use hydra_tests::tier::Kernels;
use hydra_tests::{filters, splitlz};

/// A multiple of every page size.
const GUARD: usize = 64 << 10;
const ROOM: usize = 4 << 20;

#[derive(Clone, Copy)]
enum Edge {
    Start,
    End,
}

/// Memory between two guards.
struct Fenced(memmap2::MmapMut);

impl Fenced {
    fn new() -> Self {
        let mut map = memmap2::MmapMut::map_anon(GUARD + ROOM + GUARD).unwrap();
        for offset in [0, GUARD + ROOM] {
            // SAFETY: the guard is whole pages of the map, and `hold` makes no reference to them.
            assert_eq!(unsafe { libc::mprotect(map.as_mut_ptr().add(offset).cast(), GUARD, libc::PROT_NONE) }, 0);
        }
        Self(map)
    }

    /// A copy of `bytes` with a guard at its `edge`.
    fn hold(&mut self, bytes: &[u8], edge: Edge) -> &mut [u8] {
        let start = match edge {
            Edge::Start => GUARD,
            Edge::End => GUARD + ROOM - bytes.len(),
        };
        let held = &mut self.0[..GUARD + ROOM][start..][..bytes.len()];
        held.copy_from_slice(bytes);
        held
    }
}

fn placements() -> impl Iterator<Item = (Cpu, Edge)> {
    Cpu::all().flat_map(|cpu| [(cpu, Edge::Start), (cpu, Edge::End)])
}

#[test]
fn splitlz_decodes_within_its_payload_and_window() {
    let (mut input, mut output) = (Fenced::new(), Fenced::new());
    let mut decoders: Vec<_> = placements().map(|(cpu, edge)| (Kernels::new(cpu), edge)).collect();
    for seed in 5000..5600 {
        let choices = Rng::new(seed).bytes(8);
        let mut dice = Dice::new(&choices);
        let mut case = splitlz::Case::valid(&mut dice);
        match dice.below(4) {
            0 => dice.mutate(&mut case.payload),
            1 => case.len = 1 + dice.below(case.len),
            _ => {}
        }
        let (expected, start) = (case.check().ok(), case.history.len());
        for (decoder, edge) in &mut decoders {
            let payload = input.hold(&case.payload, *edge);
            let window = output.hold(&[&case.history[..], &vec![seed as u8; case.len]].concat(), *edge);
            let decoded = decoder.decode(payload, payload.len(), window, start).and(decoder.work(payload, case.len));
            assert!(decoded.ok().map(|work| (window[start..].to_vec(), work)) == expected, "seed {seed}");
        }
    }
}

#[test]
fn splitlz_encodes_within_its_chunk() {
    let (mut input, mut rng) = (Fenced::new(), Rng::new(1));
    let pricing = Pricing { machine: Machine::built_in(), lambda: Lambda::from_sstb(256) };
    let mut encoders: Vec<_> = placements().map(|(cpu, edge)| (Encoder::new(cpu), edge)).collect();
    for (sample, level) in Sample::ALL.iter().flat_map(|sample| (1..=6).map(move |level| (sample, level))) {
        let raw = sample.generate(1 + rng.rank(3000), 1);
        let mut payloads = encoders.iter_mut().map(|(encoder, edge)| {
            let (chunk, mut payload) = (input.hold(&raw, *edge), Vec::new());
            encoder.start_chunk();
            encoder.encode(&Block { chunk, start: 0, end: raw.len(), stride: 4 }, level, pricing, &mut payload);
            payload
        });
        let first = payloads.next();
        assert!(payloads.all(|payload| Some(payload) == first), "{sample:?} at level {level}");
    }
}

#[test]
fn filters_stay_within_their_block() {
    let (mut input, mut output) = (Fenced::new(), Fenced::new());
    let mut tiers: Vec<_> = placements().map(|(cpu, edge)| (Kernels::new(cpu), edge)).collect();
    for seed in 5000..8000 {
        let case = filters::Case::random(&mut Dice::new(&Rng::new(seed).bytes(48)));
        let Some((filter, raw)) = case.check() else { continue };
        for (tier, edge) in &mut tiers {
            let block = output.hold(&vec![seed as u8; raw.len()], *edge);
            if filter.needs_fitting() {
                filter.fitted(&raw).apply(input.hold(&raw, *edge), case.start, block);
                block.copy_from_slice(&case.stored);
            } else {
                filter.apply(input.hold(&raw, *edge), case.start, block);
                assert!(*block == *case.stored, "applying {filter}");
            }
            tier.undo(&filter, block, case.start);
            assert!(*block == *raw, "undoing {filter}");
        }
    }
}
