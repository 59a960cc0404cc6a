//! What each level spends its time on.

use super::parse::Lazy;

/// A parser and how hard it looks.
#[derive(Clone, Copy)]
pub enum Parser {
    /// With `1 << bits` positions keyed on `key_len` bytes, speeding up after each `1 << patience` without a match.
    Greedy { bits: u32, key_len: u32, patience: u32 },
    /// With `1 << bits` rows keyed on `key_len` bytes.
    Lazy { bits: u32, key_len: u32, lazy: Lazy },
    /// With trees searched to `depth`, `width` paths, and prices renewed for each of `passes`.
    Optimal { depth: usize, enough: usize, width: usize, passes: usize },
}

/// How much trouble goes into Huffman codes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coding {
    /// A stream that would shrink by less than a sixth is left raw.
    Hasty,
    /// The code with the fewest bits is used where it lowers J.
    Plain,
    /// Codes with shorter tables and shallower trees are tried too.
    Shaped,
}

/// The settings of a level.
pub struct Effort {
    /// How matches are found and chosen.
    pub parser: Parser,
    /// A stream may change its coder after this many bytes.
    pub granule: usize,
    /// Whether to try difference literals, lanes and the block's stride as a scale.
    pub styles: bool,
    /// Whether to try every scale.
    pub any_scale: bool,
    /// How much trouble goes into Huffman codes.
    pub coding: Coding,
}

impl Effort {
    /// The settings of `level`, from 1 to 9.
    pub fn of_level(level: u8) -> Self {
        let greedy = |bits, key_len, patience| Parser::Greedy { bits, key_len, patience };
        let lazy = |bits, key_len, depth, steps| Parser::Lazy { bits, key_len, lazy: Lazy { depth, steps } };
        let optimal = |depth, enough, width, passes| Parser::Optimal { depth, enough, width, passes };
        let (parser, granule) = match level {
            ..=1 => (greedy(14, 7, 4), 32 << 10),
            2 => (greedy(17, 6, 7), 8 << 10),
            3 => (lazy(14, 6, 2, 0), 8 << 10),
            4 => (lazy(15, 6, 6, 1), 4 << 10),
            5 => (lazy(17, 5, 12, 2), 2 << 10),
            6 => (optimal(12, 96, 1, 2), 2 << 10),
            7 => (optimal(24, 160, 2, 2), 1 << 10),
            8 => (optimal(40, 256, 2, 3), 512),
            9.. => (optimal(192, 256, 6, 6), 512),
        };
        let coding = match level {
            ..=1 => Coding::Hasty,
            2..=4 => Coding::Plain,
            5.. => Coding::Shaped,
        };
        Self { parser, granule, styles: level >= 3, any_scale: level >= 4, coding }
    }
}
