//! `docs/format-bases.md`: dictionaries and the preset payload.

use crate::{Reference, Refusal, Result, must};

const BUILT_IN: &[u8] = include_bytes!("../../../crates/hydra-preset/src/built_in.dict");

/// A dictionary's fields.
struct Dictionary<'a> {
    table_numbers: &'a [u8],
    tables: &'a [u8],
    content: &'a [u8],
}

fn trained(bytes: &[u8]) -> Option<Dictionary<'_>> {
    let end = 15 + 256 * usize::from(*bytes.get(4)?);
    let is_trained = bytes[..4] == [0x8F, 0x48, 0x59, 0x43] && bytes.len() >= end;
    is_trained.then(|| Dictionary { table_numbers: &bytes[5..15], tables: &bytes[15..end], content: &bytes[end..] })
}

struct Reader<'a> {
    payload: &'a [u8],
    position: usize,
    tables: &'a [u8],
}

impl Reader<'_> {
    fn peek(&self, width: u8) -> u64 {
        let bit = |index: usize| self.payload.get(index / 8).map_or(0, |byte| u64::from(byte >> (index % 8) & 1));
        (0..usize::from(width)).map(|place| bit(self.position + place) << place).sum()
    }

    fn consume(&mut self, width: u8) -> Result<u64> {
        let field = self.peek(width);
        self.position += usize::from(width);
        must(self.position <= 8 * self.payload.len(), "no bit past the end is consumed").map(|()| field)
    }

    fn look_up(&self, table: u8) -> Result<(u8, u8)> {
        let at = 256 * usize::from(table) + 2 * self.peek(7) as usize;
        must(at < self.tables.len(), "a table that is used exists").map(|()| (self.tables[at], self.tables[at + 1]))
    }

    fn number(&mut self, table: u8) -> Result<i64> {
        let (a, b) = self.look_up(table)?;
        self.consume(a % 8)?;
        Ok(((i64::from(b) << (a / 8)) + self.consume(a / 8)? as i64) % (1 << 32))
    }
}

impl Reference {
    pub(crate) fn preset(
        &mut self,
        payload: &[u8],
        dictionary: &[u8],
        history: &[u8],
        length: usize,
    ) -> Result<Vec<u8>> {
        must(dictionary.len() <= 15 << 20, "a dictionary has at most 15 MiB")?;
        let Dictionary { table_numbers, tables, content } = match trained(dictionary) {
            Some(trained) => trained,
            None => Dictionary { content: dictionary, ..trained(BUILT_IN).ok_or(Refusal::Invalid("built in"))? },
        };
        must(table_numbers.iter().all(|&table| usize::from(table) < tables.len() / 256), "the ten tables exist")?;
        let (mut bits, mut all) = (Reader { payload, position: 0, tables }, [content, history].concat());
        let (start, end) = (all.len(), all.len() + length);
        let (mut current, mut ends, mut distance) = (0, [start as i64; 2], 1);
        while all.len() < end {
            let mut heads = Vec::new();
            for _ in 0..=bits.consume(10)? {
                let (a, b) = bits.look_up(current)?;
                current = a / 16;
                heads.push((current == 0, (u64::from(b) + bits.consume(a % 16)? / 128) as u8));
            }
            for (is_match, value) in heads {
                if !is_match {
                    all.push(value);
                    continue;
                }
                must(value < 5, "a kind of match is below 5")?;
                let [length_table, place_table] = [0, 1].map(|which| table_numbers[2 * usize::from(value) + which]);
                let before = bits.position;
                let (len, here) = (bits.number(length_table)? + 2, all.len() as i64);
                let source = match self.meet("kind of match", value) {
                    0 => here - 1 - bits.number(place_table)?,
                    1 => content.len() as i64 - 1 - bits.number(place_table)?,
                    2 => ends[0] + bits.number(place_table)?,
                    3 => ends[1] + bits.number(place_table)?,
                    _ => here - distance,
                }
                .rem_euclid(1 << 32);
                must(bits.position - before <= 57, "a match's numbers take at most 57 bits")?;
                must((0..here).contains(&source), "a source is before its match")?;
                must(source >= content.len() as i64 || source + len <= content.len() as i64, "it ends in the content")?;
                must(here + len <= end as i64, "a match stays in its block")?;
                (source..source + len).for_each(|from| all.push(all[from as usize]));
                (ends, distance) = ([source + len, ends[0]], here - source);
            }
        }
        must(bits.position.div_ceil(8) == payload.len() && bits.peek(7) == 0, "zero bits fill the last byte")?;
        Ok(all.split_off(start))
    }
}
