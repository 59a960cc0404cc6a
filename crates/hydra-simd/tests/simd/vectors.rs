use hydra_samples::Rng;
use hydra_simd::{Cpu, Lanes, Simd, VECTOR, Vector, Vectors, join_planes, with_simd};

/// The result of every operation on two vectors, within what each allows.
fn results(simd: impl Vectors, [a, b]: [[u8; VECTOR]; 2]) -> (Vec<[u8; VECTOR]>, u64) {
    let (word, bits) = (u32::from_le_bytes(*a.first_chunk().unwrap()), u32::from(b[0]));
    let (control, halves) = (simd.load(&b.map(|byte| byte & 0x8F)), a.as_chunks().0);
    let (a, b, low) = (simd.load(&a), simd.load(&b), simd.splat::<2>(0xFF));
    let mut all = vec![a.and(b), a.or(b), a.xor(b), a.equal(b), a.greater(b), a.min(b), a.shuffle(control)];
    all.extend([a.add::<1>(b), a.add::<2>(b), a.add::<4>(b), a.sub::<1>(b), a.sub::<2>(b), a.sub::<4>(b)]);
    all.extend([a.mul::<2>(b), a.mul::<4>(b), a.mul_q15(b.or(simd.splat::<2>(1))), a.and(low).narrow(b.and(low))]);
    all.extend([a.shl::<2>(bits % 16), a.shl::<4>(bits % 32), a.shr::<2>(bits % 16), a.shr::<4>(bits % 32)]);
    all.extend([a.greater_words(b), a.saturating_add(b)]);
    all.extend([a.zip::<1>(b), a.zip::<2>(b), a.zip::<4>(b), a.zip::<8>(b)].concat());
    all.extend([a.slide::<1>(), a.slide::<2>(), a.slide::<4>(), a.slide::<8>()]);
    all.extend([a.pick::<0, 0>(b), a.pick::<0, 1>(b), a.pick::<1, 0>(b), a.pick::<1, 1>(b)]);
    all.extend([simd.splat::<1>(word), simd.splat::<2>(word), simd.splat::<4>(word)]);
    let mut stored = [[0; 16]; 2];
    b.store_half::<0>(&mut stored[1]);
    b.store_half::<1>(&mut stored[0]);
    all.extend([simd.both(&halves[1]), simd.load_halves(&stored[0], &stored[1])]);
    (all.into_iter().map(Vector::bytes).collect(), simd.marks([a.greater(b), a.equal(b)]))
}

#[test]
fn every_tier_gives_what_plain_arrays_give() {
    let mut rng = Rng::new(1);
    for round in 0..2000 {
        let mut byte = || if round % 2 == 0 { rng.below(256) as u8 } else { [0, 1, 0x7F, 0x80, 0xFF][rng.below(5)] };
        let inputs = [(); 2].map(|()| std::array::from_fn(|_| byte()));
        let all: Vec<_> = Cpu::all().map(|cpu| with_simd!(cpu, |simd| results(simd.vectors(), inputs))).collect();
        assert!(all.iter().all(|results| *results == all[0]), "{inputs:?}");
    }
}

#[test]
fn planes_join_into_words_in_order() {
    let planes: [[u8; VECTOR]; 4] = std::array::from_fn(|plane| std::array::from_fn(|word| (4 * word + plane) as u8));
    for cpu in Cpu::all() {
        let words =
            with_simd!(cpu, |simd| join_planes(planes.map(|plane| simd.vectors().load(&plane))).map(Vector::bytes));
        assert!(words.into_iter().flatten().eq(0..128), "{cpu:?}");
    }
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
#[test]
fn the_tiers_are_those_that_the_standard_library_finds() {
    use std::arch::is_x86_feature_detected as has;
    let avx2 = has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt");
    let avx512 = has!("avx512f") && has!("avx512bw") && has!("avx512vl") && has!("avx512vpopcntdq");
    let avx512 = cfg!(target_arch = "x86_64") && avx2 && avx512 && has!("avx512vbmi") && has!("avx512vbmi2");
    let tiers = [("portable", true), ("sse4", has!("ssse3") && has!("sse4.1")), ("avx2", avx2), ("avx512", avx512)];
    assert!(Cpu::all().map(|cpu| cpu.tier().name()).eq(tiers.iter().filter(|tier| tier.1).map(|tier| tier.0)));
}
