//! The one list of codecs.

#[cfg(feature = "std")]
use crate::Decode;
use crate::NativeDecoder;
#[cfg(feature = "encoder")]
use crate::{Encode, Worth};
use hydra_model::Unit;

/// The ids that blocks store.
#[allow(missing_docs)]
pub mod id {
    pub const RAW: u8 = 0;
    pub const RUN: u8 = 1;
    pub const SPLITLZ: u8 = 2;
    pub const LZ4: u8 = 3;
    pub const ZSTD: u8 = 4;
    pub const DEFLATE: u8 = 5;
    pub const BROTLI: u8 = 6;
    pub const DENSE: u8 = 7;
    pub const PRESET: u8 = 8;
}

/// A codec of the format, whether or not this build has it.
#[derive(Debug)]
pub struct CodecRow {
    /// What a block stores.
    pub id: u8,
    /// What users call it.
    pub name: &'static str,
    /// The major and the minor number of the first release that reads it.
    pub since: (u8, u8),
    /// The cargo feature that builds it. Those that every decoder reads need none.
    pub feature: Option<&'static str>,
    /// The kinds of work that decoding it takes.
    pub units: &'static [Unit],
    /// Its decoder without state, if it is one of our own and is built.
    pub native: Option<NativeDecoder>,
    /// Makes one thread's decoder, if the codec is built.
    #[cfg(feature = "std")]
    pub decoder: Option<fn() -> Box<dyn Decode>>,
    /// Makes one thread's encoder, if the codec is built.
    #[cfg(feature = "encoder")]
    pub encoder: Option<fn() -> Box<dyn Encode>>,
    /// When it is worth its encode time.
    #[cfg(feature = "encoder")]
    pub worth: Worth,
}

/// A row, from an id, whose codec it is, the file that also gives the name, a feature if any, its first release, the
/// work, and when it is worth a trial.
macro_rules! codec {
    (@native own $file:ident) => { Some(NativeDecoder::of::<crate::$file::Decoder>()) };
    (@native stock $file:ident) => { None };
    (@decoder own $file:ident) => { crate::decode::WithScratch<crate::$file::Decoder> };
    (@decoder stock $file:ident) => { crate::$file::Decoder };
    ($id:ident $whose:ident $file:ident $(if $feature:literal)?, since: $since:expr, work: $($unit:ident)*, trial: $worth:expr) => {
        CodecRow {
            id: id::$id,
            name: stringify!($file),
            since: $since,
            feature: [$($feature)?].first().copied(),
            units: &[$(Unit::$unit),*],
            #[cfg(all($(feature = $feature)?))]
            native: codec!(@native $whose $file),
            #[cfg(not(all($(feature = $feature)?)))]
            native: None,
            #[cfg(all(feature = "std", $(feature = $feature)?))]
            decoder: Some(|| Box::<codec!(@decoder $whose $file)>::default()),
            #[cfg(all(feature = "std", not(all($(feature = $feature)?))))]
            decoder: None,
            #[cfg(all(feature = "encoder", $(feature = $feature)?))]
            encoder: Some(|| Box::<crate::$file::encode::Encoder>::default()),
            #[cfg(all(feature = "encoder", not(all($(feature = $feature)?))))]
            encoder: None,
            #[cfg(feature = "encoder")]
            worth: { use Worth::*; $worth },
        }
    };
}

/// Every codec, in the order of their trials.
#[rustfmt::skip]
pub const CODECS: &[CodecRow] = &[
    codec! { RAW own raw, since: (0, 1), work: RawByte, trial: Baseline },
    codec! { RUN own run, since: (0, 1), work: RunByte, trial: Hope { matches: 0, literals: 0, bytes: 0 } },
    codec! { SPLITLZ own splitlz, since: (0, 1),
        work: LzSection LzLiteral LzMatchByte LzToken LzLongLiterals LzLateLiteral LzLongMatch LzLateMatchByte LzOverlap
            LzSurprise LzNearMatch LzFarMatch LzDistantMatch LzLoneMiss LzDifferenceRun LzDifferenceStall LzSerialByte
            LzLaneToken LzLaneByte HuffmanTable HuffmanRun HuffmanGroup MergedByte UnpackedByte StagedByte,
        trial: Hope { matches: 0, literals: 0, bytes: 0 } },
    codec! { DENSE own dense if "dense", since: (0, 2),
        work: DenseBlock DenseSlot DenseByte DenseToken DenseOffset DenseFarMatch DenseBlended DenseMixed DenseInput
            DenseFarInput DenseGuess,
        trial: Dear { matches: 130, literals: 130, from_level: 4 } },
    codec! { LZ4 stock lz4 if "lz4", since: (0, 1),
        work: Lz4Byte Lz4Token Lz4Escape Lz4HistoryMatch Lz4NearMatch Lz4Overlap Lz4OverlapByte,
        trial: Hope { matches: 0, literals: 0, bytes: 16 } },
    codec! { ZSTD stock zstd if "zstd", since: (0, 1),
        work: ZstdBlock ZstdByte ZstdHuffmanTable ZstdFseTable ZstdLiteral ZstdLiteralByte ZstdSequence ZstdSequenceByte,
        trial: Hope { matches: 40, literals: 0, bytes: 48 } },
    codec! { DEFLATE stock deflate if "deflate", since: (0, 1),
        work: DeflateBlock DeflateByte DeflateCodedByte DeflateMatchByte,
        trial: Hope { matches: 0, literals: 0, bytes: 32 } },
    codec! { BROTLI stock brotli if "brotli", since: (0, 1),
        work: BrotliBlock BrotliByte BrotliCodedByte BrotliMatchByte,
        trial: Hope { matches: 100, literals: 60, bytes: 400 } },
    codec! { PRESET own preset, since: (0, 2),
        work: PresetBlock PresetByte PresetCodedByte,
        trial: Hope { matches: 0, literals: 0, bytes: 0 } },
];

/// The ids are those below this.
pub(crate) const IDS: usize = CODECS.len();

impl CodecRow {
    /// The codec with this `id`.
    pub fn find(id: u8) -> Option<&'static Self> {
        CODECS.iter().find(|row| row.id == id)
    }
}

/// What a decoder without `std` knows of an id. Looking it up links in nothing else of [`CODECS`].
#[derive(Clone, Copy, Debug)]
pub enum Lookup {
    /// One of our own codecs.
    Native(NativeDecoder),
    /// The codec of this name, which is a stock one or is not built.
    Stock(&'static str),
    /// No codec has the id.
    Unknown,
}

impl Lookup {
    /// The codec with this `id`.
    #[inline]
    pub fn of(id: u8) -> Self {
        static BY_ID: [Lookup; IDS] = {
            let (mut by_id, mut index) = ([Lookup::Unknown; _], 0);
            while index < CODECS.len() {
                let CodecRow { id, name, native, .. } = CODECS[index];
                by_id[id as usize] =
                    if let Some(native) = native { Lookup::Native(native) } else { Lookup::Stock(name) };
                index += 1;
            }
            by_id
        };
        BY_ID.get(usize::from(id)).copied().unwrap_or(Self::Unknown)
    }
}
