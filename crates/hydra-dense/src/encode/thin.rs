//! Leaves only the long matches of a parse, for a model of literals that does better than the short ones.

use super::emit::Sequence;
use hydra_search::Block;

/// `sequences` with literals in place of the matches that are shorter than `least`, and the others as long as can be.
pub fn thin(block: &Block<'_>, sequences: &[Sequence], least: u32) -> Vec<Sequence> {
    let repeats = |at: usize, offset: u32| {
        at.checked_sub(offset as usize).is_some_and(|from| block.chunk[from] == block.chunk[at])
    };
    let (mut thinned, mut literals) = (Vec::<Sequence>::new(), block.start..block.start);
    for (index, &Sequence { run, len, offset }) in sequences.iter().enumerate() {
        let (run, len) = if len < least { (run + len, 0) } else { (run, len) };
        literals.end += run as usize;
        if len == 0 && index + 1 < sequences.len() {
            continue;
        }
        if let Some(before) = thinned.last_mut() {
            let more = literals.clone().take_while(|&at| repeats(at, before.offset)).count();
            (before.len, literals.start) = (before.len + more as u32, literals.start + more);
        }
        let earlier = literals.clone().rev().take_while(|&at| len > 0 && repeats(at, offset)).count() as u32;
        let sequence = Sequence { run: literals.len() as u32 - earlier, len: len + earlier, offset };
        thinned.extend((sequence.run + sequence.len > 0).then_some(sequence));
        literals = literals.end + len as usize..literals.end + len as usize;
    }
    thinned
}
