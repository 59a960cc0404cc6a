//! Reading a section's header and streams.

use super::lanes::LaneMap;
use super::stream::Scratch;
use super::tokens::{Lengths, Offsets};
use crate::format::{MAX_LANES, MAX_LITERALS, MAX_TOKENS, MODE_DIFFERENCE, MODE_LANES, MODE_SCALED};
use crate::input::Input;
use crate::simd::{ROW, Simd, Upcoming};
use crate::{Error, require};

/// The most scratch that a section's streams take. A token has itself, two stored and two expanded lengths and three
/// offset bytes; a literal is in a lane and in order; each of these buffers is rounded up and followed by a row.
pub const ARENA: usize = 8 * MAX_TOKENS + 2 * MAX_LITERALS + (12 + MAX_LANES) * 2 * ROW;

/// For guessing how much a section will write before its lengths are known.
const TYPICAL_MATCH: usize = 8;

/// A section with its streams decoded.
pub struct Section<'s> {
    /// What the shorter offsets count in, and the last offset before the first token.
    pub scale: usize,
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
    /// The next section of `input`, which is about to be written to the start of `output`.
    pub fn read<'p: 's>(
        simd: impl Simd,
        input: &mut Input<'p>,
        scratch: &'s mut Scratch,
        output: &[u8],
    ) -> Result<Self, Error> {
        let mode = input.byte()?;
        require(mode & !(MODE_LANES | MODE_DIFFERENCE | MODE_SCALED) == 0, "a section's mode has a reserved bit set")?;
        let (token_count, literal_count) = (input.varint()?, input.varint()?);
        require(token_count <= MAX_TOKENS && literal_count <= MAX_LITERALS, "a section is larger than the limit")?;
        require(token_count + literal_count > 0, "a section is empty")?;
        let scale = if mode & MODE_SCALED == 0 { 1 } else { read_period(input)? };
        let lanes = usize::from(mode & MODE_LANES) + 1;

        let mut streams = scratch.streams(simd, Upcoming::new(output, literal_count + TYPICAL_MATCH * token_count));
        let tokens = streams.read(input, token_count)?;
        let lengths = Lengths::read(simd, input, &mut streams, tokens, token_count)?;
        let literals = if lanes == 1 {
            streams.read(input, literal_count)?
        } else {
            let period = read_period(input)?;
            LaneMap::read(input, lanes, period)?.read_literals(simd, input, &mut streams, &lengths, literal_count)?
        };
        let offsets = Offsets::read(simd, input, &mut streams, tokens, token_count, scale as u32)?;
        Ok(Self { scale, difference: mode & MODE_DIFFERENCE != 0, lanes, literals, literal_count, lengths, offsets })
    }
}

/// Reads a scale or the period of a lane map: 2 to 256.
fn read_period(input: &mut Input<'_>) -> Result<usize, Error> {
    let period = usize::from(input.byte()?) + 1;
    require(period > 1, "a stored scale or period is 1")?;
    Ok(period)
}
