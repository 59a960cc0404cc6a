//! The work of decoding, counted alike by the encoder and the inspector.

use crate::format::CONTINUED;
use hydra_model::{Unit, Work};

/// The bytes that one step of the copy loop moves.
pub const STEP: usize = hydra_simd::VECTOR;
/// A source nearer than this was written so recently that its load waits for the stores.
const STALLING: usize = 128;
/// A source this far away has left the first cache, and at the next distance the second.
const CACHE_REACHES: [usize; 2] = [1 << 15, 1 << 20];
/// The waits for memory of matches within so many tokens overlap.
const OVERLAPPING_TOKENS: usize = 12;

/// Where the stream decoders count their work, if anybody wants to know it.
pub struct Counter<'a>(Option<&'a mut Work>);

impl<'a> Counter<'a> {
    /// Counts nothing.
    pub fn none() -> Self {
        Self(None)
    }

    /// Counts into `work`.
    pub fn of(work: &'a mut Work) -> Self {
        Self(Some(work))
    }

    /// The same counter, for a while.
    pub fn lend(&mut self) -> Counter<'_> {
        Counter(self.0.as_deref_mut())
    }

    /// Counts `count` more of `unit`.
    #[inline(always)]
    pub fn add(&mut self, unit: Unit, count: usize) {
        if let Some(work) = &mut self.0 {
            work.add(unit, count);
        }
    }
}

/// Counts a run of `len` literals, which are differences from the bytes `reference` back, if that is given.
#[inline(always)]
pub fn count_literals(len: usize, reference: Option<usize>, mut count: impl FnMut(Unit, usize)) {
    count(Unit::LzLongLiterals, usize::from(len > STEP));
    count(Unit::LzLateLiteral, len.saturating_sub(STEP));
    if let Some(reference) = reference {
        count(Unit::LzDifferenceRun, 1);
        count_waits(len, reference, count);
    }
}

/// Counts the waits of `len` difference literals for the bytes `reference` back.
#[inline(always)]
pub fn count_waits(len: usize, reference: usize, mut count: impl FnMut(Unit, usize)) {
    /// About so many bytes can be added while one travels from a store to a load.
    const IN_FLIGHT: usize = 4;
    if reference < STEP && len >= CONTINUED.into() {
        count(Unit::LzSerialByte, len * IN_FLIGHT / reference.min(IN_FLIGHT));
    } else if reference < STALLING {
        count(Unit::LzDifferenceStall, if len > reference { len.div_ceil(reference) } else { 1 });
    }
}

/// The units that take a branch out of the copy loop's straight path.
#[cfg(feature = "encoder")]
pub const DETOURS: [Unit; 3] = [Unit::LzLongLiterals, Unit::LzLongMatch, Unit::LzOverlap];

const PATTERN_BITS: u32 = 10;

/// Counts one section's tokens. Like a branch predictor, it learns which route through the copy loop follows which.
pub struct TokenCounter {
    /// The last offset, if the literals are differences.
    reference: Option<usize>,
    /// The tokens to come that can share the last wait for memory.
    sharing: usize,
    /// A hash of the latest routes.
    pattern: usize,
    /// For each pattern: the route expected next, and the one that came last.
    routes: [[u8; 2]; 1 << PATTERN_BITS],
}

impl TokenCounter {
    /// For a section with this `scale`, whose literals may be `differences`.
    pub fn new(scale: usize, differences: bool) -> Self {
        Self { reference: differences.then_some(scale), sharing: 0, pattern: 0, routes: [[0; 2]; _] }
    }

    /// Counts a token.
    #[inline(always)]
    pub fn token(&mut self, literal_len: usize, match_len: usize, offset: usize, work: &mut Work) {
        self.literals(literal_len, work);
        count_length(match_len, |unit, count| work.add(unit, count));
        count_offset(offset, |unit, count| work.add(unit, count));
        work.add(Unit::LzOverlap, usize::from(offset < match_len));
        let lone = offset >= CACHE_REACHES[1] && self.sharing == 0;
        work.add(Unit::LzLoneMiss, lone.into());
        self.sharing = if lone { OVERLAPPING_TOKENS } else { self.sharing.saturating_sub(1) };
        self.reference = self.reference.and(Some(offset));

        let turns = |len: usize| ((len + STEP - 1) / (2 * STEP)).min(5) as u8;
        let route = turns(match_len) + 6 * u8::from(offset < match_len) + 13 * turns(literal_len);
        let [expected, last] = &mut self.routes[self.pattern % (1 << PATTERN_BITS)];
        work.add(Unit::LzSurprise, usize::from(route != *expected));
        (*expected, *last) = (if route == *last { route } else { *expected }, route);
        self.pattern = self.pattern << 1 ^ usize::from(route);
    }

    /// Counts a run of literals alone, as at the end of a section.
    #[inline(always)]
    pub fn literals(&self, len: usize, work: &mut Work) {
        count_literals(len, self.reference, |unit, count| work.add(unit, count));
    }
}

/// Counts the part of a token that depends on its match length alone.
#[inline(always)]
pub fn count_length(len: usize, mut count: impl FnMut(Unit, usize)) {
    count(Unit::LzToken, 1);
    count(Unit::LzLongMatch, usize::from(len > STEP));
    count(Unit::LzLateMatchByte, len.saturating_sub(STEP));
}

/// Counts the part of a token that depends on its offset alone.
#[inline(always)]
pub fn count_offset(offset: usize, mut count: impl FnMut(Unit, usize)) {
    count(Unit::LzNearMatch, usize::from(offset < STALLING));
    count(Unit::LzFarMatch, usize::from(offset >= CACHE_REACHES[0]));
    count(Unit::LzDistantMatch, usize::from(offset >= CACHE_REACHES[1]));
}

/// Counts what a section takes whatever its tokens are.
pub fn count_section(tokens: usize, literals: usize, lanes: usize, len: usize, work: &mut Work) {
    work.add(Unit::LzSection, 1);
    work.add(Unit::LzLiteral, literals);
    work.add(Unit::LzMatchByte, len - literals);
    if lanes > 1 {
        work.add(Unit::LzLaneToken, tokens);
        work.add(Unit::LzLaneByte, literals * lanes);
    }
}
