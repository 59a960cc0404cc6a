//! SPIR-V modules: named variables, then functions of loads, arithmetic and stores.

use crate::Rng;

const NAME: u32 = 5;
const FUNCTION: u32 = 54;
const FUNCTION_END: u32 = 56;
const VARIABLE: u32 = 59;
const LOAD: u32 = 61;
const STORE: u32 = 62;
const ARITHMETIC: [u32; 4] = [133, 129, 131, 148];
/// The ids below this are taken for types.
const FIRST_VARIABLE: u32 = 8;

pub(crate) fn spirv(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (functions, mut out): (Vec<u64>, _) = ((0..63).map(|_| rng.next_u64()).collect(), Vec::new());
    while 4 * out.len() < len {
        let (header, mut next) = (out.len(), FIRST_VARIABLE + rng.between(20, 60) as u32);
        out.extend([0x0723_0203, 0x1_0000, 0x8_000B, 0, 0]);
        for id in FIRST_VARIABLE..next {
            push(&mut out, NAME, &[id, u32::from_le_bytes(*b"var_"), 0x61 + id % 26]);
        }
        (FIRST_VARIABLE..next).for_each(|id| push(&mut out, VARIABLE, &[1 + id % 7, id, 6]));
        for _ in 0..rng.between(2, 12) {
            let seed = if rng.one_in(3) { rng.next_u64() } else { functions[rng.rank(functions.len())] };
            next = function(&mut Rng::new(seed), next, &mut out);
        }
        out[header + 3] = next;
    }
    out.into_iter().flat_map(u32::to_le_bytes).collect()
}

fn push(out: &mut Vec<u32>, opcode: u32, operands: &[u32]) {
    out.push((1 + operands.len() as u32) << 16 | opcode);
    out.extend(operands);
}

/// Numbers its results from `first`, and returns the next free id.
fn function(rng: &mut Rng, first: u32, out: &mut Vec<u32>) -> u32 {
    let end = first + rng.between(10, 120) as u32;
    push(out, FUNCTION, &[1, first, 0, 2]);
    for id in first + 1..end {
        let (kind, variable) = (1 + rng.rank(7) as u32, FIRST_VARIABLE + rng.rank(20) as u32);
        match rng.below(2) {
            0 => push(out, LOAD, &[kind, id, variable]),
            _ => push(out, ARITHMETIC[rng.rank(4)], &[kind, id, id - 1, id - 2 - rng.rank(7) as u32]),
        }
        if rng.one_in(4) {
            push(out, STORE, &[variable, id]);
        }
    }
    push(out, FUNCTION_END, &[]);
    end
}
