//! The optimal parse: the cheapest path through a window of the block, by the odds that the path before it has taught.

use super::emit::{Emitter, NO_LITERALS, Sequence};
use super::price::{BIT, Price, Prices, chance, of_chances};
use super::writer::Silent;
use crate::coder::SYMBOLS;
use crate::header::Header;
use crate::literals::blend::Blend;
use crate::literals::clues::{Clues, Hits, Neighbours, latest};
use crate::literals::guess::Guesser;
use crate::tokens::{Class, MIN_MATCH, RECENT, Recent, Tokens};
use hydra_search::Block;
use hydra_search::find::{Matches, common_len};
use hydra_simd::Vectors;

/// The places that one search covers. The last few are searched again, since a path's end knows nothing of what follows.
const WINDOW: usize = 2048;
const OVERLAP: usize = 48;
/// The best path tries every length of a match up to this long, and of a longer one the longest few.
const SHORT: u32 = 24;
const LONGEST: u32 = 4;
/// A path that costs so much more than the best is dropped: its recent offsets will hardly make up for that.
const HOPELESS: Price = 9 * BIT;
/// Prices follow the odds after so many tokens.
const REFRESH: usize = 48;

/// The last step of a path: a match, or with a length of 0 a literal.
#[derive(Clone, Copy)]
struct Link {
    price: Price,
    /// The offset of the path's last match.
    offset: u32,
    len: u16,
    /// The path that it extends.
    from: u8,
    kind: u8,
}

const NO_LINK: Link = Link { price: Price::MAX, offset: 0, len: 0, from: 0, kind: 0 };

/// What a path leaves for its next step.
#[derive(Clone, Copy)]
struct State {
    recent: Recent,
    run: u32,
    class: Class,
    hits: Hits,
    /// The same after one more literal.
    next_hits: Hits,
}

impl State {
    #[inline(always)]
    fn after(&self, kind: usize, len: u32, offset: u32) -> Self {
        if len == 0 {
            return Self { run: self.run + 1, hits: self.next_hits, ..*self };
        }
        let (recent, class) = (self.recent.after(kind, offset), Class::of(self.run, kind, len));
        Self { recent, run: 0, class, hits: Hits::AFTER_MATCH, ..*self }
    }
}

/// Parses one block, keeping the `K` cheapest paths to each place.
pub struct Parser<'a, const K: usize> {
    block: Block<'a>,
    matches: &'a Matches,
    enough: u32,
    prices: Prices,
    tokens: Tokens<'a>,
    literals: (Blend<'a>, Guesser<'a>),
    /// A literal is taught before the length of its run is known, so each kind has its own.
    emitter: Emitter<'a>,
    literal_emitter: Emitter<'a>,
    links: Vec<[Link; K]>,
    states: Vec<[State; K]>,
    /// The steps of the chosen path, the last first.
    path: Vec<(usize, Link)>,
}

impl<'a, const K: usize> Parser<'a, K> {
    pub fn new(
        block: Block<'a>,
        header: &'a Header,
        (matches, enough): (&'a Matches, usize),
        prices: Prices,
        (tokens, blend): (Tokens<'a>, Blend<'a>),
    ) -> Self {
        let hits = Hits::AFTER_MATCH;
        let first = State { recent: Recent::FIRST, run: 0, class: Class::default(), hits, next_hits: hits };
        Self {
            block,
            matches,
            enough: enough as u32,
            prices,
            tokens,
            literals: (blend, Guesser::new(&mut [])),
            emitter: Emitter::new(block.chunk, block.start, header),
            literal_emitter: Emitter::new(block.chunk, block.start, header),
            links: vec![[NO_LINK; K]; WINDOW + enough + 1],
            states: vec![[first; K]; WINDOW + 1],
            path: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn parse<V: Vectors>(mut self, simd: V) -> Vec<Sequence> {
        let (mut sequences, mut start, mut refresh_at) = (Vec::new(), self.block.start, 0);
        while start < self.block.end {
            if sequences.len() >= refresh_at {
                self.prices.refresh(self.tokens.slots);
                refresh_at = sequences.len() + REFRESH;
            }
            let (last, mut rank, long) = self.search(start);
            let keep = if last == WINDOW && long.is_none() { WINDOW - OVERLAP } else { last };
            let (mut place, mut reached) = (last, None);
            while place > 0 {
                let link = self.links[place][rank];
                if place <= keep {
                    reached = reached.or(Some((place, self.states[place][rank])));
                    if link.len > 0 {
                        self.path.push((start + place - usize::from(link.len), link));
                    }
                }
                (place, rank) = (place - usize::from(link.len.max(1)), link.from.into());
            }
            self.links[..=last + self.enough as usize].fill([NO_LINK; K]);
            let (place, mut state) = reached.unwrap_or((0, self.states[0][0]));
            let (mut taught, mut since) = (start, (self.states[0][0].recent.0[0], self.states[0][0].hits));
            start += place;
            let steps = self.path.drain(..).rev().map(|(at, link)| (at, link.len.into(), link.offset));
            for (at, len, offset) in steps.chain(long.map(|(len, offset)| (start, len, offset))) {
                self.literal_emitter.literals(simd, &mut Silent, &mut self.literals, taught..at, since);
                let sequence = Sequence { run: (at - self.emitter.at) as u32, len, offset };
                self.emitter.sequence(simd, &mut Silent, &mut self.tokens, NO_LITERALS, sequence);
                sequences.push(sequence);
                (taught, since) = (self.emitter.at, (offset, Hits::AFTER_MATCH));
            }
            if long.is_some() {
                (start, state.run, state.hits) = (taught, 0, Hits::AFTER_MATCH);
            }
            self.literal_emitter.literals(simd, &mut Silent, &mut self.literals, taught..start, since);
            self.states[0][0] = State { recent: self.tokens.recent, class: self.tokens.class, ..state };
        }
        let run = (self.block.end - self.emitter.at) as u32;
        sequences.extend((run > 0).then_some(Sequence { run, len: 0, offset: 0 }));
        sequences
    }

    /// Finds the paths from `start`. Returns the place and rank where the best ends, and the long match that follows.
    #[inline(always)]
    fn search(&mut self, start: usize) -> (usize, usize, Option<(u32, u32)>) {
        let (chunk, mut neighbours) = (&self.block.chunk[..self.block.end], self.literal_emitter.neighbours);
        let last = WINDOW.min(chunk.len() - start);
        let first = &self.states[0][0];
        self.links[0][0] = Link { price: self.prices.run(first.class, first.run), ..NO_LINK };
        for place in 0..=last {
            let links = self.links[place];
            let paths = links.iter().take_while(|link| link.price - links[0].price < HOPELESS).count();
            for (rank, link) in links.iter().enumerate().take(if place > 0 { paths } else { 0 }) {
                let before = &self.states[place - usize::from(link.len.max(1))][usize::from(link.from) % K];
                self.states[place][rank] = before.after(link.kind.into(), link.len.into(), link.offset);
            }
            if place == last {
                break;
            }
            let mut long = (self.enough - 1, 0, 0);
            for (rank, link) in links.iter().enumerate().take(paths) {
                let step = (place, rank, link.price);
                self.try_literal(step, &chunk[..=start + place], &mut neighbours);
                let (len, offset) = self.try_matches(step, chunk, start + place);
                long = if len > long.0 { (len, offset, rank) } else { long };
            }
            if long.0 >= self.enough {
                return (place, long.2, Some((long.0, long.1)));
            }
        }
        (last, 0, None)
    }

    #[inline(always)]
    fn try_literal(
        &mut self,
        (place, rank, price): (usize, usize, Price),
        bytes: &[u8],
        neighbours: &mut Neighbours<'_>,
    ) {
        let (state, (&literal, past)) =
            (&mut self.states[place][rank], bytes.split_last().expect("it has the literal"));
        let (offset, prices) = (state.recent.0[0], &self.prices);
        let clues = neighbours.clues(past, latest(past), offset, state.hits, 0);
        state.next_hits = state.hits.after(clues, literal);
        let price = price + prices.run(state.class, state.run + 1) - prices.run(state.class, state.run);
        let price = price + prices.literal + literal_price(&self.literals.0, clues, literal);
        offer(&mut self.links[place + 1], Link { price, offset, len: 0, from: rank as u8, kind: 0 });
    }

    /// Extends a path by each match at `at`, and returns the length and offset of the longest.
    #[inline(always)]
    fn try_matches(&mut self, (place, rank, price): (usize, usize, Price), chunk: &[u8], at: usize) -> (u32, u32) {
        let (State { recent, run, class, .. }, mut longest) = (self.states[place][rank], (MIN_MATCH - 1, 0));
        let Some(head) = chunk[at..].first_chunk::<2>() else { return longest };
        let step = Step { prices: &self.prices, enough: self.enough, run, class, from: rank as u8 };
        let links = &mut self.links[place..];
        // The match before has already offered to go on.
        for kind in usize::from(run == 0 && place > 0)..RECENT {
            let (offset, from) = (recent.0[kind], at.wrapping_sub(recent.0[kind] as usize));
            if from < at && chunk[from..].first_chunk() == Some(head) {
                let len = common_len(chunk, from, at) as u32;
                step.extend(links, kind, price, offset, (MIN_MATCH, len));
                longest = if len > longest.0 { (len, offset) } else { longest };
            }
        }
        if rank == 0 {
            let mut shortest = MIN_MATCH + 1;
            for found in self.matches.at(at) {
                let len = found.len.min((chunk.len() - at) as u32);
                if !recent.0.contains(&found.offset) {
                    let (kind, of_offset) = self.prices.offset(found.offset);
                    step.extend(links, kind, price + of_offset, found.offset, (shortest, len));
                }
                (shortest, longest) = (len + 1, if len > longest.0 { (len, found.offset) } else { longest });
            }
        }
        longest
    }
}

/// What all the matches from the end of one path have in common.
struct Step<'a> {
    prices: &'a Prices,
    enough: u32,
    run: u32,
    class: Class,
    from: u8,
}

impl Step<'_> {
    /// Offers a match, whose path and offset have `price`, at lengths from the `shortest` to the `most`.
    #[inline(always)]
    fn extend<const K: usize>(
        &self,
        links: &mut [[Link; K]],
        kind: usize,
        price: Price,
        offset: u32,
        (shortest, most): (u32, u32),
    ) {
        let price = price + self.prices.kind(self.class, self.run, kind);
        let spare = if self.from > 0 {
            0
        } else if most > SHORT {
            LONGEST
        } else {
            SHORT
        };
        for len in shortest.max(most.saturating_sub(spare))..if most < self.enough { most + 1 } else { 0 } {
            let price = price + self.prices.len(self.run, kind, len);
            offer(&mut links[len as usize], Link { price, offset, len: len as u16, from: self.from, kind: kind as u8 });
        }
    }
}

#[inline(always)]
fn literal_price(blend: &Blend<'_>, clues: Clues, literal: u8) -> Price {
    let [(gather, first), (other, second)] = &blend.tables;
    let (first, second) = (&first[gather.index(clues)], &second[other.index(clues)]);
    let (high, low) = (usize::from(literal >> 4), usize::from(literal & 15));
    of_chances(chance(&first[SYMBOLS], high) + chance(&second[SYMBOLS], high))
        + of_chances(chance(&first[high], low) + chance(&second[high], low))
}

/// Keeps `link` if it is among the cheapest. Of paths that end alike, only the cheapest is worth keeping.
#[inline(always)]
fn offer<const K: usize>(links: &mut [Link; K], link: Link) {
    if link.price >= links[K - 1].price.min(links[0].price.saturating_add(HOPELESS)) {
        return;
    }
    let is_alike = |other: &Link| other.offset == link.offset && (other.len == 0) == (link.len == 0);
    let mut rank = links[..K - 1].iter().position(is_alike).unwrap_or(K - 1);
    if link.price >= links[rank].price {
        return;
    }
    while rank > 0 && link.price < links[rank - 1].price {
        links[rank] = links[rank - 1];
        rank -= 1;
    }
    links[rank] = link;
}
