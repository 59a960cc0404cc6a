//! Recodes the colour halves of texture cells: two 5:6:5 endpoints in one word, and 16 indices in the next.

use super::with_avx2;
use hydra_cpu::Cpu;

/// Both endpoints' worth of a 16-bit mask.
const fn both(mask: u32) -> u32 {
    mask * 0x0001_0001
}

/// What is subtracted from red and from blue so that grey and its neighbours fit in their low 4 bits.
#[inline(always)]
fn grey(green: u32) -> u32 {
    ((green >> 1 & both(31)) + both(24)) & both(31)
}

/// Recodes each endpoint as one byte of mostly green, then one byte of red and blue relative to it.
#[cfg(feature = "encoder")]
#[inline(always)]
pub(crate) fn subtract_green(colours: u32) -> u32 {
    let green = colours >> 5 & both(63);
    let [red, blue] = [11, 0].map(|shift| (colours >> shift & both(31) | both(32)) - grey(green));
    green | (red & both(16)) << 2 | (blue & both(16)) << 3 | (red & both(15)) << 8 | (blue & both(15)) << 12
}

#[inline(always)]
pub(crate) fn add_green(codes: u32) -> u32 {
    let green = codes & both(63);
    let red = (codes >> 8 & both(15) | codes >> 2 & both(16)) + grey(green);
    let blue = (codes >> 12 & both(15) | codes >> 3 & both(16)) + grey(green);
    (red & both(31)) << 11 | green << 5 | blue & both(31)
}

/// The bits that change places, and with those how far above them, to transpose 4 by 4 indices of 2 bits.
pub(super) const SWAPS: [(u32, u32); 2] = [(0x00CC_00CC, 6), (0x0000_F0F0, 12)];

#[inline(always)]
fn transpose(indices: u32) -> u32 {
    SWAPS.into_iter().fold(indices, |bits, (mask, distance)| {
        let differing = (bits ^ bits >> distance) & mask;
        bits ^ differing ^ differing << distance
    })
}

/// The half made of `recode` of `colours`, and of `indices`, transposed if `columns`.
#[inline(always)]
pub(crate) fn recoded(colours: [u8; 4], indices: [u8; 4], columns: bool, recode: impl Fn(u32) -> u32) -> [[u8; 4]; 2] {
    let indices = u32::from_le_bytes(indices);
    [
        recode(u32::from_le_bytes(colours)).to_le_bytes(),
        if columns { transpose(indices) } else { indices }.to_le_bytes(),
    ]
}

/// Recodes the colour halves of whole `cells` where they are. With `alpha`, 8 other bytes come before each.
#[inline(always)]
pub(crate) fn recode(cells: &mut [u8], alpha: bool, columns: bool, recode: impl Fn(u32) -> u32 + Copy) {
    for half in
        cells.as_chunks_mut().0.as_chunks_mut::<2>().0.iter_mut().skip(alpha.into()).step_by(1 + usize::from(alpha))
    {
        *half = recoded(half[0], half[1], columns, recode);
    }
}

/// Undoes the recoding of whole `cells` where they are.
pub(crate) fn restore(cpu: Cpu, cells: &mut [u8], alpha: bool, columns: bool) {
    let done = with_avx2!(cpu, avx2 => avx2.restore_colours(cells, alpha, columns));
    recode(&mut cells[done..], alpha, columns, add_green);
}
