//! Reading a section's header and streams.

use super::copy::OUT_OF_ROOM;
use super::lanes::LaneMap;
use super::lengths::Lengths;
use super::offsets::Offsets;
use super::stream::{Streams, room};
use crate::format::{
    MAX_LANES, MAX_LITERALS, MAX_TOKENS, MIN_MATCH, MODE_DIFFERENCE, MODE_LANES, MODE_SCALED, OFFSET_STREAMS,
};
use crate::input::Input;
use crate::work::Counter;
use crate::{Error, require};
use hydra_simd::{Cpu, ROW, Scratch, Upcoming};

/// For guessing how much a section will write before its lengths are known.
const TYPICAL_MATCH: usize = 8;

const fn max(a: usize, b: usize) -> usize {
    if a > b { a } else { b }
}

/// The memory for a section of so many `tokens` and `literals`, which may come `in_lanes`.
pub const fn memory_len(tokens: usize, literals: usize, in_lanes: bool) -> usize {
    // Each stream of several that share some bytes is rounded up and followed by a row.
    const ROUNDING: usize = 2 * ROW;
    // The tokens and their two lengths stay. The stored lengths are gone before the literals come, and the lanes
    // before the offsets, of which a token has up to three bytes.
    let offsets = 3 * tokens + OFFSET_STREAMS.len() * ROUNDING;
    let lanes = if in_lanes { literals + MAX_LANES * ROUNDING } else { 0 };
    Streams::memory_len(max(tokens, literals), 3 * room(tokens) + room(literals) + max(lanes, offsets))
}

/// A section with its streams decoded.
pub struct Section<'s> {
    /// Whether the literals are differences from the bytes at the last offset.
    pub difference: bool,
    /// How many lanes the literals came in.
    pub lanes: usize,
    /// The literals in order, then at least a row of arbitrary bytes.
    pub literals: &'s [u8],
    /// How many literals there are.
    pub literal_count: usize,
    /// The tokens' lengths.
    pub lengths: Lengths<'s>,
    /// The tokens' offsets.
    pub offsets: Offsets<'s>,
}

impl<'s> Section<'s> {
    /// The next section of `input`, whose block has `left` bytes to go. It is about to be written to `output`.
    pub fn read<'p: 's>(
        cpu: Cpu,
        input: &mut Input<'p>,
        left: usize,
        output: &[u8],
        scratch: &'s mut Scratch<'_>,
        counter: Counter<'s>,
    ) -> Result<Self, Error> {
        let mode = input.byte()?;
        require(mode & !(MODE_LANES | MODE_DIFFERENCE | MODE_SCALED) == 0, "a section's mode has a reserved bit set")?;
        let (token_count, literal_count) = (input.varint()?, input.varint()?);
        require(token_count <= MAX_TOKENS && literal_count <= MAX_LITERALS, "a section is larger than the limit")?;
        require(token_count + literal_count > 0, "a section is empty")?;
        // This keeps the memory within what the block's length calls for.
        require(MIN_MATCH * token_count + literal_count <= left, OUT_OF_ROOM)?;
        let scale = if mode & MODE_SCALED == 0 { 1 } else { read_period(input)? };
        let lanes = usize::from(mode & MODE_LANES) + 1;

        let memory = scratch.take(memory_len(token_count, literal_count, lanes > 1));
        let upcoming = Upcoming::new(output, literal_count + TYPICAL_MATCH * token_count);
        let (streams, arena) = &mut Streams::new(cpu, memory, token_count.max(literal_count), counter, upcoming);
        let tokens = streams.read(input, token_count, arena)?;
        let lengths = Lengths::read(cpu, input, streams, arena, tokens, token_count)?;
        let literals = if lanes == 1 {
            streams.read(input, literal_count, arena)?
        } else {
            let period = read_period(input)?;
            LaneMap::read(input, lanes, period)?.read_literals(cpu, input, streams, arena, &lengths, literal_count)?
        };
        let offsets = Offsets::read(cpu, input, streams, arena, tokens, token_count, scale)?;
        Ok(Self { difference: mode & MODE_DIFFERENCE != 0, lanes, literals, literal_count, lengths, offsets })
    }
}

/// Reads a scale or the period of a lane map: 2 to 256.
fn read_period(input: &mut Input<'_>) -> Result<usize, Error> {
    let period = usize::from(input.byte()?) + 1;
    require(period > 1, "a stored scale or period is 1")?;
    Ok(period)
}
