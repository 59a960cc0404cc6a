//! Random valid sections.

use super::{Section, Token};
use crate::dice::Dice;
use hydra_samples::Rng;

const MAX_TOKENS: usize = 32_768;
const MAX_LITERALS: usize = 131_072;

impl Section {
    /// A valid section that starts `start` bytes into its chunk.
    pub fn random(dice: &mut Dice, start: usize) -> Self {
        let (lanes, period) = (1 + dice.size(3) as u8, 2 + dice.size(8).min(254));
        let (difference, scale) = (dice.one_in(2), 1 + dice.size(8));
        let huge = dice.rarely(400);
        let bits = if dice.rarely(8) { 11 } else { 8 };
        let count = if huge { MAX_TOKENS - dice.size(4) } else { dice.size(bits) };
        let trailing = if huge { MAX_LITERALS - dice.size(17) } else { dice.size(bits + 1) };
        let lengths: &[usize] = if huge { &[1, 4, 20] } else { &[1, 3, 4, 20, 70, 700] };
        let (literal_bound, match_bound) = (dice.pick(lengths), dice.pick(lengths));
        let (reaches, alphabet, mut rng) = (1 + dice.below(15), 1 + dice.size(8), dice.rng());

        let (mut tokens, mut offsets, mut at, mut used) = (Vec::new(), vec![scale; 8], start, 0);
        for _ in 0..count {
            let literals = rng.rank(literal_bound).min(MAX_LITERALS - used).max(usize::from(at == 0));
            let wanted = (0..8).map(|_| rng.below(4)).find(|reach| reaches >> reach & 1 == 1).unwrap_or(3);
            let (reach, value, offset) = offset(&mut rng, wanted as u8, at + literals, scale, &offsets);
            let len = 2 + rng.rank(match_bound);
            tokens.push(Token { literals, len, reach, value });
            offsets.push(offset);
            (at, used) = (at + literals + len, used + literals);
        }
        let literal_count = (used + trailing).clamp(usize::from(count == 0), MAX_LITERALS);
        let (base, skewed) = (rng.below(256), rng.one_in(2));
        let mut literal = || (base + if skewed { rng.rank(alphabet) } else { rng.below(alphabet) }) as u8;
        let literals = (0..literal_count).map(|_| literal()).collect();
        let map = if lanes == 1 { vec![0] } else { (0..period).map(|_| rng.below(lanes.into()) as u8).collect() };
        Self { lanes, map, difference, scale, tokens, literals }
    }
}

/// The reach, the stored value and the offset of a match at `at`: of the `wanted` reach if that fits, or else far.
fn offset(rng: &mut Rng, wanted: u8, at: usize, scale: usize, earlier: &[usize]) -> (u8, usize, usize) {
    let mut up_to = |most: usize| if rng.one_in(16) { most.max(1) } else { 1 + rng.rank(most) };
    let [back, near, middle, far] = [14, (at / scale).min(249), (at / scale).min(1 << 16), at].map(&mut up_to);
    let (value, offset) = match wanted {
        0 => (0, earlier[earlier.len() - 1]),
        1 if far % 2 == 0 => (back % 7, earlier[earlier.len() - 2 - back % 7]),
        1 => (near + 6, near * scale),
        2 => (middle - 1, middle * scale),
        _ => (far - 1, far),
    };
    if offset <= at { (wanted, value, offset) } else { (3, far - 1, far) }
}
