//! Tells cells of a format from other bytes: by their modes, and by colours that change little from cell to cell.

use super::modes::{self, ETC2_PLANAR};
use crate::fields::format::Format;
use crate::fields::layout::Layout;
use std::sync::LazyLock;

// Evidence is in half bits, roughly: how much likelier something is in a texture than in noise.
const INVALID: i8 = -16;
const BC7_MODES: [i8; 8] = [-4, 0, -2, 3, 4, 5, 7, 7];
const BC6H_MODES: [i8; 14] = [0, -3, 2, 0, 0, 2, 1, 1, 1, 1, 3, 4, 4, 2];
const NEAR_COLOUR: i32 = 9;
const FAR_COLOUR: i32 = -2;
const SAME_MODE: i32 = 7;
const OTHER_MODE: i32 = 2;
const NO_LAYOUT: i32 = -1;

/// Half of what four random bytes differ by from four others.
const LEAST_JUMPS: u32 = 128;

/// What a cell's key says.
#[derive(Clone, Copy)]
struct Mode {
    evidence: i8,
    layout_id: u8,
    /// The places of the top 4 bits of the first endpoint's channels.
    places: [u8; 3],
}

static MODES: LazyLock<[[Mode; 256]; 2]> = LazyLock::new(|| {
    [(Format::Bc7, &BC7_MODES[..]), (Format::Bc6h, &BC6H_MODES[..])].map(|(format, evidence)| {
        let mut by_key = [Mode { evidence: INVALID, layout_id: 15, places: [0; 3] }; 256];
        for ((layout_id, bits, key), &evidence) in modes::keyed(format).into_iter().zip(evidence) {
            let layout = Layout::of(format, layout_id);
            let places =
                [0, 1, 2].map(|channel| layout.fields()[channel].runs().flatten().last().map_or(0, |top| top - 3));
            by_key[key.into()..]
                .iter_mut()
                .step_by(1 << bits)
                .for_each(|mode| *mode = Mode { evidence, layout_id, places });
        }
        by_key
    })
});

/// Weighs cells that follow each other, forwards or backwards.
pub struct Witness {
    format: Format,
    modes: &'static [Mode; 256],
    last: u128,
    /// The last colour in each layout, or the last ASTC mode with each hash.
    seen: [u32; 16],
}

impl Witness {
    /// One that has seen nothing yet.
    pub fn new(format: Format) -> Self {
        Self { format, modes: &MODES[usize::from(format == Format::Bc6h)], last: 0, seen: [u32::MAX; 16] }
    }

    /// The evidence, in half bits, that `cell` is of the format. It is below 0 on average for other data.
    #[inline]
    pub fn weigh(&mut self, cell: &[u8]) -> i32 {
        let word = |at: usize| u64::from_le_bytes(cell[at..].as_chunks().0[0]);
        let (low, high) = (word(self.format.first_byte()), word(cell.len() - 8));
        let bits = u128::from(high) << 64 | u128::from(low);
        let before = std::mem::replace(&mut self.last, bits);
        if before == bits {
            return 0;
        }
        let evidence = match self.format {
            Format::Bc7 | Format::Bc6h => self.weigh_colour(bits, self.modes[usize::from(low as u8)]),
            Format::Astc => self.weigh_astc(low as u32),
            Format::Etc2 | Format::Etc2Alpha => self.weigh_colour(bits, etc2_mode(low as u32)),
        };
        // A cell ends with indices. Where those do not all jump about, it might as well be pixels or a table's record.
        let gaps =
            [96, 104, 112, 120].map(|at| (((bits >> at) as i8).wrapping_sub((before >> at) as i8)).unsigned_abs());
        let is_noisy = !gaps.contains(&0) & (gaps.map(u32::from).iter().sum::<u32>() >= LEAST_JUMPS);
        if is_noisy { evidence } else { evidence.min(0) }
    }

    #[inline]
    fn weigh_colour(&mut self, bits: u128, mode: Mode) -> i32 {
        let colour = mode.places.iter().fold(0, |colour, &place| colour << 8 | (bits >> place) as u32 & 15);
        let before = std::mem::replace(&mut self.seen[usize::from(mode.layout_id % 16)], colour);
        let steps = ((colour | 0x10_1010) + 0x01_0101).wrapping_sub(before & 0x0F_0F0F) & 0x0F_0F0F;
        let is_near = (steps + 0x0D_0D0D) & 0x10_1010 == 0;
        i32::from(mode.evidence) + if is_near { NEAR_COLOUR } else { FAR_COLOUR }
    }

    #[inline]
    fn weigh_astc(&mut self, head: u32) -> i32 {
        let mode = modes::astc_mode(head);
        let seen = &mut self.seen[(mode.wrapping_mul(0x9E37_79B1) >> 28) as usize];
        if *seen == mode {
            SAME_MODE
        } else if modes::astc_layout(mode).is_some() {
            *seen = mode;
            OTHER_MODE
        } else if modes::is_void_extent(head) {
            0
        } else if modes::astc_weight_bits(head).is_some() {
            NO_LAYOUT
        } else {
            INVALID.into()
        }
    }
}

/// Most cells are differential, with small differences and like tables for both halves.
#[inline]
fn etc2_mode(head: u32) -> Mode {
    let [red, green, blue, tables] = head.to_le_bytes();
    if modes::is_planar(head) {
        return Mode { evidence: 3, layout_id: ETC2_PLANAR, places: [3, 11, 27] };
    }
    let are_small = [red, green, blue].iter().all(|channel| channel.wrapping_add(1) & 7 <= 2);
    let are_alike = (tables >> 5).abs_diff(tables >> 2 & 7) <= 1;
    let evidence = if tables & 2 == 0 { -4 } else { 4 * i8::from(are_small) - 1 } + if are_alike { 1 } else { -2 };
    Mode { evidence, layout_id: 0, places: [4, 12, 20] }
}
