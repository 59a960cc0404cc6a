//! `docs/format-filters.md`. Its capital letters are lower case here, and words are kept in `i64` until they are written.

use crate::{Refusal, Result, must};

/// The raw bytes of a block at offset `start` of its chunk.
pub fn undo_filter(id: u8, parameters: &[u8], stored: &[u8], start: usize) -> Result<Vec<u8>> {
    if id > 12 {
        return Err(Refusal::Unassigned("filter"));
    }
    must(stored.len() <= 1 << 20, "a filtered block has at most 1 MiB")?;
    let mut raw = stored.to_vec();
    match (id, parameters.len()) {
        (1, 3) => records(parameters, stored, &mut raw)?,
        (2, 65 | 129) => audio(parameters, stored, &mut raw)?,
        (3, 4) => pixels(parameters, stored, &mut raw)?,
        (4, 1) => texture(parameters[0], stored, &mut raw)?,
        (5, 5) => x86(parameters[0], start as i64 - number(&parameters[1..]), stored, &mut raw)?,
        (6, 4) => arm64(start as i64 - number(parameters), &mut raw),
        (7, _) => crate::fields::fields(parameters, stored, &mut raw)?,
        (8, 6) => a64(start as i64 - number(&parameters[..4]), number(&parameters[4..]), &mut raw)?,
        (9, 3) => spirv(number(parameters) as usize, stored, &mut raw),
        (10, 106 | 234) => pcm(parameters, stored, &mut raw)?,
        (11, 13) => floats(parameters, stored, &mut raw)?,
        (12, 4) => unwind(number(&parameters[..2]), number(&parameters[2..]), &mut raw),
        _ => must(false, "a filter's parameters have their length")?,
    }
    Ok(raw)
}

fn number(bytes: &[u8]) -> i64 {
    bytes.iter().rev().fold(0, |number, &byte| number * 256 + i64::from(byte))
}

fn put(raw: &mut [u8], offset: usize, w: usize, word: i64) {
    raw[offset..offset + w].copy_from_slice(&word.to_le_bytes()[..w]);
}

fn width(byte: u8) -> Result<usize> {
    must(byte & 3 != 3, "a width code is not 3")?;
    Ok(1 << (byte & 3))
}

/// The `n` words of `w` bytes that lie in planes.
fn planes(stored: &[u8], n: usize, w: usize) -> Vec<i64> {
    (0..n).map(|i| (0..w).map(|b| i64::from(stored[b * n + i]) << (8 * b)).sum()).collect()
}

fn residual(u: i64, w: usize) -> i64 {
    match (w, u % 2) {
        (1, _) => u,
        (_, 0) => u / 2,
        _ => -(u + 1) / 2,
    }
}

fn records(parameters: &[u8], stored: &[u8], raw: &mut [u8]) -> Result<()> {
    let (w, order, columns) =
        (width(parameters[0])?, usize::from(parameters[0] >> 2), number(&parameters[1..]) as usize);
    must(order <= 3 && columns >= 1, "the order and the columns are in range")?;
    must(order > 0 || (w == 1 && columns >= 2), "order 0 has columns of bytes")?;
    let rows = stored.len() / (columns * w);
    let words = planes(stored, rows * columns, w);
    for r in 0..rows {
        for c in 0..columns {
            let x = |back: usize| number(&raw[((r - back) * columns + c) * w..][..w]);
            let prediction = match r.min(order) {
                0 => 0,
                1 => x(1),
                2 => 2 * x(1) - x(2),
                _ => 3 * x(1) - 3 * x(2) + x(3),
            };
            put(raw, (r * columns + c) * w, w, residual(words[c * rows + r], w) + prediction);
        }
    }
    Ok(())
}

fn audio(parameters: &[u8], stored: &[u8], raw: &mut [u8]) -> Result<()> {
    let (stereo, rotation, codes) = (parameters[0] & 1 == 1, parameters[0] >> 1, &parameters[1..]);
    must(rotation <= 7 && !codes.contains(&0x80), "the rotation and the codes are in range")?;
    let (stages, steps) = (codes.len() / 16, stored.len() / 32);
    let words = planes(stored, 16 * steps, 2);
    let wrap = |value: i64| i64::from(value as i16);
    let mut y = vec![Vec::new(); 16];
    for (n, y) in y.iter_mut().enumerate() {
        let mut b = vec![0; stages + 1];
        for t in 0..steps {
            let mut f = residual((words[n * steps + t] as u16).rotate_left(rotation.into()).into(), 2);
            for m in (0..stages).rev() {
                let q = i64::from(codes[16 * m + n] as i8);
                let k = q.signum() * (32768 - 2 * (128 - q.abs()).pow(2));
                f = wrap(f + (k * b[m] + 16384).div_euclid(32768));
                b[m + 1] = wrap(b[m] - (k * f + 16384).div_euclid(32768));
            }
            b[0] = f;
            y.push(f);
        }
    }
    for (n, t) in (0..16).flat_map(|n| (0..steps).map(move |t| (n, t))) {
        if !stereo {
            put(raw, 2 * (n * steps + t), 2, y[n][t]);
        } else if n < 8 {
            put(raw, 4 * (n * steps + t), 2, y[n][t]);
            put(raw, 4 * (n * steps + t) + 2, 2, y[n][t] + y[n + 8][t]);
        }
    }
    Ok(())
}

fn pixels(parameters: &[u8], stored: &[u8], raw: &mut [u8]) -> Result<()> {
    let (first, pitch) = (parameters[0], number(&parameters[1..]) as usize);
    let (w, channels) = (width(first)?, usize::from(first >> 2 & 3) + 1);
    let [left, up, green, unused] = [4, 5, 6, 7].map(|bit| first >> bit & 1 == 1);
    must(!unused && pitch >= 32, "bit 7 is 0 and the pitch at least 32")?;
    must((up || green) && (!green || channels >= 3), "up or green is set, and green has 3 channels")?;
    let across = pitch / (channels * w);
    let n = stored.len() / pitch * across + stored.len() % pitch / (channels * w);
    let mut x: Vec<i64> = planes(stored, n * channels, w).into_iter().map(|u| residual(u, w)).collect();
    for (wanted, back) in [(left, 1), (up, across)] {
        for c in (0..channels).filter(|_| wanted) {
            for i in back..n {
                x[c * n + i] = x[c * n + i].wrapping_add(x[c * n + i - back]);
            }
        }
    }
    for i in (0..n).filter(|_| green) {
        x[i] = x[i].wrapping_add(x[n + i]);
        x[2 * n + i] = x[2 * n + i].wrapping_add(x[n + i]);
    }
    let mut in_a_pixel = vec![false; raw.len()];
    for (c, i) in (0..channels).flat_map(|c| (0..n).map(move |i| (c, i))) {
        let offset = i / across * pitch + (i % across * channels + c) * w;
        put(raw, offset, w, x[c * n + i]);
        in_a_pixel[offset..offset + w].fill(true);
    }
    for (offset, &byte) in (0..stored.len()).filter(|&offset| !in_a_pixel[offset]).zip(&stored[n * channels * w..]) {
        raw[offset] = byte;
    }
    Ok(())
}

fn texture(parameter: u8, stored: &[u8], raw: &mut [u8]) -> Result<()> {
    // Each kind of half, by its bytes of endpoints.
    const COLOUR: usize = 4;
    const RAMP: usize = 2;
    const ALPHA: usize = 0;
    let (format, layout, columns) = (parameter & 3, parameter >> 2 & 3, parameter & 16 != 0);
    must(parameter < 32, "bits 5 to 7 are 0")?;
    must(format < 2 || (layout == 3 && !columns), "ramps are differences without columns")?;
    let halves = [&[COLOUR][..], &[ALPHA, COLOUR], &[RAMP], &[RAMP, RAMP]][usize::from(format)];
    let n = stored.len() / (8 * halves.len());
    for (h, &endpoints) in halves.iter().enumerate() {
        let (s, mut sums) = (&stored[8 * n * h..], [0u8; 4]);
        for i in 0..n {
            let half = &mut raw[8 * (i * halves.len() + h)..][..8];
            if layout > 0 {
                half[endpoints..].copy_from_slice(&s[endpoints * n + (8 - endpoints) * i..][..8 - endpoints]);
                for e in 0..endpoints {
                    sums[e] = sums[e].wrapping_add(s[n * e + i]);
                    half[e] = [s[endpoints * i + e], s[n * e + i], sums[e]][usize::from(layout) - 1];
                }
            }
            if endpoints == COLOUR {
                recode_colour(half, columns);
            }
        }
    }
    Ok(())
}

fn recode_colour(half: &mut [u8], columns: bool) {
    for offset in [0, 2] {
        let (u, v) = (i64::from(half[offset]), i64::from(half[offset + 1]));
        let g = u % 64;
        let r = (v % 16 + 16 * (u / 64 % 2) + g / 2 + 24) % 32;
        let b = (v / 16 + 16 * (u / 128) + g / 2 + 24) % 32;
        put(half, offset, 2, 2048 * r + 32 * g + b);
    }
    if columns {
        let was = half[4..].to_vec();
        for y in 0..4 {
            half[4 + y] = (0..4).map(|x| (was[x] >> (2 * y) & 3) << (2 * x)).sum();
        }
    }
}

/// `base` is `S - O`.
fn x86(dialect: u8, base: i64, stored: &[u8], raw: &mut [u8]) -> Result<()> {
    must(dialect <= 1, "the dialect is 0 or 1")?;
    let mut i = 0;
    while i + 6 <= stored.len() {
        let at = match (stored[i], dialect) {
            (0xE8, _) | (0xE9, 0) => i + 1,
            (0x89 | 0x8B | 0x8D | 0x8F, 1) if stored[i + 1] & 0xC7 == 0x05 => i + 2,
            _ => {
                i += 1;
                continue;
            }
        };
        i = at + 4;
        if matches!(stored[at + 3], 0x00 | 0xFF) {
            let address = (number(&stored[at..i]) - (base + i as i64)).rem_euclid(1 << 25);
            put(raw, at, 4, if address < 1 << 24 { address } else { address - (1 << 25) });
        }
    }
    Ok(())
}

/// `base` is `S - O`.
fn arm64(base: i64, raw: &mut [u8]) {
    for i in 0..raw.len() / 4 {
        let u = number(&raw[4 * i..][..4]);
        if u >> 26 == 37 {
            put(raw, 4 * i, 4, (37 << 26) + (u - base.div_euclid(4) - i as i64).rem_euclid(1 << 26));
        }
    }
}

fn spirv(words: usize, stored: &[u8], raw: &mut [u8]) {
    let n = words.min(stored.len() / 4);
    let (mut escapes, mut last) = ((0..n / 2).map(|e| number(&stored[2 * n + 4 * e..][..4])), 0);
    for i in 0..n {
        let c = number(&stored[2 * i..][..2]);
        let f = c % 16384;
        let word = match c / 16384 {
            0 => f,
            1 => (last + f - 8192).rem_euclid(65536),
            2 => {
                last = (last + f - 8192).rem_euclid(65536);
                last
            }
            _ if f >= 512 => 65536 * (f / 512) + f % 512,
            _ => {
                last = (last + 128 * f) % 65536;
                escapes.next().unwrap_or(0)
            }
        };
        put(raw, 4 * i, 4, word);
    }
}

fn pcm(parameters: &[u8], stored: &[u8], raw: &mut [u8]) -> Result<()> {
    let (stereo, format, z, precision) =
        (parameters[0] & 1 == 1, parameters[0] >> 1 & 3, parameters[0] >> 3, parameters[1]);
    must(format <= 2 && z <= 23 && precision <= 15, "the format, the spare bits and the precision are in range")?;
    must(parameters[2..6].iter().all(|&rotation| rotation <= 23), "a rotation is at most 23")?;
    let signed = |v: i64, b: u32| (v + (1 << (b - 1))).rem_euclid(1 << b) - (1 << (b - 1));
    let (taps, b) = ((parameters.len() - 10) / 16, if format == 0 { 3 } else { 4 });
    let steps = stored.len() / (8 * b);
    let words = planes(stored, 8 * steps, 3);
    let e = |n: usize, t: usize| {
        let (u, rotation) = (words[n * steps + t], parameters[2 + n / 2]);
        residual((u << rotation) % (1 << 24) + (u >> (24 - rotation)), 3)
    };
    for n in 0..8 {
        let (p, mut x, mut d) = (n / 2, 0, Vec::new());
        let k = |m: usize| signed(number(&parameters[10 + 16 * m + 2 * n..][..2]), 16);
        for t in 0..steps {
            let sum = (1 << precision) / 2 + (0..taps).filter(|m| t >= m + 2).map(|m| k(m) * d[t - 1 - m]).sum::<i64>();
            let share = if n % 2 == 1 { (signed(parameters[6 + p].into(), 8) * e(n - 1, t)).div_euclid(64) } else { 0 };
            d.push(signed(e(n, t) + share + signed(sum, 32).div_euclid(1 << precision), 24));
            x = signed(x + d[t], 24);
            let (y, i) = (signed(x << z, 24), if stereo { 2 * (p * steps + t) + n % 2 } else { n * steps + t });
            let sample = match format {
                0 => y,
                1 => (256 * y) ^ i64::from(stored[24 * steps + i]),
                _ => i64::from((y as f32 / 8_388_608.0).to_bits()) ^ i64::from(stored[24 * steps + i]),
            };
            put(raw, b * i, b, sample);
        }
    }
    Ok(())
}

/// `base` is `S - O`.
fn a64(base: i64, f: i64, raw: &mut [u8]) -> Result<()> {
    must(f <= 1023, "the phase is at most 1023")?;
    let a = base.rem_euclid(1 << 32) / 4;
    let replace = |u: i64, first: u32, last: u32, bits: i64| u & !((2 << last) - (1 << first)) | bits << first;
    for i in 0..raw.len() / 4 {
        let u = number(&raw[4 * i..][..4]);
        let n = (u / 256) % 65536 + 65536 * ((u / 32) % 8);
        let page = (a - f + 512).rem_euclid(1 << 32) / 1024 + (f + i as i64) / 1024;
        let v = (n + (1 << 19) * ((u >> 29) % 4) - page).rem_euclid(1 << 21);
        if u & 0x7C00_0000 == 0x1400_0000 {
            put(raw, 4 * i, 4, replace(u, 0, 25, (u - a - i as i64).rem_euclid(1 << 26)));
        } else if u & 0x7E00_0000 == 0x3400_0000 || u >> 24 == 0x54 {
            put(raw, 4 * i, 4, replace(u, 5, 23, (if n % 2 == 0 { n / 2 } else { -(n + 1) / 2 }).rem_euclid(1 << 19)));
        } else if u & 0x9F00_0000 == 0x9000_0000 {
            put(raw, 4 * i, 4, replace(replace(u, 5, 23, v / 4), 29, 30, v % 4));
        }
    }
    Ok(())
}

fn floats(parameters: &[u8], stored: &[u8], raw: &mut [u8]) -> Result<()> {
    let (m, mut n) = (number(&parameters[..2]), number(&parameters[2..5]));
    let d = f64::from_le_bytes(parameters[5..].try_into().unwrap());
    must(m < 1 << 14, "the marker has 14 bits")?;
    must((1.0 / 4_294_967_296.0..=1.0).contains(&d), "the step is from 2^-32 to 1")?;
    for i in (3..raw.len() / 4).rev() {
        let u = number(&stored[4 * i..][..4]);
        if u >> 18 != m || n == 0 {
            continue;
        }
        n -= 1;
        let (kind, v) = ((u >> 16) % 4, u % 65536);
        if kind >= 2 {
            put(raw, 4 * i, 4, i64::from(((v as f64 * d) as f32).to_bits()) + ((kind - 2) << 31));
            continue;
        }
        let before = |back: usize| f32::from_bits(number(&stored[4 * (i - back)..][..4]) as u32);
        let (a, b, c) = (if kind == 1 { before(3) } else { 0.0 }, before(2), before(1));
        let mut s = ((1.0 - a * a) - b * b) - c * c;
        if s.is_nan() || s < 1.0 / 1_048_576.0 {
            s = 1.0 / 1_048_576.0;
        }
        let mut y = f32::from_bits(0x5F37_5A86 - s.to_bits() / 2);
        y = y * (1.5 - ((0.5 * s) * y) * y);
        y = y * (1.5 - ((0.5 * s) * y) * y);
        let r = s * y;
        let g = r + (s - r * r) * (0.5 * y);
        let residual = if (v / 2) % 2 == 0 { v / 4 } else { -(v / 2 + 1) / 2 };
        put(raw, 4 * i, 4, i64::from(g.to_bits()) + residual + ((v % 2) << 31));
    }
    Ok(())
}

fn unwind(mut p: i64, n: i64, raw: &mut [u8]) {
    let mut next = 0;
    for _ in 0..n {
        if p + 16 > raw.len() as i64 {
            break;
        }
        let [u0, u1, u2, u3] = [0, 4, 8, 12].map(|offset| number(&raw[p as usize + offset..][..4]));
        put(raw, p as usize + 4, 4, p - u1);
        if u1 != p {
            put(raw, p as usize + 8, 4, u2 + next - p);
            next += u2 + u3;
        }
        p += 4 + (u0 % 65536).max(12);
    }
}
