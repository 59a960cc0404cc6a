//! The filters on every CPU tier against the reference decoder.

use crate::dice::Dice;
use crate::tier::Kernels;
use hydra_filters::{FILTERS, Filter, MAX_FILTERED_LEN};
use hydra_reference::undo_filter;
use std::cell::RefCell;

thread_local! {
    static TIERS: RefCell<Vec<Kernels>> = Kernels::all().into();
}

/// A block with all that its filter knows.
pub struct Case {
    /// The filter's id.
    pub id: u8,
    /// Its parameters, which need not be valid.
    pub params: Vec<u8>,
    /// The block's offset in its chunk.
    pub start: usize,
    /// The block.
    pub stored: Vec<u8>,
}

/// A fuzz input holds the choices for a [`Case`].
pub fn fuzz(input: &[u8]) {
    Case::random(&mut Dice::new(input)).check();
}

impl Case {
    /// Any block, with parameters that are often valid.
    pub fn random(dice: &mut Dice) -> Self {
        let id = 1 + dice.below(FILTERS.len()) as u8;
        if id == crate::fields::ID {
            let (params, stored) = crate::fields::random(dice);
            return Self { id, params, start: 0, stored };
        }
        let small = |dice: &mut Dice, len: usize| dice.size(8 * len).to_le_bytes()[..len].to_vec();
        let params = match id {
            _ if dice.one_in(16) => {
                let len = dice.size(8);
                dice.bytes(len)
            }
            1 => [vec![dice.below(16) as u8], small(dice, 2)].concat(),
            2 => {
                let codes = dice.pick(&[64, 128]);
                [vec![dice.below(16) as u8], dice.bytes(codes)].concat()
            }
            3 => [vec![dice.below(128) as u8], small(dice, 3)].concat(),
            4 => vec![dice.below(32) as u8],
            5 => [vec![dice.below(2) as u8], dice.bytes(4)].concat(),
            8 => [dice.bytes(5), vec![dice.below(4) as u8]].concat(),
            9 => small(dice, 3),
            10 => {
                let (head, len) = ([192, 16, 24, 24, 24, 24].map(|end| dice.below(end) as u8), dice.pick(&[100, 228]));
                [&head[..], &dice.bytes(len)].concat()
            }
            11 => {
                [&[dice.below(256) as u8, dice.below(65) as u8][..], &small(dice, 3), &dice.bytes(7), &[0x3E]].concat()
            }
            12 => [small(dice, 2), small(dice, 2)].concat(),
            _ => dice.bytes(4),
        };
        let bits = if dice.rarely(4096) { 21 } else { 14 };
        let (start, len) = (dice.size(26), (1 + dice.size(bits)).min(MAX_FILTERED_LEN + 1));
        let mut rng = dice.rng();
        let stored = match (dice.below(3), dice.rest()) {
            (0, rest @ [_, ..]) => rest.iter().copied().cycle().take(len).collect(),
            (1, rest @ [_, ..]) => (0..len).map(|_| rest[rng.below(rest.len())]).collect(),
            _ => rng.bytes(len),
        };
        Self { id, params, start, stored }
    }

    /// Checks undoing and applying the filter, and returns it with the raw bytes if it is valid.
    pub fn check(&self) -> Option<(Filter, Vec<u8>)> {
        let &Self { id, ref params, start, ref stored } = self;
        let (filter, raw) = (Filter::parse(id, params, stored.len()), undo_filter(id, params, stored, start));
        assert_eq!(filter.is_ok(), raw.is_ok(), "{id} {params:?}: {filter:?}, but the reference {:?}", raw.err());
        let (filter, raw) = (filter.ok()?, raw.ok()?);
        assert_eq!((filter.id(), &filter.params()), (id, params));
        filter.work(stored.len());

        let (mut applied, mut applied_to_stored) = (vec![0xff; raw.len()], vec![0; raw.len()]);
        if !filter.needs_fitting() {
            filter.apply(&raw, start, &mut applied);
            assert!(applied == *stored, "applying {filter} to {} bytes", raw.len());
        }
        let fitted = if filter.needs_fitting() { filter.fitted(stored) } else { filter };
        fitted.apply(stored, start, &mut applied_to_stored);
        TIERS.with_borrow_mut(|tiers| {
            for tier in tiers {
                for (filter, from, to) in [(filter, stored, &raw), (fitted, &applied_to_stored, stored)] {
                    let mut block = Box::<[u8]>::from(&from[..]);
                    tier.undo(&filter, &mut block, start);
                    assert!(*block == **to, "{:?} undoing {filter} on {} bytes", tier.cpu, raw.len());
                }
            }
        });
        Some((filter, raw))
    }
}
