//! Audio, pixels and GPU textures.

use crate::rng::{Rng, wave};

/// The pixels in a row of [`Rgb`](crate::Sample::Rgb) and [`Rgba`](crate::Sample::Rgba).
pub const IMAGE_WIDTH: usize = 512;

pub(crate) fn audio(rng: &mut Rng, len: usize, channels: usize) -> Vec<u8> {
    tones(rng, len.div_ceil(2), channels, 1.0).into_iter().flat_map(|sample| (sample as i16).to_le_bytes()).collect()
}

pub(crate) fn stereo24(rng: &mut Rng, len: usize) -> Vec<u8> {
    tones(rng, len.div_ceil(3), 2, 256.0)
        .into_iter()
        .flat_map(|sample| sample.to_le_bytes().into_iter().take(3))
        .collect()
}

pub(crate) fn mono_float(rng: &mut Rng, len: usize) -> Vec<u8> {
    let samples = tones(rng, len.div_ceil(4), 1, 256.0);
    samples.into_iter().flat_map(|sample| (sample as f32 / 8_388_608.0).to_le_bytes()).collect()
}

/// At least `count` samples of fading notes, `scale` times as loud as suits 16 bits.
fn tones(rng: &mut Rng, count: usize, channels: usize, scale: f64) -> Vec<i32> {
    let mut out = Vec::with_capacity(count);
    while out.len() < count {
        let (pitch, frames) = (rng.between(80, 700) as f64 / 44_100.0, rng.between(2000, 20_000));
        let (loudness, hiss) = (rng.between(1000, 12_000) as f64, rng.between(2, 12));
        for frame in 0..frames {
            let phase = frame as f64 * pitch;
            let tone = wave(phase) + 0.4 * wave(phase * 2.003) + 0.15 * wave(phase * 3.01);
            let level = tone * loudness * (1.0 - frame as f64 / frames as f64);
            for gain in &[1.0, 0.8][..channels] {
                out.push((level * gain * scale) as i32 + rng.jitter(hiss));
            }
        }
    }
    out
}

/// A smooth picture without end.
pub(crate) struct Picture {
    pub seed: u64,
}

impl Picture {
    /// Random heights on a lattice of `cell` pixels, interpolated. From 0 to 255.
    fn layer(&self, layer: u64, cell: usize, x: usize, y: usize) -> i32 {
        let corner = |dx, dy| {
            let place = ((y / cell + dy) as u64) << 24 | ((x / cell + dx) as u64) << 8 | layer;
            Rng::new(self.seed ^ place).below(256)
        };
        let blend = |from: usize, to: usize, at: usize| from * (cell - at % cell) + to * (at % cell);
        (blend(blend(corner(0, 0), corner(1, 0), x), blend(corner(0, 1), corner(1, 1), x), y) / (cell * cell)) as i32
    }

    /// Red, green, blue and an alpha that is mostly opaque.
    pub fn pixel(&self, x: usize, y: usize, rng: &mut Rng) -> [u8; 4] {
        let light = (3 * self.layer(0, 64, x, y) + self.layer(1, 8, x, y)) / 4 + rng.jitter(2);
        let tint = self.layer(2, 128, x, y) - 128;
        let channels = [light + tint / 3 + rng.jitter(1), light, light - tint / 4, 400 + 4 * tint];
        channels.map(|channel| channel.clamp(0, 255) as u8)
    }
}

pub(crate) fn pixels(rng: &mut Rng, len: usize, channels: usize) -> Vec<u8> {
    let picture = Picture { seed: rng.next_u64() };
    let pixel = |index| picture.pixel(index % IMAGE_WIDTH, index / IMAGE_WIDTH, rng).into_iter().take(channels);
    (0..len.div_ceil(channels)).flat_map(pixel).collect()
}

/// Eight bytes of a texture block.
pub(crate) enum Part {
    /// Two RGB565 endpoints and sixteen 2-bit indices.
    Colour,
    /// Two 8-bit endpoints and sixteen 3-bit indices.
    Ramp,
    /// Sixteen 4-bit alphas.
    Nibbles,
}

pub(crate) fn texture(rng: &mut Rng, len: usize, parts: &[Part]) -> Vec<u8> {
    const BLOCKS_PER_ROW: usize = IMAGE_WIDTH / 4;
    let picture = Picture { seed: rng.next_u64() };
    let mut out = Vec::with_capacity(len);
    for block in 0..len.div_ceil(8 * parts.len()) {
        let pixel = picture.pixel(block % BLOCKS_PER_ROW * 2, block / BLOCKS_PER_ROW * 2, rng);
        let spread = rng.between(4, 14) as u8;
        let (high, low) = (pixel.map(|c| c.saturating_add(spread)), pixel.map(|c| c.saturating_sub(spread)));
        for (channel, part) in parts.iter().enumerate() {
            let bits = match part {
                _ if pixel[3] < 40 => 0,
                Part::Colour => rgb565(high) | rgb565(low) << 16 | selectors(rng, 2) << 32,
                Part::Ramp => u64::from(high[channel]) | u64::from(low[channel]) << 8 | selectors(rng, 3) << 16,
                Part::Nibbles => u64::from(pixel[3] >> 4) * 0x1111_1111_1111_1111,
            };
            out.extend(bits.to_le_bytes());
        }
    }
    out
}

fn rgb565([red, green, blue, _]: [u8; 4]) -> u64 {
    u64::from(red >> 3) << 11 | u64::from(green >> 2) << 5 | u64::from(blue >> 3)
}

/// Sixteen indices of `width` bits, each often equal to its neighbour.
pub(crate) fn selectors(rng: &mut Rng, width: u32) -> u64 {
    let mut index = rng.below(1 << width);
    (0..16).fold(0, |bits, _| {
        if rng.one_in(2) {
            index = rng.below(1 << width);
        }
        bits << width | index as u64
    })
}
