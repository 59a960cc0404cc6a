//! The splitlz decoder on every CPU tier against the reference decoder.

use crate::dice::Dice;
use crate::tier::Kernels;
use crate::writer::{Coders, Section};
use hydra_lz::Error;
use hydra_model::Work;
use hydra_reference::{Reference, Refusal};
use hydra_samples::Rng;
use std::cell::RefCell;

thread_local! {
    /// Kept, so that what one payload leaves in their scratch memory meets the next.
    static DECODERS: RefCell<Vec<Kernels>> = Kernels::all().into();
}

/// A payload with all that its decoder knows.
pub struct Case {
    /// The bytes of the chunk before the block.
    pub history: Vec<u8>,
    /// The payload.
    pub payload: Vec<u8>,
    /// The block's length.
    pub len: usize,
}

/// The first byte of a fuzz input says what the others are: a payload with the length that suits it, one with any
/// length, or the choices for a valid payload and its mutations.
pub fn fuzz(input: &[u8]) {
    let mut dice = Dice::new(input);
    let case = match dice.below(4) {
        kind @ (0 | 1) => {
            let history = Rng::new(1).bytes(dice.below(1 << 16));
            let (len, payload) = (dice.below(1 << 16), dice.rest().to_vec());
            let len = if kind == 0 { Reference::default().splitlz_length(&payload, &history, 1 << 16) } else { len };
            Case { history, payload, len: len.max(1) }
        }
        _ => {
            let mutations: Vec<_> = (0..dice.below(4)).map(|_| dice.bytes(5)).collect();
            let mut case = Case::valid(&mut dice);
            mutations.iter().for_each(|mutation| Dice::new(mutation).mutate(&mut case.payload));
            assert!(case.check().is_ok() || !mutations.is_empty(), "a valid payload is refused");
            return;
        }
    };
    let _ = case.check();
}

impl Case {
    /// A valid payload, mostly of a kind that the encoder would never write.
    pub fn valid(dice: &mut Dice) -> Self {
        let history = dice.rng().bytes(dice.size(17));
        let (mut payload, mut len) = (Vec::new(), 0);
        for _ in 0..dice.pick(&[1, 1, 2, 3]) {
            let section = Section::random(dice, history.len() + len);
            payload.extend(section.write(&mut Coders::random(dice)));
            len += section.output_len();
        }
        Self { history, payload, len }
    }

    /// Checks that every tier gives what the reference decoder gives, and returns that with the work it takes.
    pub fn check(&self) -> Result<(Vec<u8>, Work), Refusal> {
        let Self { history, payload, len } = self;
        let expected = Reference::default().splitlz(payload, history, *len);
        let mut verdicts: Vec<(Result<(), Error>, Result<Work, Error>)> = Vec::new();
        DECODERS.with_borrow_mut(|decoders| {
            for decoder in decoders {
                let cpu = decoder.cpu;
                for (fill, slack) in [(0, 0), (0xff, 200), (0x5a, len % 67)] {
                    // Boxes are no longer than their contents, so a sanitizer sees the first byte beyond.
                    let with_slack: Box<[u8]> = [&payload[..], &vec![fill; slack]].concat().into();
                    let mut window: Box<[u8]> = [&history[..], &vec![fill; *len]].concat().into();
                    let verdict = decoder.decode(&with_slack, payload.len(), &mut window, history.len());
                    let (before, block) = window.split_at(history.len());
                    assert!(before == history, "{cpu:?} changed the history");
                    let same = verdict.ok().map(|()| block) == expected.as_deref().ok();
                    assert!(same, "{cpu:?} says {verdict:?}, and the reference {:?}", expected.as_ref().map(Vec::len));
                    if slack == 0 {
                        verdicts.push((verdict, decoder.work(&with_slack, *len)));
                    }
                }
            }
        });
        assert!(verdicts.iter().all(|verdict| *verdict == verdicts[0]), "the tiers differ: {verdicts:?}");
        Ok((expected?, verdicts.remove(0).1.expect("a valid payload has a work")))
    }
}
