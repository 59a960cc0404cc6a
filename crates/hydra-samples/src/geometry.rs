//! Vertex and index buffers of grid-like meshes.

use crate::rng::{Rng, wave};

pub(crate) fn vertices(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut out = Vec::with_capacity(len);
    while out.len() < len {
        let (columns, rows, radius) = (rng.between(12, 90), rng.between(8, 60), rng.between(50, 900) as f64 / 37.0);
        for index in 0..columns * rows {
            let (u, v) = ((index % columns) as f64 / columns as f64, (index / columns) as f64 / rows as f64);
            let reach = radius * (1.0 + 0.2 * wave(v * 1.7)) + f64::from(rng.jitter(40)) / 4096.0;
            let normal = [wave(u), 0.25 * wave(v * 1.7 + 0.25), wave(u + 0.25)];
            let position = [reach * normal[0], radius * 3.0 * v, reach * normal[2]];
            out.extend(position.iter().chain(&normal).chain(&[u, v]).flat_map(|&field| (field as f32).to_le_bytes()));
        }
    }
    out
}

pub(crate) fn normals(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut out = Vec::with_capacity(len);
    let (is_rounded, mut vector) = (rng.one_in(4), [0.0; 4]);
    while out.len() < len {
        // Rotations have four components.
        let vector = &mut vector[..3 + usize::from(rng.one_in(4))];
        for _ in 0..rng.between(2000, 9000) {
            vector.iter_mut().for_each(|part| *part += f64::from(rng.jitter(1 << 20)) / 3e6 + 1e-9);
            let length = vector.iter().map(|part| part * part).sum::<f64>().sqrt();
            vector.iter_mut().for_each(|part| *part /= length);
            let round = |&part: &f64| if is_rounded { f64::from((part * 32_767.0) as i16) / 32_767.0 } else { part };
            out.extend(vector.iter().flat_map(|part| (round(part) as f32).to_le_bytes()));
        }
    }
    out
}

pub(crate) fn indices(rng: &mut Rng, len: usize, width: usize) -> Vec<u8> {
    let mut out = Vec::with_capacity(len);
    let (mut corner, mut columns) = (0, rng.between(12, 90));
    while out.len() < len {
        if rng.one_in(200) {
            columns = rng.between(12, 90);
        }
        corner += 1 + usize::from(rng.one_in(16));
        let mut quad = [0, 1, columns, 1, columns + 1, columns];
        if rng.one_in(8) {
            quad[..3].rotate_left(1);
        }
        for step in quad {
            out.extend(&((corner + step) as u32).to_le_bytes()[..width]);
        }
    }
    out
}
