//! The cheapest path through a block. Each place keeps its cheapest arrival by a literal and its cheapest by a match.

use super::Prepared;
use super::chains::{Chains, Search};
use super::codes::NUMBER_BITS;
use crate::format::{AFTER_MATCH, KINDS, Kind, MIN_MATCH, Trail};
use hydra_search::{Block, Level};
use hydra_simd::{common_prefix, equal_marks};

/// A block is parsed in stretches of this length, which bounds the memory and a match's length.
const STRETCH: usize = 32 << 10;
/// The history that is searched, in lengths of the block.
const HISTORY_SHARE: usize = 16;
/// The bytes after the end of a source that are searched for the next.
const NEAR: usize = 64;
/// Prices are in bits. This is added for the time that a match takes to decode.
const MATCH_TOLL: u32 = 1;
const UNREACHED: u32 = u32::MAX / 2;

/// One step of a parse.
#[derive(Clone, Copy)]
pub enum Item {
    Literal(u8),
    Match { kind: Kind, len: u16, place: u32, source: u32 },
}

#[derive(Clone, Copy)]
struct Arrival {
    item: Item,
    /// Which arrival it follows at the place where the item starts.
    follows: u8,
    /// The table for the next head.
    table: u8,
    trail: Trail,
}

#[derive(Clone, Copy)]
struct Candidate {
    kind: Kind,
    place: usize,
    source: usize,
    len: usize,
}

/// Reusable memory for parsing.
#[derive(Default)]
pub struct Parser {
    chains: Chains,
    prices: Vec<[u32; 2]>,
    arrivals: Vec<[Arrival; 2]>,
    candidates: Vec<Candidate>,
    items: Vec<Item>,
}

/// What one stretch is parsed in.
#[derive(Clone, Copy)]
struct Scene<'a> {
    dictionary: &'a Prepared,
    level: &'a Level,
    /// The chunk up to the end of the stretch, and where the stretch and the indexed bytes start in it.
    bytes: &'a [u8],
    start: usize,
    indexed: usize,
}

impl<'a> Scene<'a> {
    /// All that a match from `source` can copy.
    #[inline(always)]
    fn from(&self, source: usize) -> &'a [u8] {
        let content = &self.dictionary.content;
        source.checked_sub(content.len()).map_or_else(|| &content[source..], |at| &self.bytes[at..])
    }

    #[inline(always)]
    fn place_of(&self, at: usize) -> usize {
        self.dictionary.content.len() + at
    }
}

impl Parser {
    /// The items of `block`.
    pub fn parse(&mut self, block: &Block<'_>, dictionary: &Prepared, level: &Level) -> &[Item] {
        let indexed = block.start.saturating_sub(HISTORY_SHARE * block.bytes().len());
        self.chains.index(&block.chunk[indexed..block.end]);
        self.items.clear();
        let trail = Trail::new((dictionary.content.len() + block.start) as u32);
        let mut last = Arrival { item: Item::Literal(0), follows: 0, table: AFTER_MATCH, trail };
        for start in (block.start..block.end).step_by(STRETCH) {
            let bytes = &block.chunk[..block.end.min(start + STRETCH)];
            last = self.parse_stretch(Scene { dictionary, level, bytes, start, indexed }, last);
        }
        &self.items
    }

    fn parse_stretch(&mut self, scene: Scene<'_>, first: Arrival) -> Arrival {
        let len = scene.bytes.len() - scene.start;
        self.prices.clear();
        self.prices.resize(len + 1, [UNREACHED; 2]);
        self.arrivals.resize(self.arrivals.len().max(len + 1), [first; 2]);
        (self.prices[0][0], self.arrivals[0][0]) = (0, first);
        let mut done = 0;
        while done < len {
            done += self.leave(scene, done);
        }

        let (mut which, known) = (usize::from(self.prices[len][1] < self.prices[len][0]), self.items.len());
        let last = self.arrivals[len][which];
        while done > 0 {
            let Arrival { item, follows, .. } = self.arrivals[done][which];
            done -= if let Item::Match { len, .. } = item { len.into() } else { 1 };
            which = follows.into();
            self.items.push(item);
        }
        self.items[known..].reverse();
        last
    }

    /// Proposes all that can start `done` bytes into the stretch, and returns how far to move on.
    fn leave(&mut self, scene: Scene<'_>, done: usize) -> usize {
        let (at, codes, enough) = (scene.start + done, &scene.dictionary.codes, scene.level.preset_enough);
        self.find_anywhere(scene, at);
        let (anywhere, prices, mut longest) = (self.candidates.len(), self.prices[done], 0);
        let dearest = prices[0].min(prices[1]) + scene.level.preset_depth.min(8) as u32;
        for which in (0..2).filter(|&which| prices[which] < dearest) {
            let (Arrival { table, trail, .. }, follows) = (self.arrivals[done][which], which as u8);
            let (heads, literal) = (&codes.heads[usize::from(table)], scene.bytes[at]);
            let (code, table) = heads.literals[usize::from(literal)];
            let price = prices[which] + code.price();
            if price < self.prices[done + 1][0] {
                self.prices[done + 1][0] = price;
                self.arrivals[done + 1][0] = Arrival { item: Item::Literal(literal), follows, table, trail };
            }
            self.candidates.truncate(anywhere);
            self.find_on_trail(scene, at, trail);
            // Of one kind, a longer match lies further off, so it is only worth its further lengths.
            let mut covered = [MIN_MATCH - 1; KINDS];
            for &Candidate { kind, place, source, len } in &self.candidates {
                let (code, lens) = (heads.kinds[kind as usize], &codes.lens[kind as usize]);
                let price = prices[which] + code.price() + codes.places[kind as usize].code(place).price() + MATCH_TOLL;
                let shortest = std::mem::replace(&mut covered[kind as usize], len) + 1;
                for len in shortest.max(if len > enough { len - enough / 4 } else { 0 })..len + 1 {
                    let price = price + lens.code(len - MIN_MATCH).price();
                    if price < self.prices[done + len][1] {
                        self.prices[done + len][1] = price;
                        self.arrivals[done + len][1] = Arrival {
                            item: Item::Match { kind, len: len as u16, place: place as u32, source: source as u32 },
                            follows,
                            table: AFTER_MATCH,
                            trail: trail.after(source as u32, scene.place_of(at) as u32, len as u32),
                        };
                    }
                }
                longest = longest.max(len);
            }
        }
        if longest > enough { longest - enough / 4 } else { 1 }
    }

    /// Starts the candidates with those that suit any arrival.
    fn find_anywhere(&mut self, scene: Scene<'_>, at: usize) {
        let (Self { chains, candidates, .. }, Prepared { content, .. }) = (self, scene.dictionary);
        let (wanted, depth, here) = (&scene.bytes[at..], scene.level.preset_depth, scene.place_of(at));
        candidates.clear();
        let mut add = |kind, origin: usize, source: usize, len| {
            let place = origin - 1 - source;
            candidates.extend((place >> NUMBER_BITS == 0).then_some(Candidate { kind, place, source, len }));
        };
        let found = |from, len| add(Kind::Back, here, scene.place_of(scene.indexed + from), len);
        let mut search = Search { wanted, depth, longest: 2, found };
        chains.search_before(&scene.bytes[scene.indexed..], at - scene.indexed, &mut search);
        if !content.is_empty() {
            let (longest, codes) = (search.longest.max(4) - 1, &scene.dictionary.codes);
            let has_own_kind = codes.heads[usize::from(AFTER_MATCH)].kinds[Kind::Content as usize].exists();
            let (kind, origin) = if has_own_kind { (Kind::Content, content.len()) } else { (Kind::Back, here) };
            let found = |source, len| add(kind, origin, source, len);
            scene.dictionary.chains.search_all(content, &mut Search { wanted, depth, longest, found });
        }
    }

    /// Adds the candidates that lie just after what `trail` remembers.
    fn find_on_trail(&mut self, scene: Scene<'_>, at: usize, trail: Trail) {
        let (wanted, here) = (&scene.bytes[at..], scene.place_of(at));
        let &[first, second, ..] = wanted else { return };
        if let Some(source) = here.checked_sub(trail.distance as usize)
            && let len @ MIN_MATCH.. = common_prefix(scene.from(source), wanted)
        {
            self.candidates.push(Candidate { kind: Kind::InStep, place: 0, source, len });
        }
        for (kind, end) in [Kind::After, Kind::AfterEarlier].into_iter().zip(trail.ends.map(|end| end as usize)) {
            let (bytes, mut marks, mut longest) = (scene.from(end), 0u64, MIN_MATCH - 1);
            let pairs = bytes.as_chunks().0.iter().zip(bytes.get(1..).unwrap_or_default().as_chunks().0);
            for (index, (firsts, seconds)) in pairs.take(NEAR / 16).enumerate() {
                marks |= u64::from(equal_marks(firsts, first) & equal_marks(seconds, second)) << (16 * index);
            }
            for _ in 0..2 * scene.level.preset_depth {
                let place = marks.trailing_zeros() as usize;
                if marks == 0 || end + place >= here {
                    break;
                }
                marks &= marks - 1;
                if bytes.get(place + longest) == wanted.get(longest)
                    && let len = common_prefix(&bytes[place..], wanted)
                    && len > longest
                {
                    longest = len;
                    self.candidates.push(Candidate { kind, place, source: end + place, len });
                }
            }
        }
    }
}
