//! The `texture` filter, for BC1 to BC5: colours relative to green, and endpoints apart from their indices.
//!
//! A *cell* holds 4 by 4 texels in one or two *halves* of 8 bytes.

use crate::kernels::cells::{self, Parts};
use crate::kernels::columns::{self, Columns};
use crate::kernels::planes;
use crate::{FilterError, Transform, WRONG_LENGTH, Width, require};
use core::fmt;
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

const HALF: usize = 8;
/// The cells that are put together at a time, in the first-level cache.
const TILE: usize = 512;

/// A block compression format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Colour.
    Bc1,
    /// BC2 too: its alpha differs, but neither's is touched.
    Bc3,
    /// One channel.
    Bc4,
    /// Two channels.
    Bc5,
}

/// What 8 bytes of a cell hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Half {
    /// Two 5:6:5 endpoints and 16 indices of 2 bits.
    Colour,
    /// Two 8-bit endpoints and 16 indices of 3 bits.
    Ramp,
    /// Alpha, which mostly repeats whole.
    Alpha,
}

impl Half {
    const fn endpoints_len(self) -> usize {
        match self {
            Half::Colour => 4,
            Half::Ramp => 2,
            Half::Alpha => 0,
        }
    }
}

impl Format {
    fn halves(self) -> &'static [Half] {
        match self {
            Self::Bc1 => &[Half::Colour],
            Self::Bc3 => &[Half::Alpha, Half::Colour],
            Self::Bc4 => &[Half::Ramp],
            Self::Bc5 => &[Half::Ramp, Half::Ramp],
        }
    }

    /// The bytes in a cell.
    pub fn cell_len(self) -> usize {
        HALF * self.halves().len()
    }

    /// Whether a cell has 5:6:5 endpoints.
    pub fn has_colour(self) -> bool {
        self.halves().contains(&Half::Colour)
    }
}

/// Where the endpoints go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layout {
    /// They stay in their cells, which is best where whole cells repeat.
    Cells,
    /// Before the indices, cell after cell.
    Apart,
    /// Before the indices, in byte planes.
    Planes,
    /// In byte planes, each byte less the one before it.
    Differences,
}

/// A texture's format, and how its parts are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Texture {
    /// What a cell holds.
    pub format: Format,
    /// Where its endpoints go.
    pub layout: Layout,
    /// Whether each byte of colour indices holds a column of texels, not a row.
    pub columns: bool,
}

impl Texture {
    /// Writes one half of every cell to `out`, which is its section.
    #[cfg(feature = "encoder")]
    #[inline(always)]
    fn split_half<'a>(&self, half: Half, cells: impl Iterator<Item = &'a [u8; HALF]>, out: &mut [u8]) {
        let (count, len) = (out.len() / HALF, half.endpoints_len());
        let (endpoints, indices) = out.split_at_mut(count * len);
        match half {
            Half::Colour => {
                let parts = endpoints.as_chunks_mut().0.iter_mut().zip(indices.as_chunks_mut().0);
                for ((colours, indices), cell) in parts.zip(cells) {
                    let words = cell.as_chunks().0;
                    [*colours, *indices] = cells::recoded(words[0], words[1], self.columns, cells::subtract_green);
                }
            }
            Half::Ramp => {
                let parts = endpoints.as_chunks_mut::<2>().0.iter_mut().zip(indices.as_chunks_mut::<6>().0);
                for ((ends, indices), cell) in parts.zip(cells) {
                    ends.copy_from_slice(&cell[..2]);
                    indices.copy_from_slice(&cell[2..]);
                }
            }
            Half::Alpha => return indices.as_chunks_mut().0.iter_mut().zip(cells).for_each(|(out, cell)| *out = *cell),
        }
        if self.layout >= Layout::Planes {
            columns::gather::<1>(&Vec::from(&*endpoints), len, endpoints, count);
        }
        if self.layout == Layout::Differences {
            endpoints.chunks_exact_mut(count).for_each(|plane| planes::differences::<1>(plane, 1));
        }
    }

    /// Copies a section to `out`, summing its endpoints if they are differences.
    fn load_section(&self, cpu: Cpu, half: Half, section: &[u8], out: &mut [u8]) {
        let count = section.len() / HALF;
        let summed = if self.layout == Layout::Differences { count * half.endpoints_len() } else { 0 };
        for (plane, out) in section[..summed].chunks_exact(count).zip(out.chunks_exact_mut(count)) {
            planes::join(cpu, Width::One, plane, 0, 1, out);
        }
        out[summed..].copy_from_slice(&section[summed..]);
    }

    /// Fills `out` with the halves in `section` from cell `first` on.
    fn join_half(&self, cpu: Cpu, half: Half, section: &[u8], first: usize, out: &mut [[u8; HALF]], tile: &mut [u8]) {
        let (count, len) = (section.len() / HALF, half.endpoints_len());
        let indices = &section[count * len + first * (HALF - len)..];
        let endpoints = if self.layout == Layout::Apart {
            &section[first * len..]
        } else {
            let planes = Columns { bytes: &section[first..], count: len, distance: count };
            columns::interleave(cpu, Width::One, planes, &mut tile[..out.len() * len]);
            tile
        };
        if half == Half::Colour {
            for ((out, &colours), &indices) in out.iter_mut().zip(endpoints.as_chunks().0).zip(indices.as_chunks().0) {
                out.copy_from_slice(cells::recoded(colours, indices, self.columns, cells::add_green).as_flattened());
            }
        } else {
            // A whole word that ends with the indices is one load, and its first two bytes are then replaced.
            let words = section[section.len() - indices.len() - 2..].array_windows().step_by(HALF - 2);
            for ((out, &ends), &word) in out.iter_mut().zip(endpoints.as_chunks().0).zip(words) {
                *out = (u64::from_le_bytes(word) & !0xFFFF | u64::from(u16::from_le_bytes(ends))).to_le_bytes();
            }
        }
    }

    fn join_cells(&self, cpu: Cpu, sections: &[u8], cells: &mut [u8]) {
        let halves = self.format.halves();
        let (front, back) = sections.split_at(sections.len() - sections.len() / halves.len());
        let mut done = 0;
        if self.format.has_colour() {
            let ((endpoints, indices), alpha) = (back.split_at(back.len() / 2), (!front.is_empty()).then_some(front));
            let in_planes = self.layout >= Layout::Planes;
            done = cells::join(cpu, Parts { alpha, endpoints, in_planes, indices, columns: self.columns }, cells);
        }
        let cells = &mut cells.as_chunks_mut::<HALF>().0[done * halves.len()..];
        let (mut firsts, mut seconds, mut endpoints) = ([[0; HALF]; TILE], [[0; HALF]; TILE], [0; 4 * TILE]);
        for (index, out) in cells.chunks_mut(TILE * halves.len()).enumerate() {
            let (first, count) = (done + index * TILE, out.len() / halves.len());
            let &[first_half, second_half] = halves else {
                self.join_half(cpu, halves[0], back, first, out, &mut endpoints);
                continue;
            };
            self.join_half(cpu, second_half, back, first, &mut seconds[..count], &mut endpoints);
            let firsts = if first_half == Half::Alpha {
                &front.as_chunks().0[first..]
            } else {
                self.join_half(cpu, first_half, front, first, &mut firsts[..count], &mut endpoints);
                &firsts[..]
            };
            for ((cell, first), second) in out.as_chunks_mut().0.iter_mut().zip(firsts).zip(&seconds) {
                *cell = [*first, *second];
            }
        }
    }
}

impl Transform for Texture {
    fn parse(params: &[u8]) -> Result<Self, FilterError> {
        let &[form] = params else { return Err(WRONG_LENGTH) };
        let format = [Format::Bc1, Format::Bc3, Format::Bc4, Format::Bc5][usize::from(form & 3)];
        let layout = [Layout::Cells, Layout::Apart, Layout::Planes, Layout::Differences][usize::from(form >> 2 & 3)];
        let columns = form >> 4 & 1 == 1;
        require(form >> 5 == 0, "the texture filter sets a reserved bit")?;
        let suits_ramps = layout == Layout::Differences && !columns;
        require(format.has_colour() || suits_ramps, "the texture filter's layout needs a format with colour")?;
        Ok(Self { format, layout, columns })
    }

    #[cfg(feature = "encoder")]
    fn params(&self) -> Vec<u8> {
        vec![self.format as u8 | (self.layout as u8) << 2 | u8::from(self.columns) << 4]
    }

    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], _start: usize, out: &mut [u8]) {
        let (halves, count) = (self.format.halves(), raw.len() / self.format.cell_len());
        let (cells, tail) = raw.split_at(count * self.format.cell_len());
        out[cells.len()..].copy_from_slice(tail);
        if self.layout == Layout::Cells || count == 0 {
            let out = &mut out[..cells.len()];
            out.copy_from_slice(cells);
            return cells::recode(out, self.format == Format::Bc3, self.columns, cells::subtract_green);
        }
        let cells = cells.as_chunks::<HALF>().0;
        for (index, (&half, out)) in halves.iter().zip(out.chunks_exact_mut(count * HALF)).enumerate() {
            Cpu::best().run(
                #[inline(always)]
                || match halves.len() {
                    1 => self.split_half(half, cells.iter(), out),
                    _ => self.split_half(half, cells.as_chunks::<2>().0.iter().map(|cell| &cell[index]), out),
                },
            );
        }
    }

    fn undo(&self, cpu: Cpu, block: &mut [u8], _start: usize, scratch: &mut Scratch<'_>) {
        let count = block.len() / self.format.cell_len();
        let cells = &mut block[..count * self.format.cell_len()];
        if self.layout == Layout::Cells || count == 0 {
            return cells::restore(cpu, cells, self.format == Format::Bc3, self.columns);
        }
        let sections = scratch.take(cells.len());
        let pairs = cells.chunks_exact(count * HALF).zip(sections.chunks_exact_mut(count * HALF));
        for (&half, (section, out)) in self.format.halves().iter().zip(pairs) {
            self.load_section(cpu, half, section, out);
        }
        self.join_cells(cpu, sections, cells);
    }

    fn scratch_bytes(&self, len: usize) -> usize {
        if self.layout == Layout::Cells { 0 } else { len }
    }

    fn work(&self, len: usize) -> Work {
        let cells = len / self.format.cell_len();
        let endpoints: usize = self.format.halves().iter().map(|half| cells * half.endpoints_len()).sum();
        let from = |layout: Layout, count: usize| if self.layout >= layout { count } else { 0 };
        Work::of(&[
            if self.format.has_colour() { (Unit::TextureColour, cells) } else { (Unit::TextureRamp, len / HALF) },
            (Unit::TextureByte, from(Layout::Apart, len)),
            (Unit::SumByte, from(Layout::Planes, endpoints / 2) + from(Layout::Differences, endpoints)),
        ])
    }
}

impl fmt::Display for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let format = ["bc1", "bc2/3", "bc4", "bc5"][self.format as usize];
        let layout = ["cells", "apart", "planes", "differences"][self.layout as usize];
        write!(f, "({format},{layout}{})", if self.columns { ",columns" } else { "" })
    }
}
