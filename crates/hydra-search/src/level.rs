//! The one table of levels.

use Coding::{Hasty, Plain, Shaped};
use Parser::{Greedy, Lazy, Optimal};

/// The highest level. The lowest is 1.
pub const MAX_LEVEL: u8 = 9;

const K: usize = 1024;

/// How splitlz finds and chooses matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parser {
    /// One candidate at a position, taken if it pays.
    Greedy,
    /// The best match at a position, unless one that starts a little later saves more.
    Lazy,
    /// The cheapest path through all matches.
    Optimal,
}

/// How much trouble goes into Huffman codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// A stream that would shrink by less than 3% is left raw.
    Hasty,
    /// The code with the fewest bits is used where it lowers J.
    Plain,
    /// Codes with shorter tables and shallower trees are tried too.
    Shaped,
}

/// Makes [`Level`] from one row for each setting, with a column for each level.
macro_rules! levels {
    ($($(#[$doc:meta])* $setting:ident: $type:ty = $values:expr;)*) => {
        /// What a level spends its time on.
        #[derive(Clone, Copy, Debug)]
        pub struct Level {
            $($(#[$doc])* pub $setting: $type,)*
        }

        const fn column(index: usize) -> Level {
            Level { $($setting: { const ROW: [$type; MAX_LEVEL as usize] = $values; ROW[index] },)* }
        }
    };
}

levels! {
    /// What users call it.
    number: u8            = [       1,       2,       3,       4,       5,       6,       7,       8,       9];
    /// The bytes that the long-range matcher skips after each anchor.
    anchor_gap: usize     = [     768,     256,     128,      96,      64,      32,      32,      32,      32];

    // The planner.
    /// The bytes that one probe of the survey stands for.
    window: usize         = [  16 * K,   2 * K,   2 * K,   2 * K,       K,     512,     512,     512,     512];
    /// The spots of 64 bytes in a probe: 2 or 4.
    spots: usize          = [       2,       2,       2,       2,       2,       4,       4,       4,       4];
    /// The longest stride that the survey looks for.
    strides: usize        = [      64,      64,      64,     128,     256,     256,     256,     256,     256];
    /// The bytes between searches for the length of rows.
    row_search: usize     = [ 512 * K, 256 * K, 128 * K, 128 * K,  32 * K,   8 * K,   8 * K,   8 * K,   8 * K];
    /// The shortest region that is tried with filters.
    least_region: usize   = [  32 * K,   4 * K,   4 * K,   4 * K,       K,     512,     512,     512,     512];
    /// A filter gets no trial if its residuals are so many percent longer than another's.
    screen: u32           = [      15,      15,      15,      15,      40,     400,     400,     400,     400];
    /// A region is this many times as long as the sample that filters are tried on.
    sample_share: usize   = [      64,      32,      32,      32,      16,      16,      16,      16,       4];
    /// The shortest sample.
    least_sample: usize   = [   2 * K,   4 * K,   4 * K,   4 * K,   8 * K,  16 * K,  16 * K,  24 * K,  32 * K];
    /// The fewest frames of an animation in a sample, of which the first few cannot be predicted.
    least_frames: usize   = [      12,      12,      16,      16,      32,      64,      64,      96,     128];
    /// The same share for a second trial of the filters that came close in the first.
    final_share: usize    = [      32,      16,      16,      16,       4,       4,       4,       4,       1];
    /// The shortest sample for that.
    least_final: usize    = [       0,       0,       0,       0,  16 * K,  32 * K,  32 * K,  64 * K,  64 * K];
    /// A filter has come close if it costs at most so many thousandths more than the best.
    doubt: u64            = [      20,      20,      20,      20,      30,      30,      30,      30,      80];
    /// Whether the best filter's variants are tried.
    variants: bool        = [   false,    true,    true,    true,    true,    true,    true,    true,    true];
    /// Whether the cells of modern textures get their filter, which takes longer than all the rest of a quick level.
    cells: bool           = [   false,   false,    true,    true,    true,    true,    true,    true,    true];
    /// Whether all of an asset is surveyed beside its header's hint, and not only after a probe tells against that.
    distrust: bool        = [   false,   false,   false,   false,   false,    true,    true,    true,    true];
    /// The level that trials are encoded at.
    trial: u8             = [       1,       1,       2,       2,       2,       3,       3,       3,       4];

    // splitlz. A parser ignores the settings that are 0 in its columns.
    /// How matches are found and chosen.
    parser: Parser        = [  Greedy,  Greedy,    Lazy,    Lazy,    Lazy, Optimal, Optimal, Optimal, Optimal];
    /// The hash table has at most `1 << hash_bits` entries.
    hash_bits: u32        = [      14,      17,      14,      15,      17,      20,      20,      20,      22];
    /// The bytes that it is keyed on.
    key_len: u32          = [       6,       6,       6,       6,       5,       5,       5,       5,       4];
    /// The search takes longer strides after each `1 << patience` bytes without a match.
    patience: u32         = [       3,       6,       5,       6,       9,      12,      12,      12,      12];
    /// The candidates that are tried at a position.
    depth: usize          = [       0,       0,       2,       6,      12,       8,      16,      28,     192];
    /// So many positions at the end of a match are indexed.
    catch_up: usize       = [       0,       0,       8,      32,      96,       0,       0,       0,       0];
    /// How many later positions in a row may fail to do better than a match.
    steps: usize          = [       0,       1,       1,       1,       2,       2,       2,       2,       2];
    /// Whether short matches pay is judged on one byte in so many.
    doubt_share: usize    = [       0,       0,      16,      16,       2,       2,       2,       2,       1];
    /// A match this long is taken at once.
    enough: usize         = [       0,       0,     128,     128,     128,      64,     128,     256,     256];
    /// The paths that are kept.
    paths: usize          = [       0,       0,       0,       0,       0,       1,       2,       2,       4];
    /// One more than the most rough parses of a block, and than the most thorough ones after them.
    passes: usize         = [       0,       0,       0,       0,       0,       2,       3,       3,       6];
    /// Prices have settled when a pass saves less than one part in so many.
    settled: usize        = [       0,       0,       0,       0,       0,      32,      32,      32,   2 * K];
    /// A stream may change its coder after this many bytes.
    granule: usize        = [   8 * K,   8 * K,   8 * K,   8 * K,   2 * K,   2 * K,       K,     256,     256];
    /// Whether to try difference literals, lanes and the block's stride as a scale.
    styles: bool          = [   false,   false,    true,    true,    true,    true,    true,    true,    true];
    /// The style is chosen on a sample of at least so many literals.
    literal_sample: usize = [   2 * K,   2 * K,   2 * K,   2 * K,   8 * K,  16 * K,  16 * K,  16 * K, 128 * K];
    /// The most ways of dealing literals into lanes that are worked out.
    clusterings: usize    = [       1,       1,       1,       1,       1,       2,       2,       2,       6];
    /// Whether to try every scale.
    any_scale: bool       = [   false,   false,   false,   false,    true,    true,    true,    true,    true];
    /// How much trouble goes into Huffman codes.
    coding: Coding        = [   Hasty,   Plain,   Plain,   Plain,  Shaped,  Shaped,  Shaped,  Shaped,  Shaped];

    // dense.
    /// The level whose settings its trees take.
    dense_search: u8      = [       6,       6,       6,       6,       6,       6,       7,       8,       9];
    /// The paths that are kept.
    dense_paths: usize    = [       1,       1,       1,       1,       1,       1,       2,       2,       4];
    /// The same for code, which gains 1% from twice as many, and for any block with recent offsets if time is free.
    code_paths: usize     = [       1,       1,       1,       1,       1,       2,       4,       4,       4];

    // Small files, dictionaries and patches.
    /// The candidates that the preset codec tries on each of its chains.
    preset_depth: usize   = [       1,       1,       2,       3,       6,      12,      24,      48,     256];
    /// It takes a match this long at once.
    preset_enough: usize  = [       4,       8,      12,      16,      24,      48,      96,     128,     256];
    /// One place in so many of an old file is indexed.
    cover_stride: usize   = [      32,      16,       8,       8,       4,       4,       2,       2,       1];
    /// The candidates for a cover that are tried at a place.
    cover_depth: usize    = [       1,       2,       2,       4,       4,       8,       8,      16,      64];
    /// The covers that are followed at once.
    cover_paths: usize    = [       1,       2,       2,       3,       4,       4,       6,       8,      16];

    // The selector and the stock codecs.
    /// Whether every codec is tried on every block, and the chunk also without filters.
    exhaustive: bool      = [   false,   false,   false,   false,   false,   false,   false,   false,    true];
    /// zstd's level.
    zstd: i32             = [       1,       3,       5,       9,      10,      12,      16,      19,      19];
    /// zstd's history, in block lengths. Indexing it all anew for each block would be quadratic.
    zstd_prefix: usize    = [       1,       1,       1,       2,       2,       2,       4,       4,       8];
    /// DEFLATE's level.
    deflate: u8           = [       1,       2,       4,       6,       6,       7,       8,       9,       9];
    /// Brotli's quality.
    brotli: i32           = [       1,       2,       4,       5,       6,       7,       9,      10,      11];
}

impl Level {
    /// The settings of level `number`, from 1 to [`MAX_LEVEL`].
    pub fn of(number: u8) -> &'static Self {
        static LEVELS: [Level; MAX_LEVEL as usize] =
            [column(0), column(1), column(2), column(3), column(4), column(5), column(6), column(7), column(8)];
        &LEVELS[usize::from(number.clamp(1, MAX_LEVEL)) - 1]
    }
}
