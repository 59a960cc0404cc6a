//! The one list of filters.

use crate::a64::A64;
use crate::audio::Audio;
use crate::branches::{Arm64, X86};
use crate::fields::Fields;
use crate::floats::Floats;
use crate::pcm::Pcm;
use crate::pixels::Pixels;
use crate::records::Records;
use crate::spirv::Spirv;
use crate::texture::Texture;
use crate::unwind::Unwind;
use crate::{FilterError, Transform, WRONG_LENGTH, require};
use core::fmt;
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

/// The longest filtered block.
pub const MAX_FILTERED_LEN: usize = 1 << 20;
/// The scratch that is enough for any block.
pub const MAX_SCRATCH_LEN: usize = Scratch::room_for(MAX_FILTERED_LEN);

/// A filter of the format.
#[derive(Debug)]
pub struct FilterRow {
    /// What a block stores.
    pub id: u8,
    /// What users call it.
    pub name: &'static str,
    /// The major and the minor number of the first release that reads it.
    pub since: (u8, u8),
    /// The kinds of work that undoing it takes, besides [`Unit::FilterBlock`].
    pub units: &'static [Unit],
    /// The kinds of data on which it is worth a trial.
    pub suits: &'static [Kind],
}

/// A kind of data that some filter suits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Records of one length, of which nothing more is known.
    Table,
    /// Samples of sound.
    Sound,
    /// Rows of pixels.
    Picture,
    /// The cells of a GPU texture.
    Texture,
    /// x86 or x86-64 instructions.
    X86,
    /// ARM64 instructions.
    Arm64,
    /// SPIR-V modules.
    Shader,
    /// The tables by which a program's stack is unwound.
    Unwind,
}

/// Makes [`FILTERS`] and [`Filter`] from rows of an id, a name, a [`Transform`], its first release, its work and what
/// it suits.
macro_rules! filters {
    ($(
        $(#[$doc:meta])*
        $id:literal $name:literal $filter:ident, since: $since:expr, work: $($unit:ident)*, suits: $($kind:ident)*;
    )*) => {
        /// Every filter, in the order of their ids. Id 0 is no filter.
        pub const FILTERS: &[FilterRow] = &[
            FilterRow { id: 0, name: "none", since: (0, 1), units: &[], suits: &[] },
            $(FilterRow { id: $id, name: $name, since: $since, units: &[$(Unit::$unit),*], suits: &[$(Kind::$kind),*] },)*
        ];

        /// A filter with its parameters.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[allow(clippy::large_enum_variant, reason = "the decoder has no heap")]
        pub enum Filter {
            /// The bytes as they are.
            #[default]
            None,
            $($(#[$doc])* $filter($filter),)*
        }

        impl Filter {
            /// The filter that a block of `len` bytes names by `id` and `params`.
            pub fn parse(id: u8, params: &[u8], len: usize) -> Result<Self, FilterError> {
                let filter = match id {
                    0 => return if params.is_empty() { Ok(Self::None) } else { Err(WRONG_LENGTH) },
                    $($id => Self::$filter(Transform::parse(params)?),)*
                    _ => return Err(FilterError::UnknownId),
                };
                require(len <= MAX_FILTERED_LEN, "a filtered block is longer than 1 MiB")?;
                Ok(filter)
            }

            /// The id that a block stores.
            pub fn id(&self) -> u8 {
                match self {
                    Self::None => 0,
                    $(Self::$filter(_) => $id,)*
                }
            }
        }

        /// Evaluates `$some` with `$inner` bound to the filter's parameters, or `$none` for no filter.
        macro_rules! with_inner {
            ($value:expr, $inner:ident => $some:expr, $none:expr) => {
                match $value {
                    Filter::None => $none,
                    $(Filter::$filter($inner) => $some,)*
                }
            };
        }
    };
}

filters! {
    /// Columns of numbers: vertices, keyframes, indices, tables and plain samples.
    1 "records" Records, since: (0, 1), work: RecordsByte SumByte, suits: Table Sound Picture;
    /// 16-bit sound.
    2 "audio" Audio, since: (0, 1), work: AudioByte AudioStage, suits: Table Sound;
    /// Pictures, scans and height maps.
    3 "pixels" Pixels, since: (0, 1), work: PixelsByte PixelsRow SumByte, suits: Table Picture;
    /// GPU textures in BC1 to BC5.
    4 "texture" Texture, since: (0, 1), work: TextureByte TextureRamp TextureColour SumByte, suits: Table Texture;
    /// x86 and x86-64 code.
    5 "x86" X86, since: (0, 1), work: X86Byte, suits: X86;
    /// ARM64 code.
    6 "arm64" Arm64, since: (0, 1), work: Arm64Byte, suits: Arm64;
    /// GPU textures in BC6H, BC7, ASTC and ETC2.
    7 "fields" Fields, since: (0, 2), work: FieldsCell FieldsRepeat FieldsClass FieldsStep, suits: Texture;
    /// ARM64 code, with its jumps and pages too.
    8 "a64" A64, since: (0, 2), work: A64Byte, suits: Arm64;
    /// SPIR-V shaders.
    9 "spirv" Spirv, since: (0, 2), work: SpirvByte, suits: Shader;
    /// 24-bit, 32-bit and float sound.
    10 "pcm" Pcm, since: (0, 2), work: PcmByte PcmTap, suits: Table Sound;
    /// Normals, tangents and rotations, and floats that were made from 16-bit numbers.
    11 "floats" Floats, since: (0, 2), work: FloatsByte FloatsCode, suits: Table;
    /// The `.eh_frame` tables of programs.
    12 "unwind" Unwind, since: (0, 2), work: UnwindRecord, suits: Unwind;
}

impl Filter {
    /// Its row of [`FILTERS`].
    pub fn row(&self) -> &'static FilterRow {
        &FILTERS[usize::from(self.id())]
    }

    /// What users call it.
    pub fn name(&self) -> &'static str {
        self.row().name
    }

    /// The parameters that a block stores.
    #[cfg(feature = "encoder")]
    pub fn params(&self) -> Vec<u8> {
        with_inner!(self, inner => inner.params(), Vec::new())
    }

    /// The same with the parameters that depend on the very bytes set for `raw`.
    #[cfg(feature = "encoder")]
    pub fn fitted(self, raw: &[u8]) -> Self {
        match self {
            Self::Audio(audio) => Self::Audio(audio.fit(raw)),
            Self::Fields(fields) => Self::Fields(fields.fit(raw)),
            Self::Spirv(_) => Self::Spirv(Spirv::fit(raw)),
            Self::Pcm(pcm) => Self::Pcm(pcm.fit(raw)),
            Self::A64(a64) => Self::A64(a64.fit(raw)),
            Self::Floats(_) => Self::Floats(Floats::fit(raw)),
            Self::Unwind(_) => Self::Unwind(Unwind::fit(raw)),
            _ => self,
        }
    }

    /// Whether it loses bytes other than those that it was [`fitted`](Self::fitted) to.
    #[cfg(feature = "encoder")]
    pub fn needs_fitting(&self) -> bool {
        matches!(self, Self::Fields(_) | Self::Spirv(_) | Self::Pcm(_) | Self::Floats(_))
    }

    /// Filters `raw`, the block that starts `start` bytes into its chunk, into `out` of the same length.
    #[cfg(feature = "encoder")]
    pub fn apply(&self, raw: &[u8], start: usize, out: &mut [u8]) {
        assert_eq!(raw.len(), out.len());
        with_inner!(self, inner => inner.apply(raw, start, out), out.copy_from_slice(raw));
    }

    /// The scratch that is enough to undo it on `len` bytes, wherever that starts.
    pub fn scratch_len(&self, len: usize) -> usize {
        Scratch::room_for(with_inner!(self, inner => inner.scratch_bytes(len), 0))
    }

    /// Restores, in place, the block that starts `start` bytes into its chunk. `scratch` must hold the block's
    /// [`scratch_len`](Self::scratch_len).
    pub fn undo(&self, cpu: Cpu, block: &mut [u8], start: usize, scratch: &mut Scratch<'_>) {
        with_inner!(self, inner => inner.undo(cpu, block, start, scratch), ());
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
        f.write_str(self.name())?;
        with_inner!(self, inner => inner.fmt(f), Ok(()))
    }
}
