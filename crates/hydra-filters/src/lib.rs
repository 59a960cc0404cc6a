//! Reversible filters, and the planner that cuts a chunk into blocks and picks a filter for each.
//!
//! A filter maps a block to as many bytes that compress better. `docs/format-filters.md` specifies each of them.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![deny(unsafe_code)]

mod audio;
mod branches;
mod kernels;
mod pixels;
#[cfg(feature = "encoder")]
mod plan;
mod records;
mod set;
mod texture;
mod word;

use audio::Audio;
use branches::{Arm64, X86};
use hydra_cpu::Cpu;
use hydra_model::{Unit, Work};
use pixels::Pixels;
#[cfg(feature = "encoder")]
pub use plan::{Planner, Request, Segment};
use records::Records;
pub use set::FilterSet;
use std::fmt;
use texture::Texture;

/// The id and name of every filter. Id 0 is no filter.
pub const FILTERS: &[(u8, &str)] =
    &[(0, "none"), (1, "records"), (2, "audio"), (3, "pixels"), (4, "texture"), (5, "x86"), (6, "arm64")];

/// The longest filtered block, and so the most memory that a [`Scratch`] takes.
pub const MAX_FILTERED_LEN: usize = 1 << 20;

/// A filter with its parameters. [`Filter::parse`] and the planner make them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Filter {
    /// The bytes as they are.
    #[default]
    None,
    /// Columns of numbers: vertices, keyframes, indices, tables and plain samples.
    Records(Records),
    /// 16-bit sound.
    Audio(Audio),
    /// Pictures, scans and height maps.
    Pixels(Pixels),
    /// GPU textures in BC1 to BC5.
    Texture(Texture),
    /// x86 and x86-64 code.
    X86(X86),
    /// ARM64 code.
    Arm64(Arm64),
}

/// Why a block's filter was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilterError {
    /// No filter has this id.
    UnknownId,
    /// The parameters are not valid.
    Invalid(&'static str),
}

const WRONG_LENGTH: FilterError = FilterError::Invalid("the filter's parameters have the wrong length");

fn require(holds: bool, otherwise: &'static str) -> Result<(), FilterError> {
    if holds { Ok(()) } else { Err(FilterError::Invalid(otherwise)) }
}

/// Working memory for undoing filters, and the instruction set to do it with.
#[derive(Debug)]
pub struct Scratch {
    cpu: Cpu,
    bytes: Vec<u8>,
}

impl Scratch {
    /// Working memory for the kernels of `cpu`.
    pub fn with_cpu(cpu: Cpu) -> Self {
        Self { cpu, bytes: Vec::new() }
    }

    /// `len` bytes of no particular value that start on a cache line.
    fn take(&mut self, len: usize) -> &mut [u8] {
        const LINE: usize = 64;
        if self.bytes.len() < len + LINE {
            self.bytes = vec![0; len.next_power_of_two() + LINE];
        }
        let skip = self.bytes.as_ptr().addr().wrapping_neg() % LINE;
        &mut self.bytes[skip..skip + len]
    }
}

impl Default for Scratch {
    fn default() -> Self {
        Self::with_cpu(Cpu::best())
    }
}

/// Evaluates `$some` with `$inner` bound to the filter's parameters, or `$none` for no filter.
macro_rules! with_inner {
    ($filter:expr, $inner:ident => $some:expr, $none:expr) => {
        match $filter {
            Filter::None => $none,
            Filter::Records($inner) => $some,
            Filter::Audio($inner) => $some,
            Filter::Pixels($inner) => $some,
            Filter::Texture($inner) => $some,
            Filter::X86($inner) => $some,
            Filter::Arm64($inner) => $some,
        }
    };
}

/// What every filter does. See the methods of [`Filter`].
trait Transform: Sized + fmt::Display {
    fn parse(params: &[u8]) -> Result<Self, FilterError>;
    fn params(&self) -> Vec<u8>;
    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], start: usize, out: &mut [u8]);
    fn undo(&self, block: &mut [u8], start: usize, scratch: &mut Scratch);
    fn work(&self, len: usize) -> Work;
}

impl Filter {
    /// The filter that a block of `len` bytes names by `id` and `params`.
    pub fn parse(id: u8, params: &[u8], len: usize) -> Result<Self, FilterError> {
        let filter = match id {
            0 => return if params.is_empty() { Ok(Self::None) } else { Err(WRONG_LENGTH) },
            1 => Self::Records(Transform::parse(params)?),
            2 => Self::Audio(Transform::parse(params)?),
            3 => Self::Pixels(Transform::parse(params)?),
            4 => Self::Texture(Transform::parse(params)?),
            5 => Self::X86(Transform::parse(params)?),
            6 => Self::Arm64(Transform::parse(params)?),
            _ => return Err(FilterError::UnknownId),
        };
        require(len <= MAX_FILTERED_LEN, "a filtered block is longer than 1 MiB")?;
        Ok(filter)
    }

    /// The id that a block stores.
    pub fn id(&self) -> u8 {
        match self {
            Self::None => 0,
            Self::Records(_) => 1,
            Self::Audio(_) => 2,
            Self::Pixels(_) => 3,
            Self::Texture(_) => 4,
            Self::X86(_) => 5,
            Self::Arm64(_) => 6,
        }
    }

    /// The parameters that a block stores.
    pub fn params(&self) -> Vec<u8> {
        with_inner!(self, inner => inner.params(), Vec::new())
    }

    /// The name in [`FILTERS`].
    pub fn name(&self) -> &'static str {
        FILTERS[usize::from(self.id())].1
    }

    /// Filters `raw`, the block that starts `start` bytes into its chunk, into `out` of the same length.
    #[cfg(feature = "encoder")]
    pub fn apply(&self, raw: &[u8], start: usize, out: &mut [u8]) {
        assert_eq!(raw.len(), out.len());
        with_inner!(self, inner => inner.apply(raw, start, out), out.copy_from_slice(raw));
    }

    /// Restores, in place, the block that starts `start` bytes into its chunk.
    pub fn undo(&self, block: &mut [u8], start: usize, scratch: &mut Scratch) {
        with_inner!(self, inner => inner.undo(block, start, scratch), ());
    }

    /// The work of undoing the filter on `len` bytes.
    pub fn work(&self, len: usize) -> Work {
        let mut work = with_inner!(self, inner => inner.work(len), return Work::NONE);
        work.add(Unit::FilterBlock, 1);
        work
    }
}

/// The name, with the main parameters in brackets and no spaces.
impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}{}", self.name(), with_inner!(self, inner => inner.to_string(), String::new())))
    }
}
