//! Hash chains. Unlike trees they are searched without being changed, so all threads can share a dictionary's.

use hydra_simd::common_prefix;

/// One chain finds the short matches nearby, and the others reach the long ones that those would hide.
const KEY_LENS: [usize; 3] = [3, 7, 16];
const NONE: u32 = u32::MAX;

/// For each place in some bytes, the earlier ones that start alike.
#[derive(Default)]
pub struct Chains([Chain; KEY_LENS.len()]);

#[derive(Default)]
struct Chain {
    latest: Vec<u32>,
    earlier: Vec<u32>,
}

impl Chain {
    #[inline(always)]
    fn slot(&self, key: &[u8]) -> usize {
        let mut padded = [0; 16];
        padded[..key.len()].copy_from_slice(key);
        let (key, mix) = (u128::from_le_bytes(padded), |word: u64| word.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        (mix(key as u64 ^ mix((key >> 64) as u64).rotate_left(32)) >> (64 - self.latest.len().ilog2())) as usize
    }

    #[inline(always)]
    fn index(&mut self, bytes: &[u8], key_len: usize) {
        self.latest.clear();
        self.latest.resize(bytes.len().clamp(16, 1 << 20).next_power_of_two(), NONE);
        self.earlier.clear();
        for (at, key) in bytes.windows(key_len).enumerate() {
            let slot = self.slot(key);
            self.earlier.push(std::mem::replace(&mut self.latest[slot], at as u32));
        }
    }
}

/// A search for ever longer matches of `wanted`.
pub struct Search<'a, F> {
    pub wanted: &'a [u8],
    /// The places that are tried on each chain.
    pub depth: usize,
    /// The length to beat.
    pub longest: usize,
    /// Takes the place and the length of each match.
    pub found: F,
}

impl Chains {
    /// Forgets everything, and indexes `bytes`.
    pub fn index(&mut self, bytes: &[u8]) {
        let [short, middle, long] = &mut self.0;
        short.index(bytes, KEY_LENS[0]);
        middle.index(bytes, KEY_LENS[1]);
        long.index(bytes, KEY_LENS[2]);
    }

    /// Searches the indexed `bytes` before `at`, where the wanted ones lie.
    #[inline(always)]
    pub fn search_before(&self, bytes: &[u8], at: usize, search: &mut Search<'_, impl FnMut(usize, usize)>) {
        self.search(bytes, self.0.each_ref().map(|chain| chain.earlier.get(at).copied()), search);
    }

    /// Searches all the indexed `bytes`, from their end.
    #[inline(always)]
    pub fn search_all(&self, bytes: &[u8], search: &mut Search<'_, impl FnMut(usize, usize)>) {
        let first =
            |index: usize| Some(self.0[index].latest[self.0[index].slot(search.wanted.get(..KEY_LENS[index])?)]);
        self.search(bytes, [first(0), first(1), first(2)], search);
    }

    #[inline(always)]
    fn search(&self, bytes: &[u8], firsts: [Option<u32>; 3], search: &mut Search<'_, impl FnMut(usize, usize)>) {
        for (index, (chain, first)) in self.0.iter().zip(firsts).enumerate() {
            let mut at = first.unwrap_or(NONE) as usize;
            for _ in 0..search.depth {
                let (Some(&earlier), Some(beyond)) = (chain.earlier.get(at), search.wanted.get(search.longest)) else {
                    break;
                };
                // Any longer match is on the next chain too.
                if KEY_LENS.get(index + 1).is_some_and(|&next| search.longest + 1 >= next) {
                    break;
                }
                if bytes.get(at + search.longest) == Some(beyond) {
                    let len = common_prefix(&bytes[at..], search.wanted);
                    if len > search.longest {
                        search.longest = len;
                        (search.found)(at, len);
                    }
                }
                at = earlier as usize;
            }
        }
    }
}
