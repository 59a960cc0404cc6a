//! The work of the copy loop, counted alike by the encoder and the inspector.

use crate::simd::STEP;
use hydra_model::{Unit, Work};

/// A source nearer than this was written so recently that its load waits for the stores.
pub const STALLING: usize = 128;
/// A source this far away has left the first cache, and at the next distance the second.
pub const CACHE_REACHES: [(usize, Unit); 2] = [(1 << 15, Unit::LzFarMatch), (1 << 20, Unit::LzDistantMatch)];

/// Counts a run of `len` literals, which are differences from the bytes `reference` back, if that is given.
#[inline(always)]
pub fn count_literals(len: usize, reference: Option<usize>, mut count: impl FnMut(Unit, usize)) {
    count(Unit::LzLongLiterals, usize::from(len > STEP));
    if let Some(reference) = reference {
        count(Unit::LzDifferenceRun, 1);
        if reference < STALLING {
            count(Unit::LzDifferenceStall, len.div_ceil(reference).max(1));
        }
    }
}

/// Counts a token whose match is `len` bytes from `offset` back.
#[inline(always)]
pub fn count_match(len: usize, offset: usize, mut count: impl FnMut(Unit, usize)) {
    count_length(len, &mut count);
    count_offset(offset, &mut count);
    count(Unit::LzOverlap, usize::from(offset < len));
}

/// Counts the part of a token that depends on its match length alone.
#[inline(always)]
pub fn count_length(len: usize, mut count: impl FnMut(Unit, usize)) {
    count(Unit::LzToken, 1);
    count(Unit::LzLongMatch, usize::from(len > STEP));
}

/// Counts the part of a token that depends on its offset alone.
#[inline(always)]
pub fn count_offset(offset: usize, mut count: impl FnMut(Unit, usize)) {
    count(Unit::LzNearMatch, usize::from(offset < STALLING));
    for (reach, unit) in CACHE_REACHES {
        count(unit, usize::from(offset >= reach));
    }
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
