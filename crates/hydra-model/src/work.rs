//! The kinds of work that decoding consists of.

use core::ops::{AddAssign, Index, IndexMut};

macro_rules! units {
    ($($unit:ident $key:literal $meaning:literal,)*) => {
        /// One kind of decode work.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Unit {
            $(#[doc = $meaning] $unit,)*
        }

        impl Unit {
            /// Every unit, in the order of a machine profile.
            pub const ALL: &[Unit] = &[$(Unit::$unit,)*];

            /// The unit's key in a machine profile.
            pub const fn key(self) -> &'static str {
                match self { $(Unit::$unit => $key,)* }
            }

            /// What one unit stands for.
            pub const fn meaning(self) -> &'static str {
                match self { $(Unit::$unit => $meaning,)* }
            }
        }
    };
}

units! {
    Chunk "chunk" "a chunk opened",
    UncachedByte "uncached_byte" "a byte of a chunk beyond its first 3 MiB, which mostly stay in cache",
    ChecksumByte "checksum_byte" "a stored byte checksummed",
    RawByte "raw_byte" "a byte copied from a raw block",
    RunByte "run_byte" "a byte filled by a run block",
    FilterBlock "filter_block" "a filter set up",
    RecordsByte "records_byte" "a byte restored by the records filter",
    SumByte "sum_byte" "a byte that a filter takes a running sum of",
    AudioByte "audio_byte" "a byte restored by the audio filter",
    AudioStage "audio_stage" "a sample passed through a lattice stage",
    PixelsByte "pixels_byte" "a byte restored by the pixels filter",
    PixelsRow "pixels_row" "a row of one channel restored by the pixels filter",
    TextureByte "texture_byte" "a byte moved by the texture filter",
    TextureRamp "texture_ramp" "8 bytes of BC4 or BC5 put together",
    TextureColour "texture_colour" "a texture cell's colours restored",
    X86Byte "x86_byte" "a byte restored by the x86 filter",
    Arm64Byte "arm64_byte" "a byte restored by the arm64 filter",
    FieldsCell "fields_cell" "a texture cell put in its place by the fields filter",
    FieldsRepeat "fields_repeat" "such a cell that copies an earlier one",
    FieldsClass "fields_class" "a class of such cells set up",
    FieldsStep "fields_step" "a step of the fields filter on 128 cells",
    SpirvByte "spirv_byte" "a byte restored by the spirv filter",
    PcmByte "pcm_byte" "a byte restored by the pcm filter",
    PcmTap "pcm_tap" "a sample multiplied by one tap of a predictor",
    A64Byte "a64_byte" "a byte restored by the a64 filter",
    FloatsByte "floats_byte" "a byte searched by the floats filter",
    FloatsCode "floats_code" "a float restored by it",
    UnwindRecord "unwind_record" "a record restored by the unwind filter",
    LzSection "splitlz_section" "a splitlz section set up",
    LzLiteral "splitlz_literal" "a literal written by splitlz",
    LzMatchByte "splitlz_match_byte" "a byte of a splitlz match",
    LzToken "splitlz_token" "a splitlz token",
    LzLongLiterals "splitlz_long_literals" "a run of more than 32 literals",
    LzLateLiteral "splitlz_late_literal" "a literal after the first 32 of its run, when no token hides the wait for memory",
    LzLongMatch "splitlz_long_match" "a match of more than 32 bytes",
    LzLateMatchByte "splitlz_late_match_byte" "a byte after the first 32 of its match",
    LzOverlap "splitlz_overlap" "a match that overlaps its output",
    LzSurprise "splitlz_surprise" "a token whose branches break the pattern of those before",
    LzNearMatch "splitlz_near_match" "a match from less than 128 bytes back",
    LzFarMatch "splitlz_far_match" "a match from 32 KiB back or more",
    LzDistantMatch "splitlz_distant_match" "a match from 1 MiB back or more",
    LzLoneMiss "splitlz_lone_miss" "such a match with no other just before it to share the wait",
    LzDifferenceRun "splitlz_difference_run" "a run of difference literals",
    LzDifferenceStall "splitlz_difference_stall" "a step of difference literals that refers to bytes just written",
    LzSerialByte "splitlz_serial_byte" "a difference literal added alone, in a long run with a near reference",
    LzLaneToken "splitlz_lane_token" "a token of a section with literal lanes",
    LzLaneByte "splitlz_lane_byte" "a literal sought in one lane",
    HuffmanTable "splitlz_huffman_table" "a splitlz Huffman table read",
    HuffmanRun "splitlz_huffman_run" "a run of code lengths in such a table",
    HuffmanGroup "splitlz_huffman_group" "a leaf of such a table's tree",
    MergedByte "splitlz_merged_byte" "a stream byte passing one node of a tree",
    UnpackedByte "splitlz_unpacked_byte" "a stream byte unpacked at a leaf",
    StagedByte "splitlz_staged_byte" "a stream byte copied or filled into scratch",
    PresetBlock "preset_block" "a preset payload set up",
    PresetByte "preset_byte" "a byte written by the preset codec",
    PresetCodedByte "preset_coded_byte" "a byte of preset payload",
    PatchByte "patch_byte" "a byte of a patch's chunk put in its place and checksummed",
    PatchStreamByte "patch_stream_byte" "a byte of the streams that steer a patch",
    DenseBlock "dense_block" "a dense payload set up",
    DenseSlot "dense_slot" "a slot of dense's statistics cleared",
    DenseByte "dense_byte" "a byte written by dense",
    DenseToken "dense_token" "a dense token",
    DenseOffset "dense_offset" "such a token with a new offset",
    DenseFarMatch "dense_far_match" "such an offset of 512 KiB or more",
    DenseBlended "dense_blended" "a literal of the blend model",
    DenseMixed "dense_mixed" "a literal of the mix model",
    DenseInput "dense_input" "a context of such a literal",
    DenseFarInput "dense_far_input" "the same, for each doubling of its table beyond 512 KiB",
    DenseGuess "dense_guess" "a literal that is guessed from an earlier place",
    Lz4Byte "lz4_byte" "a byte written by lz4",
    Lz4Token "lz4_token" "an lz4 token",
    Lz4Escape "lz4_escape" "an lz4 length that does not fit its token",
    Lz4HistoryMatch "lz4_history_match" "an lz4 match that starts before its block",
    Lz4NearMatch "lz4_near_match" "an lz4 match of bytes that are still being stored",
    Lz4Overlap "lz4_overlap" "an lz4 match that overlaps its output",
    Lz4OverlapByte "lz4_overlap_byte" "a byte of an overlapping lz4 match",
    ZstdBlock "zstd_block" "a zstd payload set up",
    ZstdByte "zstd_byte" "a byte written by zstd",
    ZstdHuffmanTable "zstd_huffman_table" "a zstd Huffman table built",
    ZstdFseTable "zstd_fse_table" "a zstd FSE table built",
    ZstdLiteral "zstd_literal" "a Huffman-coded zstd literal",
    ZstdLiteralByte "zstd_literal_byte" "a byte of Huffman-coded zstd literals",
    ZstdSequence "zstd_sequence" "a zstd sequence",
    ZstdSequenceByte "zstd_sequence_byte" "a byte of coded zstd sequences",
    DeflateBlock "deflate_block" "a deflate payload set up",
    DeflateByte "deflate_byte" "a byte written by deflate",
    DeflateCodedByte "deflate_coded_byte" "a byte of deflate payload",
    DeflateMatchByte "deflate_match_byte" "a byte of deflate payload that is likely to code matches",
    BrotliBlock "brotli_block" "a brotli payload set up",
    BrotliByte "brotli_byte" "a byte written by brotli",
    BrotliCodedByte "brotli_coded_byte" "a byte of brotli payload",
    BrotliMatchByte "brotli_match_byte" "a byte of brotli payload that is likely to code matches",
}

/// How many of each [`Unit`] a decode takes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Work([u64; Unit::ALL.len()]);

impl Work {
    /// No work.
    pub const NONE: Work = Work([0; Unit::ALL.len()]);

    /// The work made of the given counts.
    pub fn of(counts: &[(Unit, usize)]) -> Self {
        let mut work = Self::NONE;
        for &(unit, count) in counts {
            work.add(unit, count);
        }
        work
    }

    /// The work that a chunk of `raw_len` bytes, stored in `stored_len`, takes whatever its blocks are.
    pub fn of_chunk(raw_len: usize, stored_len: usize) -> Self {
        const CACHED: usize = 3 << 20;
        Self::of(&[
            (Unit::Chunk, 1),
            (Unit::UncachedByte, raw_len.saturating_sub(CACHED)),
            (Unit::ChecksumByte, stored_len),
        ])
    }

    /// The work of running a script with `streams_len` bytes of streams, for a chunk of `raw_len`.
    pub fn of_patch(raw_len: usize, streams_len: usize) -> Self {
        Self::of(&[(Unit::PatchByte, raw_len), (Unit::PatchStreamByte, streams_len)])
    }

    /// Counts `count` more of `unit`.
    #[inline]
    pub fn add(&mut self, unit: Unit, count: usize) {
        self[unit] += count as u64;
    }
}

impl Default for Work {
    fn default() -> Self {
        Self::NONE
    }
}

impl Index<Unit> for Work {
    type Output = u64;

    #[inline]
    fn index(&self, unit: Unit) -> &u64 {
        &self.0[unit as usize]
    }
}

impl IndexMut<Unit> for Work {
    #[inline]
    fn index_mut(&mut self, unit: Unit) -> &mut u64 {
        &mut self.0[unit as usize]
    }
}

impl AddAssign<&Work> for Work {
    fn add_assign(&mut self, other: &Work) {
        for (mine, theirs) in self.0.iter_mut().zip(other.0) {
            *mine += theirs;
        }
    }
}
