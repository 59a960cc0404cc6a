//! A dictionary's tables, turned round: from a number to its code.

use crate::format::{AFTER_MATCH, CODE_BITS, Dictionary, Head, KINDS, Kind, Number, TABLE_LEN, Table};

/// The numbers that the encoder writes have at most so many bits.
pub const NUMBER_BITS: u32 = 24;
/// How many [classes](class_of) those fall into.
pub const CLASSES: usize = class_of((1 << NUMBER_BITS) - 1) + 1;

/// An entry fixes at most 8 bits of a number, so numbers with the same length and highest 8 bits share their codes.
#[inline(always)]
pub const fn class_of(number: usize) -> usize {
    let shift = (number | 255).ilog2() as usize - 7;
    128 * shift + (number >> shift)
}

/// How to write a head or a number.
#[derive(Clone, Copy)]
pub struct Code {
    bits: u16,
    /// The length of `bits`, and that with the low bits of a number after them.
    len: u8,
    total_len: u8,
}

impl Code {
    /// That of what has none. It is so dear that a parse avoids it.
    const NONE: Self = Self { bits: 0, len: u8::MAX, total_len: u8::MAX };
    const NOTHING: Self = Self { bits: 0, len: 0, total_len: 0 };

    /// All the bits that it takes.
    #[inline(always)]
    pub fn price(self) -> u32 {
        self.total_len.into()
    }

    #[inline(always)]
    pub fn exists(self) -> bool {
        self.len != Self::NONE.len
    }

    /// The bits for `number`, and how many they are.
    pub fn spell(self, number: usize) -> Option<(u64, u32)> {
        self.exists()
            .then(|| ((u64::from(self.bits) | (number as u64) << self.len) & ((1 << self.total_len) - 1), self.price()))
    }
}

/// The entries of `table` that are the same whatever bits follow their code, each with that code and its length.
fn codes_in(table: &Table, len_of: impl Fn([u8; 2]) -> u32) -> impl Iterator<Item = ([u8; 2], u16, u8)> {
    table.iter().enumerate().filter_map(move |(bits, &entry)| {
        let len = len_of(entry).min(CODE_BITS);
        let holds = bits >> len == 0 && (bits..TABLE_LEN).step_by(1 << len).all(|index| table[index] == entry);
        holds.then_some((entry, bits as u16, len as u8))
    })
}

/// The codes of a table of heads.
pub struct Heads {
    /// Each with the table that it leads to.
    pub literals: [(Code, u8); 256],
    pub kinds: [Code; KINDS],
}

impl Heads {
    fn of(table: Option<&Table>) -> Self {
        let mut heads = Self { literals: [(Code::NONE, AFTER_MATCH); _], kinds: [Code::NONE; _] };
        for (entry, bits, _) in table.into_iter().flat_map(|table| codes_in(table, |entry| Head(entry).len())) {
            let (head, len) = (Head(entry), Head(entry).len() as u8);
            for added in 0..1 << head.len().saturating_sub(CODE_BITS) {
                let code = Code { bits: bits | added << CODE_BITS, len, total_len: len };
                let value = usize::from(head.value().wrapping_add(added as u8));
                match (head.next(), heads.kinds.get_mut(value)) {
                    (AFTER_MATCH, Some(known)) if len < known.len => *known = code,
                    (AFTER_MATCH, _) => {}
                    (next, _) if len < heads.literals[value].0.len => heads.literals[value] = (code, next),
                    _ => {}
                }
            }
        }
        heads
    }
}

/// The codes of a table of numbers.
pub struct Numbers([Code; CLASSES]);

impl Numbers {
    fn of(table: Option<&Table>) -> Self {
        let mut codes = [Code::NONE; _];
        for (entry, bits, len) in table.into_iter().flat_map(|table| codes_in(table, |entry| Number(entry).code_len()))
        {
            let (high, width) = (u64::from(Number(entry).high()), Number(entry).width());
            let code = Code { bits, len, total_len: len + width as u8 };
            let (first, last) = (high << width, ((high + 1) << width).min(1 << NUMBER_BITS) - 1);
            if first <= last {
                let covered = codes[class_of(first as usize)..=class_of(last as usize)].iter_mut();
                covered.filter(|known| code.total_len < known.total_len).for_each(|known| *known = code);
            }
        }
        Self(codes)
    }

    /// The shortest code for `number`, which has at most [`NUMBER_BITS`].
    #[inline(always)]
    pub fn code(&self, number: usize) -> Code {
        self.0[class_of(number)]
    }
}

/// The codes of a dictionary.
pub struct Codes {
    /// For each table that a head can name.
    pub heads: Vec<Heads>,
    /// For each kind of match.
    pub lens: Vec<Numbers>,
    pub places: Vec<Numbers>,
}

impl Codes {
    pub fn of(&Dictionary { numbers, tables, .. }: &Dictionary<'_>) -> Self {
        let of_kinds =
            |which: usize| numbers.iter().map(|pair| Numbers::of(tables.get(usize::from(pair[which])))).collect();
        let mut codes = Self {
            heads: (0..16).map(|table| Heads::of(tables.get(table))).collect(),
            lens: of_kinds(0),
            places: of_kinds(1),
        };
        codes.places[Kind::InStep as usize].0[0] = Code::NOTHING;
        if numbers.as_flattened().iter().any(|&table| usize::from(table) >= tables.len()) {
            // No block can be written with it.
            codes.heads[usize::from(AFTER_MATCH)] = Heads::of(None);
        }
        codes
    }
}
