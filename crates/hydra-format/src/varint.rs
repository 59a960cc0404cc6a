//! Integers of seven bits a byte, lowest first, with one encoding for each value.

/// The longest varint. It holds 63 bits, so the sum of two values cannot overflow.
pub const MAX_LEN: usize = 9;
pub(crate) const MALFORMED: &str = "a number is not in its shortest form or is too large";

/// The bytes that `value` takes.
pub const fn len(value: u64) -> usize {
    (value | 1).ilog2() as usize / 7 + 1
}

/// The bytes of `value`, in forward order.
#[inline]
pub fn bytes(value: u64) -> impl DoubleEndedIterator<Item = u8> {
    let len = len(value);
    (0..len).map(move |index| (value >> (7 * index)) as u8 & 0x7f | u8::from(index + 1 < len) << 7)
}

/// Reads a value from the bytes that `next` gives. `None` is a malformed one.
#[inline(always)]
pub fn read<E>(mut next: impl FnMut() -> Result<u8, E>) -> Result<Option<u64>, E> {
    let mut value = 0;
    for index in 0..MAX_LEN {
        let byte = next()?;
        value |= u64::from(byte & 0x7f) << (7 * index);
        if byte < 0x80 {
            return Ok((byte != 0 || index == 0).then_some(value));
        }
    }
    Ok(None)
}

/// Reads the reversed varint that ends `bytes`.
pub fn read_reversed(bytes: &[u8]) -> Option<u64> {
    let mut backwards = bytes.iter().rev();
    read(|| backwards.next().copied().ok_or(())).ok().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn forward(bytes: &[u8]) -> Option<u64> {
        read_reversed(&bytes.iter().rev().copied().collect::<Vec<_>>())
    }

    #[test]
    fn values_round_trip_at_every_length() {
        for value in (0..63).flat_map(|bit| [(1 << bit) - 1, 1 << bit, (2 << bit) - 1]) {
            let encoded: Vec<u8> = bytes(value).collect();
            assert_eq!((forward(&encoded), encoded.len()), (Some(value), len(value)));
        }
        assert_eq!(bytes(300).collect::<Vec<_>>(), [0xac, 0x02]);
    }

    #[test]
    fn padded_overlong_and_cut_values_are_refused() {
        for bytes in [&[0x80, 0][..], &[0xff, 0x80, 0], &[0xff; 12], &[0x80], &[]] {
            assert_eq!(forward(bytes), None);
        }
    }
}
