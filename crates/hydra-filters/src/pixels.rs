//! The `pixels` filter: each channel of a picture on its own, predicted from the left, from above and from green.

use crate::kernels::columns::{self, Columns};
use crate::kernels::{planes, predict};
use crate::word::Width;
#[cfg(feature = "encoder")]
use crate::word::{subtract, with_width};
use crate::{FilterError, Transform, WRONG_LENGTH, require};
use core::fmt;
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

/// The shortest row, in bytes.
pub const MIN_PITCH: usize = 32;
/// The bytes that go through every step together, to stay in the first-level cache.
const BAND: usize = 8 << 10;

/// The shape of a picture, and how its pixels are predicted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pixels {
    /// The bytes in one channel of a pixel.
    pub width: Width,
    /// The channels in a pixel.
    pub channels: u8,
    /// The bytes from each row to the next. Those after the last whole pixel are padding.
    pub pitch: u32,
    /// Whether the pixel to the left is subtracted.
    pub left: bool,
    /// Whether the row above is subtracted.
    pub up: bool,
    /// Whether the second channel is subtracted from the first and the third.
    pub green: bool,
}

/// How a block divides into pixels. Lengths are in bytes.
struct Shape {
    pitch: usize,
    /// The pixels of a row, without padding.
    row: usize,
    /// One channel of a row.
    channel_row: usize,
    /// One channel of the whole block.
    channel: usize,
    /// All the pixels of the block.
    pixels: usize,
}

impl Pixels {
    /// The bytes in a pixel.
    pub fn pixel_len(&self) -> usize {
        usize::from(self.channels) * self.width.bytes()
    }

    fn shape(&self, len: usize) -> Shape {
        let (pitch, pixel, width) = (self.pitch as usize, self.pixel_len(), self.width.bytes());
        let count = len / pitch * (pitch / pixel) + len % pitch / pixel;
        let across = pitch / pixel;
        Shape { pitch, row: across * pixel, channel_row: across * width, channel: count * width, pixels: count * pixel }
    }

    #[cfg(feature = "encoder")]
    #[inline(always)]
    fn apply_words<const W: usize>(&self, raw: &[u8], out: &mut [u8]) {
        let shape = self.shape(raw.len());
        let (mut words, mut spare) = (vec![0; shape.pixels], shape.pixels);
        for (index, row) in raw.chunks(shape.pitch).enumerate() {
            let (pixels, padding) = row.split_at(row.len() - row.len() % self.pixel_len());
            columns::gather::<W>(pixels, self.channels.into(), &mut words[index * shape.channel_row..], shape.channel);
            out[spare..][..padding.len()].copy_from_slice(padding);
            spare += padding.len();
        }
        if self.green {
            let (first, rest) = words.split_at_mut(shape.channel);
            let (green, third) = rest.split_at_mut(shape.channel);
            subtract::<W>(first, green);
            subtract::<W>(third, green);
        }
        for channel in words.chunks_exact_mut(shape.channel.max(1)) {
            if self.up {
                for row in (1..shape.channel.div_ceil(shape.channel_row)).rev() {
                    let (above, rest) = channel.split_at_mut(row * shape.channel_row);
                    subtract::<W>(rest, &above[above.len() - shape.channel_row..]);
                }
            }
            planes::differences::<W>(channel, self.left.into());
        }
        planes::split::<W>(&words, out, crate::word::zigzag::<W>);
    }

    fn undo_words(&self, cpu: Cpu, block: &mut [u8], scratch: &mut Scratch<'_>) {
        let (count, shape) = (usize::from(self.channels), self.shape(block.len()));
        if shape.pixels == 0 {
            return;
        }
        let (words, spare) = scratch.take(block.len()).split_at_mut(shape.pixels);
        spare.copy_from_slice(&block[shape.pixels..]);
        let (planes, len) = (&block[..shape.pixels], shape.channel / self.width.bytes());
        for (index, channel) in words.chunks_exact_mut(shape.channel).enumerate() {
            planes::join(cpu, self.width, planes, index * len, self.left.into(), channel);
        }
        let rows = BAND.div_ceil(shape.pitch);
        // Rows without padding follow each other, so a whole band can be interleaved as one.
        let run = if shape.row == shape.pitch { rows } else { 1 };
        let mut spare = &spare[..];
        for (index, band) in block.chunks_mut(rows * shape.pitch).enumerate() {
            let start = index * rows * shape.channel_row;
            let end = shape.channel.min(start + rows * shape.channel_row);
            if self.green {
                let third = 2 * shape.channel;
                predict::add(cpu, self.width, words, start..end, -(shape.channel as isize), 1);
                predict::add(cpu, self.width, words, third + start..third + end, shape.channel as isize, 1);
            }
            if self.up {
                for channel in words.chunks_exact_mut(shape.channel) {
                    predict::add(
                        cpu,
                        self.width,
                        channel,
                        start.max(shape.channel_row)..end,
                        shape.channel_row as isize,
                        1,
                    );
                }
            }
            for (at, piece) in (start..).step_by(run * shape.channel_row).zip(band.chunks_mut(run * shape.pitch)) {
                let (pixels, padding) = piece.split_at_mut(piece.len() - piece.len() % self.pixel_len());
                columns::interleave(
                    cpu,
                    self.width,
                    Columns { bytes: &words[at..], count, distance: shape.channel },
                    pixels,
                );
                padding.copy_from_slice(&spare[..padding.len()]);
                spare = &spare[padding.len()..];
            }
        }
    }
}

impl Transform for Pixels {
    fn parse(params: &[u8]) -> Result<Self, FilterError> {
        let &[form, a, b, c] = params else { return Err(WRONG_LENGTH) };
        let [left, up, green, reserved] = [4, 5, 6, 7].map(|bit| form >> bit & 1 == 1);
        let (channels, pitch) = ((form >> 2 & 3) + 1, u32::from_le_bytes([a, b, c, 0]));
        require(!reserved, "the pixels filter sets a reserved bit")?;
        require(pitch as usize >= MIN_PITCH, "the pixels filter's rows are shorter than 32 bytes")?;
        require(up || green, "the pixels filter uses neither the row above nor green")?;
        require(!green || channels >= 3, "the pixels filter subtracts green from fewer than 3 channels")?;
        Ok(Self { width: Width::parse(form)?, channels, pitch, left, up, green })
    }

    #[cfg(feature = "encoder")]
    fn params(&self) -> Vec<u8> {
        let steps = u8::from(self.left) | u8::from(self.up) << 1 | u8::from(self.green) << 2;
        [&[self.width as u8 | (self.channels - 1) << 2 | steps << 4], &self.pitch.to_le_bytes()[..3]].concat()
    }

    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], _start: usize, out: &mut [u8]) {
        with_width!(self.width, W => Cpu::best().run(#[inline(always)] || self.apply_words::<W>(raw, out)));
    }

    fn undo(&self, cpu: Cpu, block: &mut [u8], _start: usize, scratch: &mut Scratch<'_>) {
        self.undo_words(cpu, block, scratch);
    }

    fn work(&self, len: usize) -> Work {
        let rows = len / self.pitch as usize * usize::from(self.channels);
        Work::of(&[(Unit::PixelsByte, len), (Unit::PixelsRow, rows), (Unit::SumByte, len * usize::from(self.left))])
    }
}

impl fmt::Display for Pixels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}x{}bit,pitch{}", self.channels, 8 * self.width.bytes(), self.pitch)?;
        let steps = [(self.left, "left"), (self.up, "up"), (self.green, "green")];
        steps.iter().filter(|step| step.0).try_for_each(|step| write!(f, ",{}", step.1))?;
        f.write_str(")")
    }
}
