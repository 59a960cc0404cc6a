use hydra_samples::Rng;
use hydra_simd::{Cpu, crc32, crc32_and_copy};
use std::mem::MaybeUninit;

fn bit_by_bit(crc: u32, bytes: &[u8]) -> u32 {
    let shift = |state: u32, _| state >> 1 ^ (0xEDB8_8320 * (state & 1));
    !bytes.iter().fold(!crc, |state, &byte| (0..8).fold(state ^ u32::from(byte), shift))
}

#[test]
fn the_check_value_holds() {
    assert!(Cpu::all().all(|cpu| crc32(cpu, 0, b"123456789") == 0xCBF4_3926));
}

#[test]
fn every_length_and_start_agrees_with_the_definition() {
    let mut rng = Rng::new(1);
    let bytes = rng.bytes(20_100);
    for len in (0..1200).chain((1200..20_000).step_by(97)) {
        let (piece, crc) = (&bytes[len % 67..][..len], rng.next_u64() as u32);
        let expected = bit_by_bit(crc, piece);
        for cpu in Cpu::all() {
            assert_eq!(crc32(cpu, crc, piece), expected, "{cpu:?} on {len} bytes");
            let mut copy: Vec<_> = piece.iter().map(|byte| MaybeUninit::new(!byte)).collect();
            assert_eq!(crc32_and_copy(cpu, crc, piece, &mut copy), expected, "{cpu:?} on {len} bytes");
            // SAFETY: every byte had a value from the start.
            assert_eq!(unsafe { copy.assume_init_ref() }, piece, "{cpu:?} on {len} bytes");
        }
    }
}
