//! Expands the 16-bit codes of the `spirv` filter to words.

use super::planes::running_sum;
use super::with_native_vectors;
use hydra_simd::{Cpu, Lanes, VECTOR, Vector, Vectors, compiled_for};

/// From this code on, a word is near the last result id. The codes below it stand for themselves.
pub(crate) const NEAR: u16 = 0x4000;
/// From this code on, a word is the next result id.
pub(crate) const RESULT: u16 = 0x8000;
/// From this code on, a word starts an instruction: 5 bits of length and 9 of opcode. Length 0 marks an escape.
pub(crate) const HEAD: u16 = 0xC000;
/// What is added to a distance between ids, so that it is never negative.
pub(crate) const BIAS: u16 = 0x2000;
pub(crate) const OPCODE_BITS: u32 = 9;
/// An escape moves the last result id by its opcode, shifted by this.
pub(crate) const LEAP_BITS: u32 = 16 - OPCODE_BITS;

/// What one code leaves to the next.
struct State<'a> {
    last: u16,
    escapes: core::slice::Iter<'a, [u8; 4]>,
}

impl State<'_> {
    #[inline(always)]
    fn escape(&mut self) -> [u8; 4] {
        self.escapes.next().copied().unwrap_or_default()
    }
}

/// Writes the word of each of `codes` to `out`, which is twice as long.
pub(crate) fn expand(cpu: Cpu, codes: &[u8], escapes: &[u8], out: &mut [u8]) {
    let mut state = State { last: 0, escapes: escapes.as_chunks().0.iter() };
    let done = with_native_vectors!(cpu, |simd| expand_vectors(simd, codes, &mut state, out));
    for (&code, word) in codes[2 * done..].as_chunks().0.iter().zip(out[4 * done..].as_chunks_mut().0) {
        let code = u16::from_le_bytes(code);
        let (field, id) = (code % NEAR, state.last.wrapping_add(code % NEAR).wrapping_sub(BIAS));
        let number = match code {
            ..NEAR => code.into(),
            NEAR..RESULT => id.into(),
            RESULT..HEAD => {
                state.last = id;
                id.into()
            }
            _ if field >> OPCODE_BITS > 0 => {
                u32::from(field >> OPCODE_BITS) << 16 | u32::from(field % (1 << OPCODE_BITS))
            }
            _ => {
                state.last = state.last.wrapping_add(field << LEAP_BITS);
                u32::from_le_bytes(state.escape())
            }
        };
        *word = number.to_le_bytes();
    }
}

/// Returns the codes done.
#[inline(never)]
fn expand_vectors(simd: impl Vectors, codes: &[u8], state: &mut State<'_>, out: &mut [u8]) -> usize {
    let groups = out.as_chunks_mut::<VECTOR>().0.as_chunks_mut::<2>().0;
    compiled_for!(simd, {
        let (zero, mut carry) = (simd.each(0), simd.each(0));
        for (codes, group) in codes.as_chunks().0.iter().zip(groups.iter_mut()) {
            let codes = simd.load(codes);
            let field = codes.and(simd.splat::<2>((NEAR - 1).into()));
            let distance = field.sub::<2>(simd.splat::<2>(BIAS.into()));
            let (high, low) = (zero.sub::<2>(codes.shr::<2>(15)), zero.sub::<2>(codes.shl::<2>(1).shr::<2>(15)));
            let (is_head, is_id) = (high.and(low), high.xor(low));
            // Only the high byte of a word can be equal here.
            let escapes = codes.and(simd.splat::<2>(0xFE00)).equal(simd.splat::<2>((HEAD | 1).into()));
            let leap = codes.shl::<2>(LEAP_BITS).and(escapes.or(escapes.shr::<2>(8)));
            let last = running_sum::<2, _>(simd, distance.and(is_id).and(high).or(leap), &mut carry);
            let id = last.add::<2>(distance.and(low));
            let length = field.shr::<2>(OPCODE_BITS).and(is_head);
            let plain = field.xor(length.shl::<2>(OPCODE_BITS));
            let [first, second] = plain.xor(plain.xor(id).and(is_id)).zip::<2>(length);
            first.pick::<0, 0>(second).store(&mut group[0]);
            first.pick::<1, 1>(second).store(&mut group[1]);
            let (mut marks, words) = (simd.marks([escapes, zero]), group.as_flattened_mut().as_chunks_mut().0);
            while marks != 0 {
                words[marks.trailing_zeros() as usize % VECTOR / 2] = state.escape();
                marks &= marks - 1;
            }
        }
        state.last = u16::from_le_bytes(carry.bytes().as_chunks().0[0]);
    });
    groups.len() * VECTOR / 2
}
