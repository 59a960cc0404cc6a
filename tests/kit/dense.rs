//! The dense codec on every CPU tier against the reference decoder.

use crate::dice::Dice;
use crate::forge::{DENSE, RAW, block, last_block, single};
use hydra_dense::{Encoder, MIN_BLOCK_LEN};
use hydra_model::{Cost, Lambda, Machine, Pricing};
use hydra_search::{Block, Level, Planes};
use hydra_simd::{Cpu, Scratch};

/// The dense blocks at the end of a chunk.
#[derive(Clone, PartialEq)]
pub struct Case {
    /// The bytes of the chunk before them.
    pub history: Vec<u8>,
    /// Each one's length and payload.
    pub blocks: Vec<(usize, Vec<u8>)>,
}

/// A fuzz input is a payload, or the choices for valid ones and their mutations.
pub fn fuzz(input: &[u8]) {
    let mut dice = Dice::new(input);
    if dice.one_in(2) {
        let (history, len) = (dice.rng().bytes(dice.size(12)), MIN_BLOCK_LEN + dice.size(10));
        Case { history, blocks: vec![(len, dice.rest().to_vec())] }.check();
    } else {
        let mutations: Vec<_> = (0..dice.below(9)).map(|_| dice.bytes(6)).collect();
        // Under the sanitizer, the portable encoder takes longer than all the rest.
        let tiers = if dice.rarely(16) { Cpu::all().collect() } else { vec![Cpu::best()] };
        let valid = Case::valid(&tiers, &mut dice);
        for pair in mutations.chunks(2) {
            let mut case = valid.clone();
            for mutation in pair {
                case.mutate(&mut Dice::new(mutation));
                case.check();
            }
        }
    }
}

impl Case {
    /// Valid blocks, which the `tiers` write alike and all decoders restore. Most are of kinds that no level would choose.
    pub fn valid(tiers: &[Cpu], dice: &mut Dice) -> Self {
        let lens: Vec<_> = (0..1 + dice.below(3)).map(|_| MIN_BLOCK_LEN + dice.size(10)).collect();
        let (start, mut chunk) = (dice.size(11), Vec::new());
        while chunk.len() < start + lens.iter().sum::<usize>() {
            chunk.extend(crate::round_trip::data(dice, 10));
        }
        chunk.truncate(start + lens.iter().sum::<usize>());
        let choices = dice.bytes(40);
        let mut by_tier = tiers.iter().map(|&cpu| Self::written(cpu, &chunk, &lens, &mut Dice::new(&choices)));
        let case = by_tier.next().expect("there is a tier");
        assert!(by_tier.all(|other| other == case), "the tiers write different payloads");
        assert!(case.check() == Some(chunk), "valid payloads do not give their bytes");
        case
    }

    /// The end of `chunk` in blocks of these `lens`.
    pub fn written(cpu: Cpu, chunk: &[u8], lens: &[usize], dice: &mut Dice) -> Self {
        let (mut encoder, mut start) = (Encoder::new(cpu), chunk.len() - lens.iter().sum::<usize>());
        let mut case = Self { history: chunk[..start].to_vec(), blocks: Vec::new() };
        let pricing =
            Pricing { machine: Machine::built_in(), lambda: Lambda::from_sstb(dice.pick(&[0, 4, 64, u32::MAX])) };
        let level = Level::of(1 + dice.below(9) as u8);
        for &len in lens {
            let planes =
                |_| Planes { len: dice.size(9), across: dice.size(10), row: dice.one_in(2).then(|| dice.size(8)) };
            encoder.introduce(&(0..3).map(planes).collect::<Vec<_>>(), true, Cost::MAX);
            let (block, mut payload) = (Block { chunk, start, end: start + len, stride: 1 + dice.size(6) }, Vec::new());
            let work = match dice.one_in(4) {
                true => encoder.encode(&block, level, pricing, &mut payload),
                false => encoder.encode_by(&block, level, pricing, Some(&mut |bound| dice.below(bound)), &mut payload),
            };
            assert_eq!(work, hydra_dense::work(&payload, len).ok());
            case.blocks.push((len, payload));
            start += len;
        }
        case
    }

    /// Changes one payload, as often in its header as anywhere.
    pub fn mutate(&mut self, dice: &mut Dice) {
        let index = dice.below(self.blocks.len());
        let payload = &mut self.blocks[index].1;
        let rest = payload.split_off(if dice.one_in(2) { payload.len().min(24) } else { payload.len() });
        dice.mutate(payload);
        payload.extend(rest);
    }

    /// Checks that every tier gives what the reference decoder gives, and returns the chunk unless they refuse it.
    pub fn check(&self) -> Option<Vec<u8>> {
        let (mut chunk, mut left) = (self.history.clone(), None);
        let mut plainly = |(len, payload): &(usize, Vec<u8>)| {
            left = hydra_reference::dense(payload, &mut chunk, *len, left.take()).ok();
            left.is_some()
        };
        let expected = self.blocks.iter().all(&mut plainly).then_some(chunk);
        let scratch_len = self.blocks.iter().map(|(len, payload)| hydra_dense::scratch_len(payload, *len)).max();
        for (cpu, fill) in Cpu::all().zip([0, 0xFF].into_iter().cycle()) {
            let (mut memory, mut window) = (vec![fill; scratch_len.unwrap_or(0)], self.history.clone());
            let scratch = &mut Scratch::new(&mut memory);
            let verdict = self.blocks.iter().try_for_each(|(len, payload)| {
                let start = window.len();
                window.resize(start + len, fill);
                hydra_dense::decode(cpu, payload, &mut window, start, scratch)
            });
            assert!(verdict.ok().map(|()| window) == expected, "{cpu:?} says {verdict:?}, unlike the reference");
        }
        expected
    }

    /// As a frame.
    pub fn frame(&self) -> Vec<u8> {
        let ((_, last), others) = self.blocks.split_last().expect("there is a block");
        let history = (!self.history.is_empty()).then(|| block(RAW, self.history.len() as u64, &self.history));
        let others = others.iter().map(|(len, payload)| block(DENSE, *len as u64, payload));
        let len = self.history.len() + self.blocks.iter().map(|(len, _)| len).sum::<usize>();
        single(
            len as u64,
            &history.into_iter().chain(others).chain([last_block(DENSE, last)]).flatten().collect::<Vec<_>>(),
        )
    }
}
