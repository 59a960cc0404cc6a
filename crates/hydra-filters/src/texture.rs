//! The `texture` filter: the endpoints of BC1 to BC5 texels apart from their indices.
//!
//! A *cell* holds 4 by 4 texels in one or two *halves* of 8 bytes.

use crate::kernels::columns::{self, Columns};
use crate::kernels::planes;
use crate::{FilterError, Scratch, Transform, WRONG_LENGTH, require};
use hydra_cpu::Cpu;
use hydra_model::{Unit, Work};
use std::fmt;

const HALF: usize = 8;
/// The cells that are put together at a time, in the first-level cache.
const TILE: usize = 512;

/// A block compression format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Bc1 = 1,
    Bc2,
    Bc3,
    Bc4,
    Bc5,
}

/// What 8 bytes of a cell hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Half {
    /// Two 5:6:5 endpoints and 16 indices of 2 bits.
    Colour,
    /// Two 8-bit endpoints and 16 indices of 3 bits.
    Ramp,
    /// 16 values of 4 bits.
    Explicit,
}

impl Half {
    const fn endpoints_len(self) -> usize {
        match self {
            Half::Colour => 4,
            Half::Ramp => 2,
            Half::Explicit => 0,
        }
    }
}

impl Format {
    const ALL: [Self; 5] = [Self::Bc1, Self::Bc2, Self::Bc3, Self::Bc4, Self::Bc5];

    fn halves(self) -> &'static [Half] {
        match self {
            Self::Bc1 => &[Half::Colour],
            Self::Bc2 => &[Half::Explicit, Half::Colour],
            Self::Bc3 => &[Half::Ramp, Half::Colour],
            Self::Bc4 => &[Half::Ramp],
            Self::Bc5 => &[Half::Ramp, Half::Ramp],
        }
    }

    pub fn cell_len(self) -> usize {
        HALF * self.halves().len()
    }

    pub fn has_colour(self) -> bool {
        self.halves().contains(&Half::Colour)
    }
}

/// How the endpoints of a format's last kind of half are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Endpoints {
    /// Cell after cell.
    Together,
    /// In byte planes.
    Planes,
    /// In byte planes, each byte less the one before it.
    Differences,
}

/// A texture's format, and how its parts are recoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Texture {
    pub(crate) format: Format,
    pub(crate) endpoints: Endpoints,
    /// Whether red and blue are stored relative to green.
    pub(crate) green: bool,
    /// Whether each byte of colour indices holds a column of texels, not a row.
    pub(crate) columns: bool,
}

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
fn subtract_green(colours: u32) -> u32 {
    let green = colours >> 5 & both(63);
    let [red, blue] = [11, 0].map(|shift| (colours >> shift & both(31) | both(32)) - grey(green));
    green | (red & both(16)) << 2 | (blue & both(16)) << 3 | (red & both(15)) << 8 | (blue & both(15)) << 12
}

#[inline(always)]
fn add_green(codes: u32) -> u32 {
    let green = codes & both(63);
    let red = (codes >> 8 & both(15) | codes >> 2 & both(16)) + grey(green);
    let blue = (codes >> 12 & both(15) | codes >> 3 & both(16)) + grey(green);
    (red & both(31)) << 11 | green << 5 | blue & both(31)
}

/// Swaps the rows and columns of 4 by 4 indices of 2 bits.
#[inline(always)]
fn transpose(indices: u32) -> u32 {
    let swap = |bits: u32, mask: u32, distance: u32| {
        let differing = (bits ^ bits >> distance) & mask;
        bits ^ differing ^ differing << distance
    };
    swap(swap(indices, 0x00CC_00CC, 6), 0x0000_F0F0, 12)
}

impl Texture {
    fn endpoints_of(&self, half: Half) -> Endpoints {
        if self.format.halves().last() == Some(&half) { self.endpoints } else { Endpoints::Together }
    }

    /// Writes one half of every cell to `out`, which is its section.
    #[cfg(feature = "encoder")]
    #[inline(always)]
    fn split_half<'a>(&self, half: Half, cells: impl Iterator<Item = &'a [u8; HALF]>, out: &mut [u8]) {
        let (count, len) = (out.len() / HALF, half.endpoints_len());
        let (endpoints, indices) = out.split_at_mut(count * len);
        match half {
            Half::Colour => {
                let parts = endpoints.as_chunks_mut().0.iter_mut().zip(indices.as_chunks_mut().0);
                for ((colours, indices), &cell) in parts.zip(cells) {
                    let (low, high) = (u64::from_le_bytes(cell) as u32, (u64::from_le_bytes(cell) >> 32) as u32);
                    *colours = if self.green { subtract_green(low) } else { low }.to_le_bytes();
                    *indices = if self.columns { transpose(high) } else { high }.to_le_bytes();
                }
            }
            Half::Ramp => {
                let parts = endpoints.as_chunks_mut::<2>().0.iter_mut().zip(indices.as_chunks_mut::<6>().0);
                for ((ends, indices), cell) in parts.zip(cells) {
                    ends.copy_from_slice(&cell[..2]);
                    indices.copy_from_slice(&cell[2..]);
                }
            }
            Half::Explicit => indices.as_chunks_mut().0.iter_mut().zip(cells).for_each(|(out, cell)| *out = *cell),
        }
        if self.endpoints_of(half) != Endpoints::Together {
            columns::gather::<1>(&Vec::from(&*endpoints), len, endpoints, count);
        }
        if self.endpoints_of(half) == Endpoints::Differences {
            endpoints.chunks_exact_mut(count).for_each(|plane| planes::differences::<1>(plane, 1));
        }
    }

    /// Copies a section to `out`, summing its endpoints if they are differences.
    fn load_section(&self, cpu: Cpu, half: Half, section: &[u8], out: &mut [u8]) {
        let count = section.len() / HALF;
        let summed = if self.endpoints_of(half) == Endpoints::Differences { count * half.endpoints_len() } else { 0 };
        for (plane, out) in section[..summed].chunks_exact(count).zip(out.chunks_exact_mut(count)) {
            planes::join(cpu, [plane], 1, out);
        }
        out[summed..].copy_from_slice(&section[summed..]);
    }

    /// Fills `out` with the halves in `section` from cell `first` on.
    #[inline(always)]
    fn join_half(&self, cpu: Cpu, half: Half, section: &[u8], first: usize, out: &mut [[u8; HALF]], tile: &mut [u8]) {
        let (count, len) = (section.len() / HALF, half.endpoints_len());
        let indices = &section[count * len + first * (HALF - len)..];
        let endpoints = if self.endpoints_of(half) == Endpoints::Together {
            &section[first * len..]
        } else {
            let planes = Columns { bytes: &section[first..], count: len, distance: count };
            columns::interleave::<1>(cpu, planes, &mut tile[..out.len() * len]);
            tile
        };
        match half {
            Half::Colour => {
                for ((out, &low), &high) in out.iter_mut().zip(endpoints.as_chunks().0).zip(indices.as_chunks().0) {
                    let (low, high) = (u32::from_le_bytes(low), u32::from_le_bytes(high));
                    out[..4].copy_from_slice(&if self.green { add_green(low) } else { low }.to_le_bytes());
                    out[4..].copy_from_slice(&if self.columns { transpose(high) } else { high }.to_le_bytes());
                }
            }
            Half::Ramp => {
                let parts = endpoints.as_chunks::<2>().0.iter().zip(indices.as_chunks::<6>().0);
                for (out, (ends, indices)) in out.iter_mut().zip(parts) {
                    out[..2].copy_from_slice(ends);
                    out[2..].copy_from_slice(indices);
                }
            }
            Half::Explicit => out.copy_from_slice(&indices.as_chunks().0[..out.len()]),
        }
    }

    #[inline(always)]
    fn join_cells(&self, cpu: Cpu, sections: &[u8], cells: &mut [[u8; HALF]]) {
        let (halves, mut endpoints) = (self.format.halves(), [0; 4 * TILE]);
        let mut tiles = [[[0; HALF]; TILE]; 2];
        for (index, out) in cells.chunks_mut(TILE * halves.len()).enumerate() {
            let count = out.len() / halves.len();
            for ((&half, section), tile) in
                halves.iter().zip(sections.chunks(sections.len() / halves.len())).zip(&mut tiles)
            {
                let target = if halves.len() == 1 { &mut *out } else { &mut tile[..count] };
                self.join_half(cpu, half, section, index * TILE, target, &mut endpoints);
            }
            if halves.len() == 2 {
                for ((cell, first), second) in out.as_chunks_mut().0.iter_mut().zip(&tiles[0]).zip(&tiles[1]) {
                    *cell = [*first, *second];
                }
            }
        }
    }
}

impl Transform for Texture {
    fn parse(params: &[u8]) -> Result<Self, FilterError> {
        let &[form] = params else { return Err(WRONG_LENGTH) };
        let format = Format::ALL.into_iter().find(|&format| format as u8 == form & 7);
        let format = format.ok_or(FilterError::Invalid("the texture filter's format is unknown"))?;
        let known = [Endpoints::Together, Endpoints::Planes, Endpoints::Differences];
        let endpoints = known.get(usize::from(form >> 3 & 3)).copied();
        let endpoints = endpoints.ok_or(FilterError::Invalid("the texture filter's endpoint layout is unknown"))?;
        let [green, columns, reserved] = [5, 6, 7].map(|bit| form >> bit & 1 == 1);
        require(!reserved, "the texture filter sets a reserved bit")?;
        require(format.has_colour() || !(green || columns), "the texture filter recodes colour that its format lacks")?;
        Ok(Self { format, endpoints, green, columns })
    }

    fn params(&self) -> Vec<u8> {
        vec![self.format as u8 | (self.endpoints as u8) << 3 | u8::from(self.green) << 5 | u8::from(self.columns) << 6]
    }

    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], _start: usize, out: &mut [u8]) {
        let (halves, count) = (self.format.halves(), raw.len() / self.format.cell_len());
        let (cells, tail) = raw.split_at(count * self.format.cell_len());
        out[cells.len()..].copy_from_slice(tail);
        if count == 0 {
            return;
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

    fn undo(&self, block: &mut [u8], _start: usize, scratch: &mut Scratch) {
        let (cpu, count) = (scratch.cpu, block.len() / self.format.cell_len());
        if count == 0 {
            return;
        }
        let cells = &mut block[..count * self.format.cell_len()];
        let sections = scratch.take(cells.len());
        let pairs = cells.chunks_exact(count * HALF).zip(sections.chunks_exact_mut(count * HALF));
        for (&half, (section, out)) in self.format.halves().iter().zip(pairs) {
            self.load_section(cpu, half, section, out);
        }
        cpu.run(
            #[inline(always)]
            || self.join_cells(cpu, sections, cells.as_chunks_mut().0),
        );
    }

    fn work(&self, len: usize) -> Work {
        let cells = len / self.format.cell_len();
        let halves = self.format.halves().iter();
        let ramps = halves.clone().filter(|&&half| half == Half::Ramp).count();
        let passes: usize = halves.map(|&half| half.endpoints_len() * self.endpoints_of(half) as usize).sum();
        let recodings = usize::from(self.green) + usize::from(self.columns);
        Work::of(&[
            (Unit::TextureByte, len),
            (Unit::TextureRamp, cells * ramps),
            (Unit::TextureRecoding, cells * recodings),
            (Unit::SumByte, cells * passes),
        ])
    }
}

impl fmt::Display for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "(bc{}", self.format as u8)?;
        let steps = [
            (self.green, "green"),
            (self.endpoints == Endpoints::Planes, "planes"),
            (self.endpoints == Endpoints::Differences, "differences"),
            (self.columns, "columns"),
        ];
        steps.iter().filter(|step| step.0).try_for_each(|step| write!(f, ",{}", step.1))?;
        f.write_str(")")
    }
}
