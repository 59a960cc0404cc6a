//! Undoes every filter a value at a time, as `docs/format-filters.md` words it.

/// The block that `id` and `params` filter to `block`, at `start` in its chunk.
pub fn undo(id: u8, params: &[u8], block: &[u8], start: usize) -> Vec<u8> {
    let mut out = block.to_vec();
    match id {
        1 => records(params, block, &mut out),
        2 => audio(params, block, &mut out),
        3 => pixels(params, block, &mut out),
        4 => texture(params[0], block, &mut out),
        5 => x86(params[0] == 1, start as i64 - read(params, 1, 4), &mut out),
        6 => arm64(start as i64 - read(params, 0, 4), &mut out),
        _ => panic!("no filter has id {id}"),
    }
    out
}

fn read(bytes: &[u8], at: usize, len: usize) -> i64 {
    bytes[at..at + len].iter().rev().fold(0, |value, &byte| value << 8 | i64::from(byte))
}

fn write(bytes: &mut [u8], at: usize, len: usize, value: i64) {
    bytes[at..at + len].copy_from_slice(&value.to_le_bytes()[..len]);
}

/// Word `index` of the `count` that lie in `width` planes.
fn word(block: &[u8], width: usize, count: usize, index: usize) -> i64 {
    (0..width).map(|plane| i64::from(block[plane * count + index]) << (8 * plane)).sum()
}

fn signed(code: i64, width: usize) -> i64 {
    match (width, code % 2) {
        (1, _) => code,
        (_, 0) => code / 2,
        _ => -(code + 1) / 2,
    }
}

fn records(params: &[u8], block: &[u8], out: &mut [u8]) {
    let (width, order, columns) = (1 << (params[0] & 3), usize::from(params[0] >> 2), read(params, 1, 2) as usize);
    let rows = block.len() / (width * columns);
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let above = |back: usize| read(out, ((row - back) * columns + column) * width, width);
        let prediction = match order.min(row) {
            0 => 0,
            1 => above(1),
            2 => 2 * above(1) - above(2),
            _ => 3 * above(1) - 3 * above(2) + above(3),
        };
        let residual = signed(word(block, width, rows * columns, column * rows + row), width);
        write(out, (row * columns + column) * width, width, prediction + residual);
    }
}

fn audio(params: &[u8], block: &[u8], out: &mut [u8]) {
    let (stereo, rotation, order) = (params[0] & 1 == 1, params[0] >> 1, params.len() / 16);
    let steps = block.len() / 32;
    let wrap = |value: i64| i64::from(value as i16);
    for lane in 0..16 {
        let mut backward = vec![0; order + 1];
        for step in 0..steps {
            let code = (word(block, 2, 16 * steps, lane * steps + step) as u16).rotate_left(rotation.into());
            let mut forward = signed(code.into(), 2);
            for stage in (0..order).rev() {
                let code = i64::from(params[1 + 16 * stage + lane] as i8);
                let k = code.signum() * (32768 - 2 * (128 - code.abs()).pow(2));
                forward = wrap(forward + (k * backward[stage] + 16384).div_euclid(32768));
                backward[stage + 1] = wrap(backward[stage] - (k * forward + 16384).div_euclid(32768));
            }
            backward[0] = forward;
            let frame = lane % 8 * steps + step;
            match (stereo, lane < 8) {
                (false, _) => write(out, 2 * (lane * steps + step), 2, forward),
                (true, true) => write(out, 4 * frame, 2, forward),
                (true, false) => write(out, 4 * frame + 2, 2, forward + read(out, 4 * frame, 2)),
            }
        }
    }
}

fn pixels(params: &[u8], block: &[u8], out: &mut [u8]) {
    let (width, channels) = (1 << (params[0] & 3), usize::from(params[0] >> 2 & 3) + 1);
    let [left, up, green] = [4, 5, 6].map(|bit| params[0] >> bit & 1 == 1);
    let (pitch, pixel) = (read(params, 1, 3) as usize, width * channels);
    let across = pitch / pixel;
    let count = block.len() / pitch * across + block.len() % pitch / pixel;
    let mut values = vec![vec![0; count]; channels];
    for (channel, values) in values.iter_mut().enumerate() {
        for at in 0..count {
            let residual = signed(word(block, width, count * channels, channel * count + at), width);
            values[at] = (residual + if left && at > 0 { values[at - 1] } else { 0 }) % (1 << 32);
        }
        for at in (across..count).filter(|_| up) {
            values[at] += values[at - across];
        }
    }
    let mut is_padding = vec![true; block.len()];
    for (at, channel) in (0..count).flat_map(|at| (0..channels).map(move |channel| (at, channel))) {
        let place = at / across * pitch + at % across * pixel + channel * width;
        write(out, place, width, values[channel][at] + if green && channel % 2 == 0 { values[1][at] } else { 0 });
        is_padding[place..place + width].fill(false);
    }
    let places = (0..block.len()).filter(|&place| is_padding[place]);
    places.zip(&block[count * pixel..]).for_each(|(place, &byte)| out[place] = byte);
}

fn texture(form: u8, block: &[u8], out: &mut [u8]) {
    let endpoint_lens: &[usize] = [&[4][..], &[0, 4], &[2], &[2, 2]][usize::from(form & 3)];
    let (layout, columns) = (form >> 2 & 3, form >> 4 == 1);
    let cells = block.len() / (8 * endpoint_lens.len());
    for (half, &len) in endpoint_lens.iter().enumerate() {
        let (section, mut endpoints) = (&block[8 * cells * half..], [0u8; 4]);
        for cell in 0..cells {
            let out = &mut out[8 * (cell * endpoint_lens.len() + half)..][..8];
            if layout > 0 {
                for (at, byte) in endpoints[..len].iter_mut().enumerate() {
                    *byte = match layout {
                        1 => section[cell * len + at],
                        2 => section[at * cells + cell],
                        _ => byte.wrapping_add(section[at * cells + cell]),
                    };
                }
                out[..len].copy_from_slice(&endpoints[..len]);
                out[len..].copy_from_slice(&section[len * cells + cell * (8 - len)..][..8 - len]);
            }
            for at in [0, 2].into_iter().filter(|_| len == 4) {
                let (first, second) = (read(out, at, 1), read(out, at + 1, 1));
                let g = first % 64;
                let r = (second % 16 + 16 * (first / 64 % 2) + g / 2 + 24) % 32;
                let b = (second / 16 + 16 * (first / 128) + g / 2 + 24) % 32;
                write(out, at, 2, 2048 * r + 32 * g + b);
            }
            if len == 4 && columns {
                let stored = read(out, 4, 4);
                write(out, 4, 4, (0..16).map(|at| (stored >> (2 * (at % 4 * 4 + at / 4)) & 3) << (2 * at)).sum());
            }
        }
    }
}

fn x86(x64: bool, base: i64, code: &mut [u8]) {
    let mut at = 0;
    while at + 6 <= code.len() {
        let field = match code[at] {
            0xE8 => at + 1,
            0xE9 if !x64 => at + 1,
            0x89 | 0x8B | 0x8D | 0x8F if x64 && code[at + 1] & 0xC7 == 5 => at + 2,
            _ => {
                at += 1;
                continue;
            }
        };
        at = field + 4;
        if matches!(code[at - 1], 0 | 0xFF) {
            let low = (read(code, field, 4) - base - at as i64).rem_euclid(1 << 25);
            write(code, field, 4, if low < 1 << 24 { low } else { low - (1 << 25) });
        }
    }
}

fn arm64(base: i64, code: &mut [u8]) {
    for index in 0..code.len() / 4 {
        let word = read(code, 4 * index, 4);
        if word >> 26 == 0x25 {
            write(code, 4 * index, 4, 0x25 << 26 | (word - base.div_euclid(4) - index as i64).rem_euclid(1 << 26));
        }
    }
}
