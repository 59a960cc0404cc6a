//! Shuffle controls for each byte of a mask.

use crate::HALF;

/// Whether one shuffle can draw on two registers.
const TWO_SOURCES: bool = cfg!(target_arch = "aarch64");

#[repr(align(16))]
pub struct Controls<const N: usize>(pub [[[u8; HALF]; 256]; N]);

/// The control that merges 16 bytes comes from two entries, for the first and the second byte of their mask.
///
/// At a marked place it counts the marked places before it. At another, with `n` unmarked ones before it, it is `!n`
/// and the sum of the entries; or, for two sources, `16 + n` and the distance between the entries.
pub static MERGES: Controls<2> = {
    let mut table = [[[0; HALF]; 256]; 2];
    let mut mask = 0;
    while mask < 256 {
        let (mut place, mut ones) = (0, 0u8);
        while place < 8 {
            let zeros = place as u8 - ones;
            let marked = mask >> place & 1 == 1;
            [table[0][mask][place], table[1][mask][8 + place]] = match (marked, TWO_SOURCES) {
                (true, false) => [ones, ones],
                (true, true) => [ones, ones.wrapping_neg()],
                (false, false) => [!zeros, !(8 + zeros)],
                (false, true) => [16 + zeros, 24 + zeros],
            };
            table[0][mask][8 + place] = (mask as u8).count_ones() as u8;
            ones += marked as u8;
            place += 1;
        }
        mask += 1;
    }
    Controls(table)
};

/// The places of a mask's zeros from byte 0, and those of its ones from byte 8.
pub static SPLITS: Controls<1> = {
    let mut table = [[0; HALF]; 256];
    let mut mask = 0;
    while mask < 256 {
        let (mut place, mut next) = (0, [0, 8]);
        while place < 8 {
            let side = mask >> place & 1;
            table[mask][next[side]] = place as u8;
            next[side] += 1;
            place += 1;
        }
        mask += 1;
    }
    Controls([table])
};

/// The ones in the first one, two, three and four quarters of `mask`, for a processor that cannot count them.
#[inline(always)]
pub fn tabled_counts(mask: u64) -> [usize; 4] {
    let (mut counts, mut sum) = ([0; 4], 0);
    for (index, byte) in mask.to_le_bytes().into_iter().enumerate() {
        // These lines of the table are about to be loaded, or lie beside those that are.
        sum += usize::from(MERGES.0[0][usize::from(byte)][8]);
        counts[index / 2] = sum;
    }
    counts
}
