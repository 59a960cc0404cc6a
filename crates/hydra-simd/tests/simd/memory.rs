use hydra_simd::{Scratch, common_prefix, equal_marks};
use std::mem::MaybeUninit;

#[test]
fn scratch_is_aligned_and_zeroed_only_as_far_as_it_is_used() {
    for skip in 0..64 {
        let mut memory = vec![MaybeUninit::new(7); 1000];
        let mut scratch = Scratch::uninit(&mut memory[skip..]);
        scratch.take(100).fill(1);
        let taken = scratch.take(200);
        assert_eq!((taken.as_ptr().addr() % 64, &*taken), (0, &[[1; 100], [0; 100]].concat()[..]));
        // SAFETY: the vector was initialised.
        assert_eq!(unsafe { memory[skip + Scratch::room_for(200)].assume_init() }, 7);
        for len in [0, 200] {
            assert_eq!(Scratch::new(&mut vec![7; skip + Scratch::room_for(len)][skip..]).take(len), vec![7; len]);
        }
    }
}

#[test]
fn a_common_prefix_ends_at_the_first_difference_or_the_shorter_end() {
    let bytes: Vec<u8> = (0..70).collect();
    for len in 0..bytes.len() {
        let mut other = bytes.clone();
        other[len] ^= 0x80;
        assert_eq!([common_prefix(&bytes, &other), common_prefix(&bytes[..len], &bytes)], [len; 2]);
    }
}

#[test]
fn equal_bytes_are_marked() {
    assert_eq!(equal_marks(b"abracadabra\xe1\0\x60ba", b'a'), 0b1000_0100_1010_1001);
}
