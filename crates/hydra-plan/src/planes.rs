//! Where a filter leaves the bytes that belong together, for a codec that takes them as contexts.

use hydra_filters::Filter;
use hydra_filters::texture::{Layout, Texture};
use hydra_search::Planes;

/// The stretches of a block of `len` bytes after `filter`, from its start. What they leave out keeps the block's stride.
pub fn planes_of(filter: &Filter, len: usize) -> Vec<Planes> {
    let whole = |across, row| vec![Planes { len, across, row }];
    match filter {
        Filter::Records(records) => {
            let (rows, columns) = (len / records.stride(), usize::from(records.columns));
            // The low byte of the same word tells most about a high one.
            whole(rows, (columns > 1 && records.stride() > columns).then_some(rows * columns))
        }
        Filter::Audio(_) => whole(len / 32 * 16, Some(4)),
        Filter::Pcm(pcm) => whole(len / pcm.format().width() / 16 * 16, Some(4)),
        Filter::Pixels(pixels) => {
            let (pitch, pixel_len) = (pixels.pitch as usize, pixels.pixel_len());
            let count = len / pitch * (pitch / pixel_len) + len % pitch / pixel_len;
            whole(count, Some(pitch / pixel_len))
        }
        Filter::Texture(texture) if texture.layout != Layout::Cells => halves(texture, len),
        Filter::Fields(fields) => {
            let class = |(cells, planes): (usize, usize)| Planes { len: cells * planes, across: cells, row: None };
            fields.class_planes(len).into_iter().map(class).collect()
        }
        _ => Vec::new(),
    }
}

/// The endpoints and then the indices of each half of the cells.
fn halves(texture: &Texture, len: usize) -> Vec<Planes> {
    const HALF: usize = 8;
    let (cells, count) = (len / texture.format.cell_len(), texture.format.cell_len() / HALF);
    let half = |index: usize| {
        let ends = if !texture.format.has_colour() { 2 } else { 4 * usize::from(index + 1 == count) };
        let across = if texture.layout == Layout::Apart { ends } else { cells };
        [
            Planes { len: ends * cells, across, row: None },
            Planes { len: (HALF - ends) * cells, across: HALF - ends, row: None },
        ]
    };
    (0..count).flat_map(half).collect()
}
