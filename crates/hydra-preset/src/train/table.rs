//! The best table for some counts: which ranges of numbers get a code, and how long each is.
//!
//! The ranges nest like a binary tree, and a number takes the cheapest code above it. Given a rent for each entry that
//! a code fills, one pass over that tree finds the best choice. The rent is then raised until the codes fit.

use crate::format::{CODE_BITS, TABLE_LEN, Table};

/// More than any number takes, in bits.
const PRICES: usize = 33;

/// What gets a code: the numbers that have `width` bits after `high`.
#[derive(Clone, Copy)]
pub struct Symbol {
    pub high: u8,
    pub width: u32,
    pub count: u64,
    /// Whether it is a kind of match, and no number.
    pub is_kind: bool,
}

struct Range {
    symbol: Symbol,
    halves: Vec<usize>,
}

/// The table for all numbers of `width` bits, which occur as `counts` says for each class. With `others`, which are kinds
/// of match, it is a table of heads. `entry` is given each symbol and the length of its code.
pub fn build(counts: &[u64], width: u32, others: &[Symbol], entry: impl Fn(Symbol, u32) -> [u8; 2]) -> Table {
    let mut ranges = Vec::new();
    if add_range(&mut ranges, counts, 0, width).is_none() {
        ranges.push(Range { symbol: Symbol { high: 0, width, count: 1, is_kind: false }, halves: Vec::new() });
    }
    let total = counts.iter().chain(others.iter().map(|other| &other.count)).sum::<u64>();
    let (mut too_low, mut rent) = (0, 64 * (total + 1));
    let free = |codes: &[(Symbol, u32)]| TABLE_LEN.checked_sub(codes.iter().map(|(_, len)| TABLE_LEN >> len).sum());
    while rent - too_low > 1 + rent / 256 {
        let middle = too_low.midpoint(rent);
        *(if free(&choose(&ranges, others, middle)).is_some() { &mut rent } else { &mut too_low }) = middle;
    }
    let mut codes = choose(&ranges, others, rent);
    while let Some(left @ 1..) = free(&codes) {
        let fitting = codes.iter_mut().filter(|(symbol, len)| TABLE_LEN >> len <= left && may_be_short(symbol, others));
        let Some((_, len)) = fitting.max_by_key(|(symbol, len)| symbol.count << len) else { break };
        *len -= 1;
    }
    lay_out(codes, entry)
}

/// Among heads, only the longest codes have bits after them.
fn may_be_short(symbol: &Symbol, others: &[Symbol]) -> bool {
    symbol.width == 0 || others.is_empty()
}

/// Adds the range and those within it that occur, the inner ones first.
fn add_range(ranges: &mut Vec<Range>, counts: &[u64], high: u8, width: u32) -> Option<usize> {
    let (count, halves) = if width == 0 || high >= 128 {
        (counts[128 * width as usize + usize::from(high)], Vec::new())
    } else {
        let halves: Vec<_> = (0..2).filter_map(|bit| add_range(ranges, counts, 2 * high + bit, width - 1)).collect();
        (halves.iter().map(|&half| ranges[half].symbol.count).sum(), halves)
    };
    (count > 0).then(|| {
        ranges.push(Range { symbol: Symbol { high, width, count, is_kind: false }, halves });
        ranges.len() - 1
    })
}

/// The codes and their lengths that cost least at this `rent`. The outermost range always gets one.
fn choose(ranges: &[Range], others: &[Symbol], rent: u64) -> Vec<(Symbol, u32)> {
    let bits = |count: u64, each: usize| count * (each * TABLE_LEN) as u64;
    let rent = |len: u32| rent << (CODE_BITS - len);
    // For each range, and each price that a code above it asks: its least cost, and the length of its own code.
    let mut best: Vec<[(u64, Option<u32>); PRICES]> = Vec::with_capacity(ranges.len());
    for (index, Range { symbol, halves }) in ranges.iter().enumerate() {
        let mut coded = (u64::MAX, None);
        let row = std::array::from_fn(|price| {
            let within = halves.iter().map(|&half| best[half][price].0).reduce(|first, second| first + second);
            let plain = (within.unwrap_or(bits(symbol.count, price)), None);
            if let Some(len @ 0..=CODE_BITS) = (price as u32).checked_sub(symbol.width)
                && (len == CODE_BITS || may_be_short(symbol, others))
            {
                coded = coded.min((plain.0 + rent(len), Some(len)));
            }
            if index + 1 == ranges.len() { coded } else { plain.min(coded) }
        });
        best.push(row);
    }
    let (mut codes, mut open) = (Vec::new(), vec![(ranges.len() - 1, PRICES - 1, 0)]);
    while let Some((index, mut price, mut owner)) = open.pop() {
        let Range { symbol, halves } = &ranges[index];
        if let Some(len) = best[index][price].1 {
            (price, owner) = ((len + symbol.width) as usize, codes.len());
            codes.push((Symbol { count: 0, ..*symbol }, len));
        }
        codes[owner].0.count += if halves.is_empty() { symbol.count } else { 0 };
        open.extend(halves.iter().map(|&half| (half, price, owner)));
    }
    let length = |other: &Symbol| (0..=CODE_BITS).min_by_key(|&len| bits(other.count, len as usize) + rent(len));
    codes.extend(others.iter().filter_map(|other| Some((*other, length(other)?))));
    codes
}

/// The table of a code. The entries that it leaves over repeat the last.
fn lay_out(mut codes: Vec<(Symbol, u32)>, entry: impl Fn(Symbol, u32) -> [u8; 2]) -> Table {
    codes.sort_by_key(|&(_, len)| len);
    let entries: Vec<_> = codes.iter().flat_map(|&(symbol, len)| vec![entry(symbol, len); TABLE_LEN >> len]).collect();
    // The first bit of a code is the lowest.
    let place = |index: usize| usize::from((index as u8).reverse_bits() >> (8 - CODE_BITS));
    std::array::from_fn(|index| entries[place(index).min(entries.len() - 1)])
}
