//! The encoder: the cheapest parse at the dictionary's fixed prices, written as it stands.

mod chains;
pub(crate) mod codes;
pub(crate) mod parse;
mod prepared;

pub use prepared::Prepared;

use crate::format::{AFTER_MATCH, BATCH_BITS, MAX_BATCH, MAX_MATCH_BITS, MIN_MATCH};
use hydra_search::{Block, Level};
use parse::{Item, Parser};

/// One thread's reusable memory. No block depends on those before it.
#[derive(Default)]
pub struct Encoder {
    parser: Parser,
}

impl Encoder {
    /// Appends the payload of `block`, unless the dictionary has no codes for it.
    pub fn encode(&mut self, block: &Block<'_>, dictionary: &Prepared, level: &Level, out: &mut Vec<u8>) -> Option<()> {
        let (codes, mut table, mut pending, mut filled) = (&dictionary.codes, AFTER_MATCH, 0u64, 0);
        let mut put = |(bits, len): (u64, u32)| {
            (pending, filled) = (pending | bits << filled, filled + len);
            out.extend_from_slice(&pending.to_le_bytes()[..filled as usize / 8]);
            (pending, filled) = (pending >> (filled & !7), filled % 8);
        };
        for batch in self.parser.parse(block, dictionary, level).chunks(MAX_BATCH) {
            put((batch.len() as u64 - 1, BATCH_BITS));
            for &item in batch {
                let heads = &codes.heads[usize::from(table)];
                let code;
                (code, table) = match item {
                    Item::Literal(literal) => heads.literals[usize::from(literal)],
                    Item::Match { kind, .. } => (heads.kinds[kind as usize], AFTER_MATCH),
                };
                put(code.spell(0)?);
            }
            for &item in batch {
                if let Item::Match { kind, len, place, .. } = item {
                    let (len, place) = (usize::from(len) - MIN_MATCH, place as usize);
                    let len = codes.lens[kind as usize].code(len).spell(len)?;
                    let place = codes.places[kind as usize].code(place).spell(place)?;
                    ((len.1 + place.1) as usize <= MAX_MATCH_BITS).then(|| [len, place].map(&mut put))?;
                }
            }
        }
        out.extend((filled > 0).then_some(pending as u8));
        Some(())
    }
}
