//! A chunk of a patch: the script that is cheapest in a quick trial, as ordinary blocks.

use super::plans::{PlanSelector, Tally};
use crate::{Base, CodecSet, Options, Result};
use hydra_format::PatchHeader;
use hydra_model::{Cost, Work};
use hydra_patch::{Differ, Script};
use hydra_search::Level;
use hydra_simd::{Cpu, crc32};

/// The shortest covers that a script may have: all, those that cannot be chance, or none.
const LEAST_COVERS: [usize; 3] = [0, 256, usize::MAX];
/// A script needs no rival if it is so many times shorter than its chunk.
const BEYOND_DOUBT: usize = 64;

/// One thread's reusable memory.
#[derive(Default)]
pub struct Patcher {
    differ: Differ,
    script: Script,
}

impl Patcher {
    /// Writes the blocks of the script that makes `raw` of `old`.
    pub fn encode(
        &mut self,
        selector: &mut PlanSelector,
        raw: &[u8],
        old: &Base,
        options: &Options,
        out: &mut Vec<u8>,
    ) -> Result<(PatchHeader, Tally)> {
        let (Self { differ, script }, level, (old, anchors)) = (self, Level::of(options.level), old.anchored()?);
        differ.compare(raw, old, &anchors, level)?;
        differ.write(raw, LEAST_COVERS[0], script)?;
        if script.streams_len > 0 && script.bytes.len() > raw.len() / BEYOND_DOUBT {
            // The finder takes all new bytes to cost the same. Where they are cheap, its covers may not pay.
            let trial = options.clone().level(level.trial).codecs(CodecSet::native());
            let (mut best, mut tried) = ((Cost::MAX, 0), None);
            for least in LEAST_COVERS {
                let left_out = differ.bytes_in_covers_below(least);
                if tried.replace(left_out) != Some(left_out) {
                    differ.write(raw, least, script)?;
                    let tally = selector.encode_blocks(
                        &script.bytes,
                        &script.parts,
                        &trial,
                        &mut |_| options.report(0),
                        out,
                    )?;
                    best = best.min((tally.cost + options.pricing().cost(0, &work_of(raw, script)), least));
                }
            }
            differ.write(raw, best.1, script)?;
        }

        // Progress is told in bytes of the chunk.
        let (script_len, mut done, mut told) = (script.bytes.len(), 0, 0);
        let mut progress = |newly_done: usize| {
            done += newly_done as u64;
            let share = (done * raw.len() as u64 / script_len as u64) as usize;
            options.report(share - std::mem::replace(&mut told, share))
        };
        let mut tally = selector.encode_blocks(&script.bytes, &script.parts, options, &mut progress, out)?;
        tally.cycles = tally.cycles + options.machine.model().cycles(&work_of(raw, script));
        Ok((PatchHeader { script_len, streams_len: script.streams_len, crc: crc32(Cpu::best(), 0, raw) }, tally))
    }
}

fn work_of(raw: &[u8], script: &Script) -> Work {
    Work::of_patch(raw.len(), script.streams_len)
}
