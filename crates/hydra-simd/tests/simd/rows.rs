use hydra_simd::*;

const RECENT_CODES: usize = HISTORY - 1;

/// Runs `check` on every instruction set with many rows of seeded noise.
macro_rules! for_all {
    (|$simd:ident, $rows:ident, $mask:ident| $check:block) => {
        for cpu in Cpu::all() {
            for input in hydra_samples::Sample::Noise.generate(2000 * 5 * ROW, 1).as_chunks::<ROW>().0.chunks(5) {
                let $rows: &[Row] = &input[..4];
                let word = |index: usize| u64::from_le_bytes(input[4].as_chunks().0[index]);
                let $mask = [word(0), word(0) & word(1), word(0) | word(1), 0, u64::MAX][word(2) as usize % 5];
                with_simd!(cpu, |$simd| $check)
            }
        }
    };
}

fn marked(mask: u64, index: usize) -> bool {
    mask >> index & 1 == 1
}

#[test]
fn matching_marks_equal_bits() {
    for_all!(|simd, rows, mask| {
        let (bits, value) = (mask as u8, rows[0][7] & mask as u8);
        let found = simd.matching(&rows[0], bits, value);
        assert!((0..ROW).all(|index| marked(found, index) == (rows[0][index] & bits == value)));
    });
}

#[test]
fn counts_and_sums_do_not_overflow_their_lanes() {
    for bytes in [vec![0xFF; 65_536], hydra_samples::Sample::Noise.generate(65_536, 1)] {
        for (cpu, len) in Cpu::all().flat_map(|cpu| [0, 31, 100, 9000, 65_536].map(|len| (cpu, len))) {
            let (bytes, rows) = (&bytes[..len], bytes[..len].as_chunks().0);
            let found = with_simd!(cpu, |simd| (simd.sum(bytes), simd.count_matching(rows, 0x30, 0x30)));
            let matching = rows.as_flattened().iter().filter(|&byte| byte & 0x30 == 0x30).count();
            assert_eq!(found, (bytes.iter().map(|&byte| usize::from(byte)).sum(), matching));
        }
    }
}

#[test]
fn ones_are_counted_up_to_any_bit() {
    for bytes in [vec![0xFF; 20_000], hydra_samples::Sample::Noise.generate(20_000, 1)] {
        let (vectors, mut expected) = (bytes.as_chunks().0, 0);
        for bits in 0..8 * (bytes.len() - VECTOR) {
            for cpu in Cpu::all().filter(|_| bits < 1000 || bits % 997 == 0) {
                let (whole, last) = (&vectors[..bits / 256], &vectors[bits / 256]);
                assert_eq!(with_simd!(cpu, |simd| simd.count_ones(whole, last, bits % 256)), expected, "{cpu:?}");
            }
            expected += usize::from(bytes[bits / 8] >> (bits % 8) & 1);
        }
    }
}

#[test]
fn insert_and_merge_keep_order() {
    for_all!(|simd, rows, mask| {
        let mut from = rows[1].into_iter();
        let inserted: Row = std::array::from_fn(|i| if marked(mask, i) { from.next().unwrap() } else { rows[0][i] });
        assert_eq!(simd.insert(rows[0], mask, &rows[1]), inserted);
        let keys: Row = std::array::from_fn(|i| rows[2][i] & !0x10 | u8::from(marked(mask, i)) << 4);
        assert_eq!(simd.insert_matching(rows[0], &keys, 0x10, 0x10, &rows[1]), (inserted, mask.count_ones() as usize));
        let mut sides = [rows[0].into_iter(), rows[1].into_iter()];
        let merged: Row = std::array::from_fn(|i| sides[usize::from(marked(mask, i))].next().unwrap());
        assert_eq!(simd.merge(mask, &rows[0], &rows[1]), merged);
        let (mut zeros, mut ones, count) = ([0; SPLIT_ROOM], [0; SPLIT_ROOM], simd.count(mask));
        simd.split(&merged, mask, &mut zeros, &mut ones);
        assert_eq!(count, mask.count_ones() as usize);
        assert_eq!((&zeros[..ROW - count], &ones[..count]), (&rows[0][..ROW - count], &rows[1][..count]));
    });
}

#[test]
fn unpack_looks_up_each_index() {
    for_all!(|simd, rows, _mask| {
        let (width, shift) = (usize::from(rows[3][0] % 7 + 1), usize::from(rows[3][1] % 8));
        let symbols: &[u8; MAX_GROUP] = rows[1..3].as_flattened().try_into().unwrap();
        let bit = |at: usize| usize::from(rows[0][at / 8] >> (at % 8) & 1);
        let expected: Row =
            std::array::from_fn(|i| symbols[(0..width).map(|b| bit(shift + i * width + b) << b).sum::<usize>()]);
        assert_eq!(simd.unpack(&simd.unpacker(width as u32, shift as u32, symbols), &rows[0]), expected);
    });
}

#[test]
fn repeat_cycles_the_pattern() {
    for_all!(|simd, rows, _mask| {
        let period = usize::from(rows[1][0]) % (VECTOR - 1) + 1;
        let expected: [u8; VECTOR] = std::array::from_fn(|index| rows[0][index % period]);
        assert_eq!(simd.repeat(simd.vectors().load(rows[0].first_chunk().unwrap()), period).bytes(), expected);
    });
}

#[test]
fn offsets_follow_chains_of_recent_ones() {
    for_all!(|simd, rows, mask| {
        let tokens: Row =
            std::array::from_fn(|i| if marked(mask, i) { rows[0][i] } else { rows[0][i] >> (1 + rows[3][1] % 2) });
        let byte = |place: usize, i: usize| match usize::from(tokens[i] >> 6) {
            1 if place == 0 => rows[1][i] >> (rows[2][i] % 8),
            stored if place < stored => rows[1 + place][i],
            _ => 0,
        };
        let [low, middle, high] = [0, 1, 2].map(|place| std::array::from_fn(|i| byte(place, i)));
        let scale = [1, 3, 256][usize::from(rows[3][0] % 3)];
        let mut expected = vec![scale; HISTORY];
        for i in (0..ROW).chain(0..ROW) {
            let value = u32::from_le_bytes([low[i], middle[i], high[i], 0]);
            expected.push(match tokens[i] >> 6 {
                0 => expected[expected.len() - 1],
                1 if value < RECENT_CODES as u32 => expected[expected.len() - 2 - value as usize],
                1 => (value + 1 - RECENT_CODES as u32) * scale,
                2 => (value + 1) * scale,
                _ => value + 1,
            });
        }
        // The second row finds the first in the history.
        let (mut history, mut out) = (simd.history(scale), [[0; ROW]; 2]);
        for out in &mut out {
            simd.offsets(&tokens, &OffsetRows { low, middle, high }, scale, &mut history, out);
        }
        assert_eq!(out.as_flattened(), &expected[HISTORY..]);
    });
}
