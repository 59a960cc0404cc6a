//! Coding streams, with choices made at random.

use crate::dice::Dice;
use crate::forge::varint;
use hydra_samples::Rng;

/// A stream coder, whose value is its id.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
#[expect(missing_docs)]
pub enum Coder {
    Raw,
    Run,
    Huffman,
    Sparse,
    Split,
}

impl Coder {
    /// Every coder.
    pub const ALL: [Self; 5] = [Self::Raw, Self::Run, Self::Huffman, Self::Sparse, Self::Split];
}

/// Codes each stream with any allowed coder that can hold it, or else raw.
pub struct Coders {
    allowed: Vec<Coder>,
    rng: Rng,
}

impl Coders {
    /// Chooses among `allowed`.
    pub fn new(allowed: &[Coder], seed: u64) -> Self {
        Self { allowed: allowed.into(), rng: Rng::new(seed) }
    }

    /// Chooses among some of the coders.
    pub fn random(dice: &mut Dice) -> Self {
        let mask = dice.byte();
        Self { allowed: Coder::ALL.into_iter().filter(|&id| mask >> id as u8 & 1 == 1).collect(), rng: dice.rng() }
    }

    /// The stream that holds `bytes`.
    pub fn write(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.nested(bytes, Coder::Split)
    }

    fn nested(&mut self, bytes: &[u8], highest: Coder) -> Vec<u8> {
        let Some(&first) = bytes.first() else { return Vec::new() };
        let suits = |coder: &Coder| match coder {
            _ if *coder > highest => false,
            Coder::Run => bytes.iter().all(|&byte| byte == first),
            Coder::Split => bytes.len() > 256,
            _ => true,
        };
        let suitable: Vec<_> = self.allowed.iter().copied().filter(suits).collect();
        let coder = suitable.get(self.rng.below(suitable.len())).copied().unwrap_or(Coder::Raw);
        let body = match coder {
            Coder::Raw => bytes.to_vec(),
            Coder::Run => vec![first],
            Coder::Huffman => huffman(bytes, &code_lengths(bytes, &mut self.rng)),
            Coder::Sparse => self.sparse(bytes),
            Coder::Split => self.split(bytes),
        };
        [vec![coder as u8], body].concat()
    }

    fn sparse(&mut self, bytes: &[u8]) -> Vec<u8> {
        // One byte is marked even if it is the common one.
        let (common, forced) = (bytes[self.rng.below(bytes.len())], self.rng.below(bytes.len()));
        let marks: Vec<_> = bytes.iter().enumerate().map(|(at, &byte)| byte != common || at == forced).collect();
        let others: Vec<_> = bytes.iter().zip(&marks).filter(|&(_, &mark)| mark).map(|(&byte, _)| byte).collect();
        [vec![common], self.nested(&pack_bits(&marks), Coder::Huffman), self.nested(&others, Coder::Huffman)].concat()
    }

    fn split(&mut self, mut bytes: &[u8]) -> Vec<u8> {
        let mut out = Vec::new();
        while bytes.len() > 256 && (out.is_empty() || !self.rng.one_in(3)) {
            let k = 1 + self.rng.rank((bytes.len() - 1) / 256);
            out.extend(varint(k as u64));
            out.extend(self.nested(&bytes[..256 * k], Coder::Sparse));
            bytes = &bytes[256 * k..];
        }
        [out, vec![0], self.nested(bytes, Coder::Sparse)].concat()
    }
}

/// `bits` in bytes, lowest first, filled up with zeros.
pub fn pack_bits(bits: &[bool]) -> Vec<u8> {
    bits.chunks(8).map(|bits| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit))).collect()
}

/// The length of each value up to the last in a random complete code, which holds `bytes` and perhaps more.
fn code_lengths(bytes: &[u8], rng: &mut Rng) -> Vec<usize> {
    let mut present = [false; 256];
    bytes.iter().for_each(|&byte| present[usize::from(byte)] = true);
    present[usize::from(bytes[0] ^ 1)] = true;
    (0..rng.rank(600) * rng.below(2)).for_each(|_| present[rng.below(256)] = true);
    let values: Vec<usize> = (0..256).filter(|&value| present[value]).collect();

    // Splitting the shallowest leaf gives a flat code, and splitting the deepest a long one.
    let (mut leaves, shape) = (vec![0], rng.below(4));
    while leaves.len() < values.len() {
        let open = leaves.partition_point(|&length| length < 15);
        let flat = shape == 0 && values.len() < 256;
        let index = if flat { 0 } else { [rng.rank(open), rng.below(open), open - 1][rng.between(0, shape.min(2))] };
        let length = leaves.remove(index) + 1;
        let at = leaves.partition_point(|&other| other < length);
        leaves.splice(at..at, [length; 2]);
    }
    if leaves == [8; 256] {
        leaves[..3].copy_from_slice(&[7, 9, 9]);
    }
    let (mut lengths, shuffled) = (vec![0; values[values.len() - 1] + 1], rng.one_in(2));
    for value in values {
        lengths[value] = leaves.remove(if shuffled { rng.below(leaves.len()) } else { 0 });
    }
    lengths
}

fn field(bits: &mut Vec<bool>, value: usize, width: usize) {
    bits.extend((0..width).map(|place| value >> place & 1 == 1));
}

fn huffman(bytes: &[u8], lengths: &[usize]) -> Vec<u8> {
    let (mut bits, longest, mut last_level) = (Vec::new(), lengths.iter().copied().max().unwrap_or(0), None);
    field(&mut bits, longest, 4);
    for run in lengths.chunk_by(|a, b| a == b) {
        let level = if run[0] == 0 { 0 } else { longest + 1 - run[0] };
        match last_level.replace(level) {
            None => field(&mut bits, level, 4),
            Some(last) => {
                field(&mut bits, usize::from(level < last) | 1 << level.abs_diff(last), level.abs_diff(last) + 1)
            }
        }
        let w = run.len().ilog2() as usize;
        field(&mut bits, 1 << w, w + 1);
        field(&mut bits, run.len(), w);
    }

    let mut groups = Vec::new();
    for length in 1..=longest {
        let mut values: Vec<_> = (0..=255).zip(lengths).filter(|&(_, &l)| l == length).map(|it| it.0).collect();
        while let Some(width) = values.len().checked_ilog2().map(|width| width as usize) {
            groups.push((length - width, width, values.drain(..1 << width).collect::<Vec<u8>>()));
        }
    }
    groups.sort();
    // Each value's path through the tree, from the top of 15 bits, and its group's depth, width and index.
    let (mut codes, mut path) = ([(0, 0, 0, 0); 256], 0);
    for (depth, width, values) in groups {
        values.iter().enumerate().for_each(|(index, &value)| codes[usize::from(value)] = (path, depth, width, index));
        path += 1 << (15 - depth);
    }
    node(&mut bits, &codes, bytes, 0);
    pack_bits(&bits)
}

fn node(bits: &mut Vec<bool>, codes: &[(usize, usize, usize, usize); 256], bytes: &[u8], depth: usize) {
    let mut sides = [Vec::new(), Vec::new()];
    for &byte in bytes {
        match codes[usize::from(byte)] {
            (_, leaf_depth, width, index) if leaf_depth == depth => field(bits, index, width),
            (path, ..) => {
                let side = path >> (14 - depth) & 1;
                bits.push(side == 1);
                sides[side].push(byte);
            }
        }
    }
    sides.iter().filter(|side| !side.is_empty()).for_each(|side| node(bits, codes, side, depth + 1));
}
