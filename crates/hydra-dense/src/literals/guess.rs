//! Guesses a literal from what followed the same six bytes last time.

use super::clues::latest;

/// The bytes that are hashed.
const KEY_LEN: u32 = 6;
const LONGEST_STREAK: u32 = 32;

pub struct Guesser<'a> {
    /// For each hash, the place of the last literal after such bytes. Empty if nothing is guessed.
    places: &'a mut [[u8; 4]],
    /// How far back the guesses come from.
    offset: usize,
    /// How many bytes before here equal those at that offset, or 0 if there is none.
    streak: u32,
}

impl<'a> Guesser<'a> {
    #[inline(always)]
    pub fn new(places: &'a mut [[u8; 4]]) -> Self {
        Self { places, offset: 0, streak: 0 }
    }

    /// A match has come between.
    #[inline(always)]
    pub fn interrupt(&mut self) {
        self.streak = 0;
    }

    /// The guess at the byte after `past`, whose `last` six bytes are given, and above it how sure that is.
    #[inline(always)]
    pub fn guess(&mut self, past: &[u8], last: u64) -> u16 {
        if self.places.is_empty() {
            return 0;
        }
        let (at, hash) = (past.len(), last.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - self.places.len().ilog2()));
        let place = u32::from_le_bytes(core::mem::replace(&mut self.places[hash as usize], (at as u32).to_le_bytes()));
        if self.streak > 0 && past[at - 1 - self.offset] == last as u8 {
            self.streak = (self.streak + 1).min(LONGEST_STREAK);
        } else if let Some(earlier) =
            past.get(..place as usize).filter(|earlier| (KEY_LEN as usize..at).contains(&earlier.len()))
            && latest(earlier) == last
        {
            let pairs = earlier.iter().rev().zip(past.iter().rev()).take(LONGEST_STREAK as usize);
            (self.offset, self.streak) =
                (at - earlier.len(), pairs.take_while(|(there, here)| there == here).count() as u32);
        } else {
            self.streak = 0;
            return 0;
        }
        let bits = self.streak.ilog2() - 1;
        u16::from_le_bytes([past[at - self.offset], (2 * bits + (self.streak >> bits)) as u8])
    }
}
