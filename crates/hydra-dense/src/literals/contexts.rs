//! The one table of contexts. A context is some bits of the clues.

use super::clues::Clues;

#[derive(Clone, Copy, Debug)]
pub struct Context {
    pub mask: Clues,
    /// For a context of the nibbles that lie beside the one to code: what the low one sees of `side`.
    ///
    /// Without it, the low nibble has the same context as the high one, and that nibble too.
    pub low_side: Option<u64>,
}

const BYTE_1: u64 = 0xFF;
const BYTE_2: u64 = 0xFF << 8;
const REPEAT: u64 = 0xFF << 16;
const HITS: u64 = 0xFF << 24;
const ACROSS: u64 = 0xFF << 32;
const ABOVE: u64 = 0xFF << 40;
const PLACE: u64 = 0xFF << 48;
pub const ACTIVITY: u64 = 0x1F << 56;
const BYTE_3: u64 = 0xFF;
const BYTES_3_TO_4: u64 = 0xFFFF;
const BYTES_3_TO_6: u64 = 0xFFFF_FFFF;
pub const GUESS: u64 = 0xFFFF << 32;

/// The highest `bits` of a clue.
const fn top(clue: u64, bits: u32) -> u64 {
    clue & clue << (8 - bits)
}

/// The lowest `bits` of a clue.
const fn low(clue: u64, bits: u32) -> u64 {
    clue & clue >> (8 - bits)
}

const fn side(side: u64) -> Context {
    deep(side, 0)
}

const fn deep(side: u64, deep: u64) -> Context {
    Context { mask: Clues { side, deep }, low_side: None }
}

const fn beside(always: u64, bytes: u64) -> Context {
    const LOW_NIBBLES: u64 = u64::MAX / 0x11;
    Context { low_side: Some(always | bytes & LOW_NIBBLES), ..side(always | bytes & !LOW_NIBBLES) }
}

/// Makes [`CONTEXTS`], and a name for each one's id.
macro_rules! contexts {
    ($($id:literal $name:ident: $context:expr;)*) => {
        /// The contexts, by their ids.
        pub static CONTEXTS: [Context; [$($id),*].len()] = [$($context),*];

        #[cfg(feature = "encoder")]
        #[allow(dead_code, reason = "the narrow contexts are all tried, and need no names")]
        pub mod id {
            $(pub const $name: u8 = $id;)*
        }
    };
}

/// The contexts before this one have at most 10 bits, in at most two runs. A blend can have no others.
pub const NARROW: usize = 16;

contexts! {
    0 PLACE: side(PLACE);
    1 ORDER_1: side(BYTE_1);
    2 COARSE_1: side(top(BYTE_1, 3));
    3 COARSE_2: side(top(BYTE_1, 4) | top(BYTE_2, 4));
    4 SECOND: side(BYTE_2);
    5 REPEAT: side(REPEAT | low(HITS, 2));
    6 COARSE_REPEAT: side(top(REPEAT, 4) | low(HITS, 2));
    7 ACROSS: side(ACROSS);
    8 ABOVE: side(ABOVE);
    9 ACTIVITY: side(ACTIVITY);
    10 COARSE_ACROSS: side(top(BYTE_1, 4) | top(ACROSS, 4));
    11 COARSE_ABOVE: side(top(BYTE_1, 4) | top(ABOVE, 4));
    12 WORD_1: side(low(PLACE, 2) | BYTE_1);
    13 WORD_ACROSS: side(low(PLACE, 2) | ACROSS);
    14 CELL_1: side(low(PLACE, 4) | top(BYTE_1, 4));
    15 CELL_ACROSS: side(low(PLACE, 4) | top(ACROSS, 4));
    16 PLACE_1: side(PLACE | BYTE_1);
    17 PLACE_2: side(PLACE | BYTE_2);
    18 PLACE_ACROSS: side(PLACE | ACROSS);
    19 LONG_REPEAT: side(REPEAT | low(HITS, 6));
    20 ORDER_2: side(BYTE_1 | BYTE_2);
    21 ORDER_3: deep(BYTE_1 | BYTE_2, BYTE_3);
    22 ORDER_4: deep(BYTE_1 | BYTE_2, BYTES_3_TO_4);
    23 ORDER_6: deep(BYTE_1 | BYTE_2, BYTES_3_TO_6);
    24 SPARSE: deep(BYTE_2, BYTE_3);
    25 GUESS: deep(0, GUESS);
    26 GUESS_2: deep(BYTE_1 | BYTE_2, GUESS);
    27 BESIDE_REPEAT: beside(low(HITS, 2), REPEAT);
    28 BESIDE_1: beside(PLACE, BYTE_1);
    29 BESIDE_ACROSS: beside(PLACE, ACROSS);
    30 BESIDE_ABOVE: beside(PLACE, ABOVE);
    31 BESIDE_1_2: beside(PLACE, BYTE_1 | BYTE_2);
    32 BESIDE_1_ABOVE: beside(PLACE, BYTE_1 | ABOVE);
}
