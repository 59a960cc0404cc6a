//! `docs/format-dense.md`.

use crate::bytes::Bytes;
use crate::{Result, must};
use std::collections::HashMap;

fn q(a: i32, b: i32) -> i32 {
    (a * b + 16384) >> 15
}

fn saturated(number: i32) -> i32 {
    number.clamp(-32768, 32767)
}

type Odds = [i32; 15];

struct Coder<'a> {
    bytes: &'a [u8],
    read: usize,
    /// The size and value of the range whose turn it is, and of the other.
    ranges: [(i32, i32); 2],
}

impl Coder<'_> {
    fn bits(&mut self, count: usize) -> Result<usize> {
        let mut number = 0;
        for _ in 0..count {
            must(self.read < 8 * self.bytes.len(), "nothing is read past the end")?;
            number = 2 * number + usize::from(self.bytes[self.read / 8] >> (7 - self.read % 8) & 1);
            self.read += 1;
        }
        Ok(number)
    }

    fn symbol(&mut self, a: &Odds, b: &Odds) -> Result<usize> {
        let (size, value) = self.ranges[0];
        let half = (size - 16) / 2;
        let end = |s: usize| if s == 15 { size } else { q(a[s], half) + q(b[s], half) + s as i32 + 1 };
        let symbol = (0..16).find(|&s| value < end(s)).expect("a value is below its range's size");
        let start = if symbol == 0 { 0 } else { end(symbol - 1) };
        let (mut size, mut value) = (end(symbol) - start, value - start);
        while size < 16384 {
            (size, value) = (2 * size, 2 * value + self.bits(1)? as i32);
        }
        self.ranges = [self.ranges[1], (size, value)];
        Ok(symbol)
    }
}

/// A table's name and two indices.
type Key = (&'static str, u64, usize);

#[derive(Default)]
struct Slots(HashMap<Key, (Odds, i32)>);

impl Slots {
    fn read(&mut self, coder: &mut Coder<'_>, keys: &[Key], pace: usize) -> Result<usize> {
        let fresh = (std::array::from_fn(|s| 2048 * (s as i32 + 1)), 8192);
        let mut odds = |key: Key| self.0.entry(key).or_insert(fresh).0;
        let symbol = coder.symbol(&odds(keys[0]), &odds(keys[keys.len() - 1]))?;
        for key in keys {
            let (odds, rate) = self.0.get_mut(key).expect("it has just been read");
            for (s, odds) in odds.iter_mut().enumerate() {
                *odds += q(if s >= symbol { 32767 } else { 0 } - *odds, *rate);
            }
            *rate += q([64, 192, 512, 1280][pace] - *rate, *rate);
        }
        Ok(symbol)
    }

    fn count(&mut self, coder: &mut Coder<'_>, keys: [Key; 2], tail: &'static str, pace: usize) -> Result<usize> {
        let first = self.read(coder, &keys, pace)?;
        if first < 15 {
            return Ok(first);
        }
        let middle = self.read(coder, &[(tail, 0, 0)], pace)?;
        let last = self.read(coder, &[(tail, 0, 1 + middle)], pace)?;
        Ok(if middle < 15 { 15 + 16 * middle + last } else { 223 + (1 << (5 + last)) + coder.bits(5 + last)? })
    }
}

const CLUES: [&str; 14] =
    ["b1", "b2", "repeat", "hits", "across", "above", "place", "activity", "b3", "b4", "b5", "b6", "guess", "trust"];

/// By their ids. `=` marks a clue that the context is beside.
const CONTEXTS: &str = "place, b1, b1^3, b1^4 b2^4, b2, repeat hits_2, repeat^4 hits_2, across, above, activity_5, \
    b1^4 across^4, b1^4 above^4, place_2 b1, place_2 across, place_4 b1^4, place_4 across^4, place b1, place b2, \
    place across, repeat hits_6, b1 b2, b1 b2 b3, b1 b2 b3 b4, b1 b2 b3 b4 b5 b6, b2 b3, guess trust, \
    b1 b2 guess trust, hits_2 repeat=4, place b1=4, place across=4, place above=4, place b1=4 b2=4, place b1=4 above=4";

/// The bits of `side` and, above them, of `deep` that context `id` keeps for the high symbol and for the low.
fn masks(id: usize) -> [u128; 2] {
    let mut masks = [0; 2];
    for term in CONTEXTS.split(", ").nth(id).expect("the header's ids are checked").split(' ') {
        let (name, bits) = term.split_once(['^', '_', '=']).unwrap_or((term, "8"));
        let (low, clue) = (0xFFu128 >> (b'8' - bits.as_bytes()[0]), CLUES.iter().position(|&clue| clue == name));
        let high = low << (8 - low.count_ones());
        let kept = [if term.contains('_') { low } else { high }, if term.contains('^') { high } else { low }];
        masks = [0, 1].map(|half| masks[half] | kept[half] << (8 * clue.expect("the clue is listed")));
    }
    masks
}

/// The model of literals. Nodes are numbered from 1, level by level.
#[derive(Default)]
struct Literals {
    table_bits: usize,
    ids: Vec<usize>,
    masks: Vec<[u128; 2]>,
    slots: Slots,
    /// With the uses in place 0.
    entries: HashMap<u64, [i32; 16]>,
    weights: [Vec<[i32; 16]>; 2],
    places: HashMap<u64, usize>,
}

impl Literals {
    fn fresh(table_bits: usize, ids: Vec<usize>) -> Self {
        let (masks, weights) = (ids.iter().map(|&id| masks(id)).collect(), vec![[8192; 16]; ids.len()]);
        Self { table_bits, ids, masks, weights: [weights.clone(), weights], ..Self::default() }
    }

    fn read(&mut self, coder: &mut Coder<'_>, clues: u128, pace: usize) -> Result<u8> {
        let (table_bits, count) = (self.table_bits, self.ids.len());
        if table_bits == 0 {
            let [first, second] = [0, 1].map(|k| (clues & self.masks[k][0]) as u64);
            let high = self.slots.read(coder, &[("first", first, 16), ("second", second, 16)], pace)?;
            let low = self.slots.read(coder, &[("first", first, high), ("second", second, high)], pace)?;
            return Ok((16 * high + low) as u8);
        }
        let hash = |k: usize, mask: u128| {
            let (side, deep) = (u128::from((clues & mask) as u64), (clues & mask) >> 64);
            (side * 0x9E3779B97F4A7C15 + deep * 0x2545F4914F6CDD1D + k as u128 * 0xD6E8FEB86659FD93) as u64
                >> (64 - table_bits)
        };
        let entries = self.masks.iter().enumerate().map(|(k, masks)| hash(k, masks[0])).collect();
        let high = self.mix(coder, 0, entries, pace)?;
        let entries = self.masks.iter().enumerate().map(|(k, &[for_high, for_low])| match for_high == for_low {
            true => hash(k, for_high) ^ (high as u64 + 1),
            false => hash(count + k, for_low),
        });
        Ok((16 * high + self.mix(coder, 1, entries.collect(), pace)?) as u8)
    }

    fn mix(&mut self, coder: &mut Coder<'_>, half: usize, entries: Vec<u64>, pace: usize) -> Result<usize> {
        let evidence: Vec<_> = entries.iter().map(|&entry| *self.entries.entry(entry).or_default()).collect();
        let zero: [i32; 16] = std::array::from_fn(|node| {
            let inputs = evidence.iter().zip(&self.weights[half]);
            let sum = inputs.fold(0, |sum, (entry, weight)| saturated(sum + q(entry[node], weight[node] | 1)));
            let doubt = (0..3).fold(4 * (8191 - if sum >= 0 { sum } else { -1 - sum }).max(0), |d, _| q(d, d));
            if sum >= 0 { 32767 - doubt / 2 } else { doubt / 2 }
        });
        let turn = |s: usize, level: usize| ((16 + s) >> (4 - level), s >> (3 - level) & 1 == 1);
        let odds = std::array::from_fn(|s| {
            let last = if turn(s, 3).1 { 32767 } else { zero[turn(s, 3).0] };
            [2, 1, 0].iter().fold(last, |x, &level| match turn(s, level) {
                (node, false) => q(x, zero[node]),
                (node, true) => q(x, 32767 - zero[node]) + zero[node],
            })
        });
        let symbol = coder.symbol(&odds, &odds)?;
        for (entry, weight) in entries.iter().zip(&mut self.weights[half]) {
            let entry = self.entries.get_mut(entry).expect("it has just been read");
            for level in 0..4 {
                let (node, is_one) = turn(symbol, level);
                let error = if is_one { -zero[node] } else { 32767 - zero[node] };
                let uses: i32 = (3 << (2 * entry[0] + 1).ilog2()) >> (2 + level);
                let rate = [8, 80, 240, 500][pace] + ((1 << 22) / (uses + 1)).isqrt();
                weight[node] = saturated(weight[node] + q(entry[node], q(error, [768, 1024, 1024, 512][pace])));
                entry[node] = saturated(entry[node] + q(error, rate));
            }
            entry[0] = saturated(entry[0] + 1);
        }
        Ok(symbol)
    }

    /// The guess and its trust. `streak` comes with its distance.
    fn guess(&mut self, chunk: &[u8], (streak, distance): &mut (usize, usize)) -> [u8; 2] {
        if self.ids.len() != 7 || !self.ids.iter().any(|id| [25, 26].contains(id)) {
            return [0; 2];
        }
        let (at, key) = (chunk.len(), (1..=6).rev().fold(0, |key, d| key << 8 | u64::from(back(chunk, d))));
        let place = self.places.insert(key.wrapping_mul(0x9E3779B97F4A7C15) >> (63 - self.table_bits), at).unwrap_or(0);
        if *streak > 0 && back(chunk, *distance + 1) == back(chunk, 1) {
            *streak = (*streak + 1).min(32);
        } else {
            let same = (1..=place.min(32)).take_while(|&d| chunk[place - d] == chunk[at - d]).count();
            (*streak, *distance) = (if same < 6 { 0 } else { same }, at - place);
        }
        let Some(n) = streak.checked_ilog2().map(|log| log as usize - 1) else { return [0; 2] };
        [back(chunk, *distance), (2 * n + (*streak >> n)) as u8]
    }
}

fn back(chunk: &[u8], distance: usize) -> u8 {
    chunk.len().checked_sub(distance).map_or(0, |at| chunk[at])
}

/// What a dense block leaves for the next.
#[derive(Default)]
pub struct Left {
    tokens: Slots,
    literals: Literals,
}

/// Appends the `len` bytes of `payload` to `chunk`. `before` is what the block before left, if that was dense.
pub fn dense(payload: &[u8], chunk: &mut Vec<u8>, len: usize, before: Option<Left>) -> Result<Left> {
    must((256..=1 << 20).contains(&len), "a dense block has from 256 to 2^20 bytes")?;
    let mut input = Bytes::new(payload);
    let (flags, sizes) = (usize::from(input.byte()?), usize::from(input.byte()?));
    let mut number = |least: usize, most: usize| {
        let number = input.base_128(9)?;
        must((least as u64..=most as u64).contains(&number), "a number lies in its range").map(|()| number as usize)
    };
    let (cue, pace, literal_pace, scale) = (flags >> 2 & 3, flags >> 4 & 3, flags >> 6, sizes % 16 + 1);
    must(cue != 3 && sizes / 16 <= 8, "the cue and the table's size are valid")?;
    let (table_bits, count) = if sizes < 16 { (0, 2) } else { (10 + sizes / 16, [3, 7][number(0, 1)?]) };
    let ids = (0..count).map(|_| number(0, if count == 2 { 15 } else { 32 })).collect::<Result<Vec<_>>>()?;
    let (mut stretches, mut start, end) = (Vec::new(), chunk.len(), chunk.len() + len);
    for later in (0..number(1, 32)?).rev() {
        stretches.push((start, number(1, 1 << 20)?, number(2, 1 << 20)?));
        start += if later > 0 { number(1, end - start - 1)? } else { 0 };
    }
    let stated = [number(0, len)?, number(0, len)?, number(0, len)?, number(0, len)?];

    must(flags & 3 == 0 || before.is_some(), "a block keeps only what the one before left")?;
    let Left { mut tokens, mut literals } = before.unwrap_or_default();
    if flags & 1 == 0 {
        tokens = Slots::default();
    }
    if flags & 2 == 0 {
        must(1 << table_bits <= 8 * len, "a fresh table is in proportion")?;
        literals = Literals::fresh(table_bits, ids.clone());
    }
    must((literals.table_bits, &literals.ids) == (table_bits, &ids), "a kept model is the same")?;
    let coder = &mut Coder { bytes: input.take(input.left())?, read: 0, ranges: [(32767, 0); 2] };
    for range in 0..2 {
        coder.ranges[range].1 = coder.bits(15)? as i32;
        must(coder.ranges[range].1 < 32767, "a first value is in its range")?;
    }

    let stretch = |at: usize| {
        let &(start, across, row) = stretches.iter().rfind(|stretch| stretch.0 <= at).expect("they fill the block");
        (across, row, (if across <= 256 { (at - start) % across } else { (at - start) / across }) as u8)
    };
    let cue_of = |chunk: &[u8], x: usize| [x as u64, back(chunk, 1).into(), stretch(chunk.len()).2.into()][cue];
    let (mut recent, mut counts) = (vec![1, 2, 4, 8, 16], [0; 4]);
    let (mut class, mut last_run, mut last_kind, mut last_len) = (0, 0, 0, 0);
    while chunk.len() < end {
        let keys = [("run", 0, class), ("cued run", cue_of(chunk, 16 * last_run + last_len), 0)];
        let run = tokens.count(coder, keys, "run tail", pace)?;
        must(run <= end - chunk.len(), "a run ends in its block")?;
        (last_run, counts[0]) = (run.min(15), counts[0] + run);
        let (mut hits, mut streak) = (255u8, (0, 0));
        for _ in 0..run {
            let ((across, row, place), [guess, trust]) = (stretch(chunk.len()), literals.guess(chunk, &mut streak));
            let near = [1, 1, row, row, 2, row - 1, row + 1].map(|d| u32::from((back(chunk, d) as i8).unsigned_abs()));
            let sum = 4 + near.iter().sum::<u32>();
            let activity = (4 * (sum.ilog2() - 2) + (sum >> (sum.ilog2() - 2)) - 4) as u8;
            let [b1, b2, b3, b4, b5, b6, repeat, across, above] =
                [1, 2, 3, 4, 5, 6, recent[0], across, row].map(|d| back(chunk, d));
            let clues = [b1, b2, repeat, hits, across, above, place, activity, b3, b4, b5, b6, guess, trust, 0, 0];
            let literal = literals.read(coder, u128::from_le_bytes(clues), literal_pace)?;
            hits = hits << 1 | u8::from(literal == repeat);
            chunk.push(literal);
        }
        if chunk.len() == end {
            break;
        }
        let (c, has_run) = (cue_of(chunk, 16 * last_kind + last_len), usize::from(run > 0));
        let keys = [("kind", class as u64 % 4, run.min(2) + usize::from(run > 4)), ("cued kind", c, has_run)];
        let kind = tokens.read(coder, &keys, pace)?;
        let (mut offset, new) = (recent.remove(kind.min(4)), usize::from(kind >= 5));
        if kind >= 5 {
            let i = 16 * (kind - 5) + tokens.read(coder, &[("step", 0, kind)], pace)?;
            let n = (i / 8).saturating_sub(1);
            offset = (((i - 8 * n) << n) + coder.bits(n)?) * scale + 1;
            offset += if scale > 1 { tokens.read(coder, &[("remainder", 0, kind)], pace)? } else { 0 };
        }
        recent.insert(0, offset);
        must(offset <= chunk.len(), "an offset stays in the chunk")?;
        let c = [16 * last_run as u64 + last_len as u64, back(chunk, offset).into(), c][cue];
        let keys = [("len", kind as u64, has_run), ("cued len", c, new)];
        let len = 2 + tokens.count(coder, keys, ["recent tail", "new tail"][new], pace)?;
        must(len <= end - chunk.len(), "a match ends in its block")?;
        (last_kind, last_len) = (kind, (len - 2).min(15));
        class = usize::from(kind > 0) + new + usize::from(kind >= 10) + 4 * has_run + 8 * usize::from(len > 7);
        (0..len).for_each(|_| chunk.push(back(chunk, offset)));
        counts = [counts[0], counts[1] + 1, counts[2] + new, counts[3] + new * usize::from(offset >= 1 << 19)];
    }
    must(counts == stated, "the counts are right")?;
    let left = 8 * coder.bytes.len() - coder.read;
    must(
        left < 8 && coder.bits(left)? == 0 && coder.ranges.iter().all(|range| range.1 == 0),
        "the payload ends with its block",
    )?;
    Ok(Left { tokens, literals })
}
