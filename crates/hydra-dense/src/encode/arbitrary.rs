//! Valid payloads that the encoder would never choose, with which tests reach every part of the format.

use super::choose::Candidate;
use super::emit::Sequence;
use super::trials::Trials;
use crate::header::{Header, LEAST_TABLE_BITS};
use crate::literals::contexts::{CONTEXTS, NARROW};
use crate::odds::PACES;
use crate::style::{FEW, MANY, PAIR, Style};
use crate::tokens::{Cue, MIN_MATCH};
use hydra_simd::Vectors;

impl<V: Vectors> Trials<'_, V> {
    /// A candidate in which `dice` has made each choice.
    pub fn arbitrary(&self, mut header: Header, dice: &mut dyn FnMut(usize) -> usize) -> Candidate {
        let count = [PAIR, FEW, MANY][dice(3)];
        let ids: Vec<_> = (0..count).map(|_| dice(if count == PAIR { NARROW } else { CONTEXTS.len() }) as u8).collect();
        header = self.restyled(&header, &ids, LEAST_TABLE_BITS + dice(4) as u8);
        if count == PAIR {
            header.style = Style::of(&ids, 0);
        }
        if let Some(kept) = self.kept {
            (header.keeps_tokens, header.keeps_literals) = (dice(2) == 1, dice(2) == 1);
            header.style = if header.keeps_literals { kept.style } else { header.style };
        }
        (header.cue, header.scale) = (Cue::ALL[dice(Cue::ALL.len())], 1 + dice(16) as u8);
        (header.token_pace, header.literal_pace) = (dice(PACES) as u8, dice(PACES) as u8);

        let (mut sequences, mut at, mut run, reluctance) = (Vec::new(), self.block.start, 0, 1 << dice(8));
        while at < self.block.end {
            let (matches, room) = (self.matches.at(at), (self.block.end - at) as u32);
            if matches.is_empty() || room < MIN_MATCH || dice(reluctance) > 0 {
                (at, run) = (at + 1, run + 1);
                continue;
            }
            let found = matches[dice(matches.len())];
            let len = (found.len.min(room) >> dice(2)).max(MIN_MATCH);
            sequences.push(Sequence { run: std::mem::take(&mut run), len, offset: found.offset });
            at += len as usize;
        }
        sequences.extend((run > 0).then_some(Sequence { run, len: 0, offset: 0 }));
        self.candidate(header, &sequences)
    }
}
