//! Prose and markup.

use crate::Rng;

struct Vocabulary(Vec<String>);

impl Vocabulary {
    fn new(rng: &mut Rng, words: usize) -> Self {
        const ONSETS: [&str; 24] = [
            "t", "s", "", "r", "n", "th", "l", "d", "h", "m", "w", "c", "f", "b", "p", "g", "st", "v", "sh", "k", "pr",
            "ch", "j", "qu",
        ];
        const VOWELS: [&str; 10] = ["e", "a", "o", "i", "u", "ea", "ou", "y", "ee", "ai"];
        const ENDINGS: [&str; 10] = ["", "s", "n", "d", "r", "t", "ng", "ly", "ll", "nt"];
        let word = |rank: usize| {
            let mut word = String::new();
            for _ in 0..=rng.below(1 + (rank + 1).ilog2() as usize / 4) {
                word += ONSETS[rng.below(ONSETS.len()).min(rng.below(ONSETS.len()))];
                word += VOWELS[rng.rank(VOWELS.len())];
            }
            word + ENDINGS[rng.rank(ENDINGS.len())]
        };
        Self((0..words).map(word).collect())
    }

    /// A word, which is often one of the few that tend to follow `previous`.
    fn after(&self, previous: usize, rng: &mut Rng) -> usize {
        if rng.one_in(3) {
            rng.rank(self.0.len())
        } else {
            Rng::new((previous * 8 + rng.rank(7)) as u64).rank(self.0.len())
        }
    }

    fn phrase(&self, rng: &mut Rng, words: usize) -> String {
        let mut word = rng.rank(self.0.len());
        let mut phrase = self.0[word].clone();
        for _ in 1..words {
            word = self.after(word, rng);
            phrase += if rng.one_in(12) { ", " } else { " " };
            phrase += &self.0[word];
        }
        phrase
    }
}

pub(crate) fn prose(rng: &mut Rng, len: usize) -> Vec<u8> {
    let vocabulary = Vocabulary::new(rng, (len / 16).clamp(255, 16_383));
    let mut out = String::new();
    while out.len() < len {
        let words = rng.between(4, 24);
        let mut sentence = vocabulary.phrase(rng, words);
        sentence[..1].make_ascii_uppercase();
        out += &sentence;
        out += if rng.one_in(5) { ".\n\n" } else { ". " };
    }
    out.into_bytes()
}

pub(crate) fn markup(rng: &mut Rng, len: usize) -> Vec<u8> {
    let vocabulary = Vocabulary::new(rng, (len / 64).clamp(255, 4095));
    let names = &vocabulary.0[100..];
    let mut out = String::from("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n");
    let mut id = rng.below(5000);
    while out.len() < len {
        id += 1 + rng.rank(3);
        let kind = rng.rank(15);
        out += &format!("<{} id=\"{id}\" parent=\"{}\">\n", names[kind], vocabulary.phrase(rng, 1));
        for field in 0..4 + kind % 7 {
            let words = rng.between(1, 5);
            let value = match (kind + field) % 4 {
                _ if rng.one_in(8) => continue,
                0 => format!("{}.{}", rng.rank(511), rng.rank(7)),
                1 => vocabulary.phrase(rng, words),
                2 => format!("art/{}/{}.png", names[kind], names[rng.rank(127)]),
                _ => rng.one_in(5).to_string(),
            };
            out += &format!("    <{0}>{value}</{0}>\n", names[16 + kind * 5 + field]);
        }
        out += &format!("</{}>\n", names[kind]);
    }
    out.into_bytes()
}
