//! What parses of the samples consist of, and the codes that follow from it.

use super::clusters;
use super::table::{Symbol, build};
use crate::encode::codes::{CLASSES, NUMBER_BITS, class_of};
use crate::encode::parse::Item;
use crate::format::{AFTER_MATCH, KINDS, Kind, MAGIC, MIN_MATCH, Table};

/// The bits of the longest length, and of the farthest place after a source.
const LEN_BITS: u32 = 16;
const NEAR_BITS: u32 = 6;

/// How many tables a dictionary may have.
#[derive(Clone, Copy)]
pub struct Shape {
    /// From 2 to 16.
    pub head_tables: usize,
    pub len_tables: usize,
    pub place_tables: usize,
}

impl Shape {
    /// The most bytes before the content.
    pub const fn len(self) -> usize {
        MAGIC.len() + 1 + 2 * KINDS + (self.head_tables + self.len_tables + self.place_tables) * size_of::<Table>()
    }
}

pub struct Counts {
    /// After each literal, and last after a match: the literals, then the kinds of match.
    heads: Vec<Vec<u64>>,
    /// For each kind of match, by class.
    lens: Vec<Vec<u64>>,
    places: Vec<Vec<u64>>,
}

impl Counts {
    pub fn new() -> Self {
        let by_class = vec![vec![0; CLASSES]; KINDS];
        Self { heads: vec![vec![0; 256 + KINDS]; 257], lens: by_class.clone(), places: by_class }
    }

    /// Counts that favour nothing but small numbers, for a first parse.
    pub fn guessed(content_len: usize) -> Self {
        let mut counts = Self::new();
        for heads in &mut counts.heads[255..] {
            heads[..128].fill(1);
            heads[256..].fill(16);
        }
        for kind in Kind::ALL {
            let farthest = [1 << 12, content_len, 1 << NEAR_BITS, 1 << NEAR_BITS, 1][kind as usize];
            (0..farthest)
                .step_by(1 + farthest / 4096)
                .for_each(|place| counts.places[kind as usize][class_of(place)] += 1);
            (0..256).for_each(|len| counts.lens[kind as usize][len] = 4096 / (8 + len as u64).pow(2) + 1);
        }
        counts
    }

    /// Counts the parse of a block.
    pub fn add(&mut self, items: &[Item]) {
        let mut before = 256;
        for &item in items {
            let head = match item {
                Item::Literal(literal) => literal.into(),
                Item::Match { kind, len, place, .. } => {
                    self.lens[kind as usize][class_of(usize::from(len) - MIN_MATCH)] += 1;
                    self.places[kind as usize][class_of(place as usize)] += 1;
                    256 + kind as usize
                }
            };
            self.heads[before][head] += 1;
            before = head.min(256);
        }
    }

    /// The dictionary with `content` and the best codes for these counts. They can spell any block.
    pub fn dictionary(&self, shape: Shape, content: &[u8]) -> Vec<u8> {
        /// A table that saves fewer bits than this only crowds the cache.
        const LEAST_SAVING: u64 = 256;
        let (after_literal, heads) = clusters::join(&self.heads[..256], shape.head_tables - 1, LEAST_SAVING);
        let (len_tables, lens) = clusters::join(&self.lens, shape.len_tables, LEAST_SAVING);
        let (place_tables, places) = clusters::join(&self.places[..Kind::InStep as usize], shape.place_tables, 1);

        let has_kind = |&kind: &Kind| kind != Kind::Content || !content.is_empty();
        let mut tables: Vec<Table> = Vec::new();
        for counts in self.heads[256..].iter().chain(&heads) {
            let kind = |kind: Kind| Symbol {
                high: kind as u8,
                width: 0,
                count: counts[256 + kind as usize] + 1,
                is_kind: true,
            };
            let kinds: Vec<_> = Kind::ALL.into_iter().filter(has_kind).map(kind).collect();
            tables.push(build(&counts[..256], 8, &kinds, |Symbol { high, width, is_kind, .. }, len| {
                let first = usize::from(high) << width;
                let commonest = (first..first + (1 << width)).max_by_key(|&literal| counts[literal]).unwrap_or(first);
                let next = if is_kind { AFTER_MATCH } else { 1 + after_literal[commonest] };
                [16 * next + (len + width) as u8, first as u8]
            }));
        }
        let number = |Symbol { high, width, .. }, len| [(8 * width + len) as u8, high];
        let (first_len, first_place) = (tables.len() as u8, (tables.len() + lens.len()) as u8);
        tables.extend(lens.iter().map(|counts| build(counts, LEN_BITS, &[], number)));
        for (table, counts) in (0..).zip(&places) {
            let is_far = place_tables[..=Kind::Content as usize].contains(&table);
            tables.push(build(counts, if is_far { NUMBER_BITS } else { NEAR_BITS }, &[], number));
        }
        let numbers: [_; KINDS] = std::array::from_fn(|kind| {
            [first_len + len_tables[kind], first_place + place_tables.get(kind).unwrap_or(&0)]
        });
        [&MAGIC[..], &[tables.len() as u8], numbers.as_flattened(), tables.as_flattened().as_flattened(), content]
            .concat()
    }
}
