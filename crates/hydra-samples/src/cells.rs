//! GPU textures whose cells have modes: BC7, BC6H, ASTC and ETC2.
//!
//! The cells are valid and have the statistics of an encoder's, but do not approximate any picture's texels.

use crate::media::{IMAGE_WIDTH, Picture, selectors};
use crate::rng::Rng;

/// A cell that is being written from its lowest bit.
#[derive(Default)]
struct Bits {
    bits: u128,
    len: u32,
}

impl Bits {
    /// Appends the low `width` bits of `value`.
    fn push(&mut self, value: impl Into<i128>, width: u32) {
        self.bits |= (value.into() as u128 & ((1 << width) - 1)) << self.len;
        self.len += width;
    }

    /// The cell, filled up with indices of `width` bits.
    fn finish(self, rng: &mut Rng, width: u32) -> Vec<u8> {
        let indices = u128::from(selectors(rng, width)) | u128::from(selectors(rng, width)) << (16 * width);
        (self.bits | indices << self.len).to_le_bytes().into()
    }
}

/// Cells that `cell` makes of four endpoints each. Some parts of the picture are tiled, and some are blank.
fn texture(rng: &mut Rng, len: usize, cell: fn(&mut Rng, [[u8; 4]; 4]) -> Vec<u8>) -> Vec<u8> {
    const CELLS_PER_ROW: usize = IMAGE_WIDTH / 4;
    let (picture, tiled) = (Picture { seed: rng.next_u64() }, rng.between(40, 250) as u8);
    let (mut out, mut cell_len) = (Vec::with_capacity(len), 0);
    for index in 0.. {
        if out.len() >= len {
            break;
        }
        let pixel = picture.pixel(index % CELLS_PER_ROW * 2, index / CELLS_PER_ROW * 2, rng);
        let back = if pixel[3] < 20 { 1 } else { rng.between(1, 3) * CELLS_PER_ROW };
        if index >= 4 * CELLS_PER_ROW && pixel[3] < tiled && (back == 1 || rng.one_in(2)) {
            out.extend_from_within((index - back) * cell_len..(index - back + 1) * cell_len);
            continue;
        }
        let endpoints = [-1, 1, -1, 1].map(|side| {
            let step = side * rng.between(1, 12) as i32;
            pixel.map(|channel| (i32::from(channel) + step + rng.jitter(1)).clamp(0, 255) as u8)
        });
        let bytes = cell(rng, endpoints);
        cell_len = bytes.len();
        out.extend(bytes);
    }
    out
}

pub(crate) fn bc7(rng: &mut Rng, len: usize) -> Vec<u8> {
    texture(rng, len, |rng, endpoints| {
        // The mode, its bits before the endpoints, their count, the bits of a colour and of alpha, and of an index.
        const MODES: [[u32; 6]; 5] =
            [[6, 0, 2, 7, 7, 4], [1, 6, 4, 6, 0, 3], [3, 6, 4, 7, 0, 2], [5, 2, 2, 7, 8, 2], [4, 3, 2, 5, 6, 3]];
        let ([mode, before, count, colour, alpha, index], mut cell) = (MODES[rng.rank(MODES.len())], Bits::default());
        cell.push(1 << mode, mode + 1);
        cell.push(rng.rank(1 << before) as u8, before);
        for (channel, width) in [colour, colour, colour, alpha].into_iter().enumerate() {
            for endpoint in &endpoints[..count as usize] {
                cell.push(u32::from(endpoint[channel]) >> (8 - width), width);
            }
        }
        cell.finish(rng, index)
    })
}

pub(crate) fn bc6h(rng: &mut Rng, len: usize) -> Vec<u8> {
    texture(rng, len, |rng, endpoints| {
        let [first, second, third, fourth] = endpoints.map(|colour| colour.map(|channel| 256 + i32::from(channel)));
        let step = |to: [i32; 4], channel: usize| (to[channel] - first[channel]).clamp(-16, 15);
        let (mode, mut cell) = (rng.below(3), Bits::default());
        let [green, blue, last_green, last_blue] = [step(third, 1), step(third, 2), step(fourth, 1), step(fourth, 2)];
        let signs = (green >> 4 & 1) << 2 | (blue >> 4 & 1) << 3 | (last_blue >> 4 & 1) << 4;
        cell.push([3, 7, signs][mode], 5);
        first[..3].iter().for_each(|&channel| cell.push(channel, 10));
        if mode < 2 {
            (0..3).for_each(|channel| cell.push([second[channel], step(second, channel) & 511][mode], 10));
            return cell.finish(rng, 4);
        }
        let seconds = [(last_green >> 4, green), (last_blue, last_green), (last_blue >> 1, blue)];
        for (channel, (bit, nibble)) in seconds.into_iter().enumerate() {
            cell.push(step(second, channel), 5);
            cell.push(bit, 1);
            cell.push(nibble, 4);
        }
        for (red, bit) in [(third, last_blue >> 2), (fourth, last_blue >> 3)] {
            cell.push(step(red, 0), 5);
            cell.push(bit, 1);
        }
        cell.finish(rng, 3)
    })
}

pub(crate) fn astc(rng: &mut Rng, len: usize) -> Vec<u8> {
    texture(rng, len, |rng, [low, high, ..]| {
        // Grids of 4 by 4 weights. For each: the block mode, the channels, and the bits of a weight.
        const MODES: [[u32; 3]; 4] = [[0x53, 3, 3], [0x242, 3, 4], [0x42, 4, 2], [0x253, 1, 5]];
        let ([block_mode, channels, weight], mut cell) = (MODES[rng.rank(MODES.len())], Bits::default());
        cell.push(block_mode, 13);
        cell.push(4 * (channels - 1), 4);
        // Endpoints of 8 bits need no trits, but leave no room for 16 weights of 4 bits. Those of 6 bits and a trit do.
        for (index, value) in (0..channels as usize).flat_map(|channel| [low[channel], high[channel]]).enumerate() {
            if weight == 4 {
                cell.push(value >> 7 | (value ^ (value as i8 >> 7) as u8) >> 2 << 1, 6);
                cell.push(rng.below(3) as u8, [2, 2, 1, 2, 1][index % 5]);
            } else {
                cell.push(value, 8);
            }
        }
        let weights = u128::from(selectors(rng, weight.min(4))) << (16 * weight.saturating_sub(4));
        (cell.bits | weights.reverse_bits()).to_le_bytes().into()
    })
}

fn etc2_colour(rng: &mut Rng, [first, second, third, _]: [[u8; 4]; 4]) -> Vec<u8> {
    let mut cell = Bits::default();
    if rng.one_in(2) {
        // The planar mode is for smooth parts.
        let near =
            |other: [u8; 4]| [0, 1, 2, 3].map(|at| ((7 * u32::from(first[at]) + u32::from(other[at])) / 8) as u8);
        let [origin, right, down] =
            [first, near(second), near(third)].map(|[red, green, blue, _]| [red >> 2, green >> 1, blue >> 2]);
        for [red, green, blue] in [down, right] {
            cell.push(blue, 6);
            cell.push(green, 7);
            // The bit that says "differential" lies in the second red.
            if cell.len < 32 { cell.push(red, 6) } else { cell.push(red & 1 | 2 | red >> 1 << 2, 7) }
        }
        // The spare bits make blue overflow, and neither red nor green.
        let [red, green, blue] = origin;
        let (high, low) = (blue >> 3 & 3, blue >> 1 & 3);
        cell.push(blue, 1);
        cell.push(high << 3 | low | if high + low < 4 { 4 } else { 0xE0 }, 8);
        cell.push(blue >> 5 | (green & 63) << 1 | (!green & 32) << 2, 8);
        cell.push(green >> 6 | red << 1 | (!red & 32) << 2, 8);
    } else {
        let table = rng.rank(8) as u8;
        cell.push(selectors(rng, 2), 32);
        cell.push(2 | rng.below(2) as u8 | table << 2 | (table ^ u8::from(rng.one_in(3))) << 5, 8);
        for channel in [2, 1, 0] {
            let [from, to] = [first, third].map(|colour| i32::from(colour[channel] >> 3));
            cell.push((to - from).clamp(-4, 3) & 7 | from << 3, 8);
        }
    }
    (cell.bits as u64).to_be_bytes().into()
}

pub(crate) fn etc2(rng: &mut Rng, len: usize) -> Vec<u8> {
    texture(rng, len, etc2_colour)
}

pub(crate) fn etc2_alpha(rng: &mut Rng, len: usize) -> Vec<u8> {
    texture(rng, len, |rng, endpoints| {
        let base = endpoints[1][3];
        let rest = if base == 255 { 0x1D_9249_2492_4924 } else { 0x1D << 48 | selectors(rng, 3) };
        [(u64::from(base) << 56 | rest).to_be_bytes().into(), etc2_colour(rng, endpoints)].concat()
    })
}
