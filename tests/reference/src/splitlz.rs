//! `docs/format-splitlz.md`: sections, tokens, literals and streams.

use crate::bytes::Bytes;
use crate::{Reference, Refusal, Result, huffman, must};

const RAW: u8 = 0;
const RUN: u8 = 1;
const HUFFMAN: u8 = 2;
const SPARSE: u8 = 3;
const SPLIT: u8 = 4;

/// Some literals, then a match.
struct Step {
    literals: usize,
    length: usize,
    offset: usize,
}

fn number(bytes: &mut Bytes) -> Result<usize> {
    Ok(bytes.base_128(4)? as usize)
}

fn period_byte(bytes: &mut Bytes) -> Result<usize> {
    let byte = bytes.byte()?;
    must(byte != 0, "a period byte is not 0")?;
    Ok(usize::from(byte) + 1)
}

/// The next value of a stream, whose length was counted beforehand.
fn next<T>(stream: &mut impl Iterator<Item = T>) -> T {
    stream.next().expect("a stream holds a value for each use")
}

impl Reference {
    /// Decodes a splitlz payload to its `length` bytes.
    pub fn splitlz(&mut self, payload: &[u8], history: &[u8], length: usize) -> Result<Vec<u8>> {
        let (mut bytes, mut out, end) = (Bytes::new(payload), history.to_vec(), history.len() + length);
        while out.len() < end {
            self.meet("later section", (out.len() > history.len()).into());
            self.section(&mut bytes, &mut out, end)?;
        }
        must(bytes.left() == 0, "the section that completes the block ends the payload")?;
        Ok(out.split_off(history.len()))
    }

    /// How many bytes a payload gives before it ends, breaks a rule or would pass `limit`.
    pub fn splitlz_length(&mut self, payload: &[u8], history: &[u8], limit: usize) -> usize {
        let (mut bytes, mut out) = (Bytes::new(payload), history.to_vec());
        while self.section(&mut bytes, &mut out, history.len() + limit).is_ok() {}
        out.len() - history.len()
    }

    fn section(&mut self, bytes: &mut Bytes, out: &mut Vec<u8>, end: usize) -> Result<()> {
        let mode = bytes.byte()?;
        must(mode < 32, "bits 5 to 7 of the mode are 0")?;
        self.meet("section mode", mode);
        let (lanes, difference, scaled) = ((mode & 7) + 1, mode & 8 != 0, mode & 16 != 0);
        let (token_count, literal_count) = (number(bytes)?, number(bytes)?);
        must(token_count <= 32_768 && literal_count <= 131_072, "a section's counts are in range")?;
        must(token_count + literal_count > 0, "a section is not empty")?;
        let scale = if scaled { period_byte(bytes)? } else { 1 };

        let tokens = self.stream(bytes, token_count, SPLIT)?;
        let mut steps = self.lengths(bytes, &tokens)?;
        let used = steps.iter().fold(0, |sum: usize, step| sum.saturating_add(step.literals));
        must(used <= literal_count, "a section has the literals that its tokens take")?;
        steps.push(Step { literals: literal_count - used, length: 0, offset: 0 });

        let (mut places, mut place) = (Vec::new(), 0);
        for step in &steps {
            places.extend(place..place + step.literals);
            place += step.literals + step.length;
            must(place <= end - out.len(), "a section stays in its block")?;
        }
        let mut literals = self.literals(bytes, lanes, &places)?.into_iter();
        for (step, offset) in steps.iter_mut().zip(self.offsets(bytes, &tokens, scale)?) {
            step.offset = offset;
        }

        let mut last_offset = scale;
        for step in steps {
            for _ in 0..step.literals {
                let base = if difference && last_offset <= out.len() { out[out.len() - last_offset] } else { 0 };
                out.push(next(&mut literals).wrapping_add(base));
            }
            must(step.offset <= out.len(), "an offset stays in the chunk")?;
            for _ in 0..step.length {
                out.push(out[out.len() - step.offset]);
            }
            last_offset = step.offset;
        }
        Ok(())
    }

    /// A step for each token, still without its offset.
    fn lengths(&mut self, bytes: &mut Bytes, tokens: &[u8]) -> Result<Vec<Step>> {
        let fields = || tokens.iter().map(|token| (token / 16 % 4, token % 16));
        let mut literal_lengths = self.stream(bytes, fields().filter(|&(l, _)| l == 3).count(), SPLIT)?.into_iter();
        let mut match_lengths = self.stream(bytes, fields().filter(|&(_, m)| m == 15).count(), SPLIT)?.into_iter();
        let mut length = |byte: u8, least: u8| {
            must(byte >= least, "a length that fits its token is stored there")?;
            let excess = if byte == 255 { number(bytes)? } else { 0 };
            self.meet("excess", (byte == 255).into());
            Ok(usize::from(byte) + excess)
        };
        let step = |(l, m): (u8, u8)| {
            let literals = if l == 3 { length(next(&mut literal_lengths), 3)? } else { l.into() };
            let length = if m == 15 { length(next(&mut match_lengths), 17)? } else { (m + 2).into() };
            Ok(Step { literals, length, offset: 0 })
        };
        fields().map(step).collect()
    }

    /// The literals in the order of the `places` where they land.
    fn literals(&mut self, bytes: &mut Bytes, lanes: u8, places: &[usize]) -> Result<Vec<u8>> {
        if lanes == 1 {
            return self.stream(bytes, places.len(), SPLIT);
        }
        let period = period_byte(bytes)?;
        let map: Vec<u8> = bytes.take(period.div_ceil(2))?.iter().flat_map(|byte| [byte & 15, byte >> 4]).collect();
        must(map.iter().all(|&lane| lane < lanes), "a map's entries are lanes")?;
        must(map[period..].iter().all(|&half| half == 0), "a map's unused half byte is 0")?;
        let mut streams = Vec::new();
        for lane in 0..lanes {
            let count = places.iter().filter(|&place| map[place % period] == lane).count();
            streams.push(self.stream(bytes, count, SPLIT)?.into_iter());
        }
        Ok(places.iter().map(|place| next(&mut streams[usize::from(map[place % period])])).collect())
    }

    fn offsets(&mut self, bytes: &mut Bytes, tokens: &[u8], scale: usize) -> Result<Vec<usize>> {
        // For each `R`, the stored values. Each is made of `R` streams, the high bytes first.
        let mut stored = Vec::new();
        for r in 0..4 {
            let mut values = vec![0; tokens.iter().filter(|&token| token / 64 == r).count()];
            for _ in 0..r {
                let stream = self.stream(bytes, values.len(), SPLIT)?;
                values.iter_mut().zip(stream).for_each(|(value, byte)| *value = *value * 256 + usize::from(byte));
            }
            stored.push(values.into_iter());
        }
        let mut offsets: Vec<usize> = Vec::new();
        for token in tokens {
            let before = |back| offsets.len().checked_sub(back).map_or(scale, |index| offsets[index]);
            let (row, offset) = match (token / 64, next(&mut stored[usize::from(token / 64)])) {
                (0, _) => (0, before(1)),
                (1, v @ 0..=6) => (1, before(v + 2)),
                (1, v) => (2, (v - 6) * scale),
                (2, v) => (3, (v + 1) * scale),
                (_, v) => (4, v + 1),
            };
            self.meet("offset row", row);
            offsets.push(offset);
        }
        Ok(offsets)
    }

    /// A stream of `n` bytes, whose coder's id is at most `highest`.
    fn stream(&mut self, bytes: &mut Bytes, n: usize, highest: u8) -> Result<Vec<u8>> {
        if n == 0 {
            return Ok(Vec::new());
        }
        match self.meet("stream coder", bytes.byte()?) {
            5.. => Err(Refusal::Unassigned("stream coder")),
            id if id > highest => Err(Refusal::Invalid("streams nest only as stated")),
            RAW => Ok(bytes.take(n)?.to_vec()),
            RUN => Ok(vec![bytes.byte()?; n]),
            HUFFMAN => huffman::decode(bytes, n),
            SPARSE => self.sparse(bytes, n),
            SPLIT => self.split(bytes, n),
        }
    }

    fn sparse(&mut self, bytes: &mut Bytes, n: usize) -> Result<Vec<u8>> {
        let common = bytes.byte()?;
        let marks = self.stream(bytes, n.div_ceil(8), HUFFMAN)?;
        let marks: Vec<bool> = marks.iter().flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 == 1)).collect();
        must(!marks[n..].contains(&true), "unused marks are 0")?;
        must(marks.contains(&true), "a mark is set")?;
        let mut others = self.stream(bytes, marks.iter().filter(|&&set| set).count(), HUFFMAN)?.into_iter();
        Ok(marks[..n].iter().map(|&set| if set { next(&mut others) } else { common }).collect())
    }

    fn split(&mut self, bytes: &mut Bytes, n: usize) -> Result<Vec<u8>> {
        let mut out = Vec::new();
        while out.len() < n {
            let (k, missing) = (number(bytes)?, n - out.len());
            must(k > 0 || !out.is_empty(), "the first part is not the last")?;
            must(k.saturating_mul(256) < missing, "a part leaves bytes for the last")?;
            out.extend(self.stream(bytes, if k == 0 { missing } else { 256 * k }, SPARSE)?);
        }
        Ok(out)
    }
}
