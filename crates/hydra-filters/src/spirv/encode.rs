//! Chooses the code of each word.

use super::grammar::{HEADER_WORDS, MAGIC, instruction_len, is_id, result_at};
use crate::kernels::codes::{BIAS, HEAD, LEAP_BITS, NEAR, OPCODE_BITS, RESULT};

/// An id further from the last result is likely to be a type, constant or variable, which repeats as it is.
const MAX_DISTANCE: u32 = 64;
/// The same for the type of a constant or variable, which is often declared just before it.
const MAX_TYPE_DISTANCE: u32 = 4;
/// So many instructions in a row are taken for a module whose start is not in the block.
const PROOF: usize = 4;

/// Gives `emit` the code of each word of `raw`, and with an escape the word.
pub(super) fn each_code(raw: &[u8], emit: impl FnMut(u16, Option<u32>)) {
    let (mut words, mut coder, mut in_step) = (raw.as_chunks().0, Coder { last: 0, emit }, false);
    while let Some(&head) = words.first() {
        let head = u32::from_le_bytes(head);
        let len = instruction_len(head).filter(|&len| len <= words.len() && (in_step || starts_instructions(words)));
        let taken = len.unwrap_or(if head == MAGIC { HEADER_WORDS.min(words.len()) } else { 1 });
        match len {
            Some(_) => coder.instruction(head, &words[1..taken]),
            None => words[..taken].iter().for_each(|&word| coder.number(u32::from_le_bytes(word))),
        }
        (words, in_step) = (&words[taken..], len.is_some() || head == MAGIC);
    }
}

fn starts_instructions(words: &[[u8; 4]]) -> bool {
    (0..PROOF).try_fold(0, |at, _| Some(at + instruction_len(u32::from_le_bytes(*words.get(at)?))?)).is_some()
}

struct Coder<F> {
    /// What the decoder takes for the last result id.
    last: u16,
    emit: F,
}

impl<F: FnMut(u16, Option<u32>)> Coder<F> {
    fn instruction(&mut self, head: u32, operands: &[[u8; 4]]) {
        let (opcode, len) = (head as u16, (head >> 16) as u16);
        match opcode < 1 << OPCODE_BITS && len < NEAR >> OPCODE_BITS {
            true => (self.emit)(HEAD | len << OPCODE_BITS | opcode, None),
            false => (self.emit)(HEAD, Some(head)),
        }
        let result = result_at(opcode);
        for (at, &word) in (1..).zip(operands) {
            let word = u32::from_le_bytes(word);
            if at == result {
                self.result(word);
            } else if at < result && matches!(opcode, 41..=52 | 59) {
                self.id(word, MAX_TYPE_DISTANCE);
            } else if at > result && is_id(opcode, at - result - 1) {
                self.id(word, MAX_DISTANCE);
            } else {
                self.number(word);
            }
        }
    }

    fn number(&mut self, word: u32) {
        if word < NEAR.into() { (self.emit)(word as u16, None) } else { (self.emit)(HEAD, Some(word)) }
    }

    /// The field that leads from the last result to `word`, if one does.
    fn distance(&self, word: u32) -> Option<u16> {
        Some(u16::try_from(word).ok()?.wrapping_sub(self.last).wrapping_add(BIAS)).filter(|&field| field < NEAR)
    }

    fn id(&mut self, word: u32, reach: u32) {
        match self.distance(word).filter(|_| word.abs_diff(self.last.into()) <= reach || word >= NEAR.into()) {
            Some(field) => (self.emit)(NEAR | field, None),
            None => self.number(word),
        }
    }

    fn result(&mut self, word: u32) {
        if let Some(field) = self.distance(word) {
            self.last = word as u16;
            return (self.emit)(RESULT | field, None);
        }
        let leap = (word as u16).wrapping_sub(self.last) >> LEAP_BITS;
        self.last = self.last.wrapping_add(leap << LEAP_BITS);
        (self.emit)(HEAD | leap, Some(word));
    }
}
