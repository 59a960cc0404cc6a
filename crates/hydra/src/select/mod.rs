//! Encodes a chunk at the least cost: [`plans`] picks where its blocks end and their filters, and [`block`] each codec.

mod audition;
mod block;
mod parts;
mod patch;
mod plans;
mod screen;

pub use plans::LEAST_SHARED;

use crate::{Info, Options, Result};
use hydra_format::{BaseHeader, Entry};
use patch::Patcher;
use plans::PlanSelector;

/// One thread's reusable memory. No choice depends on the chunks before.
#[derive(Default)]
pub struct Selector {
    pub plans: PlanSelector,
    patcher: Option<Box<Patcher>>,
}

/// A chunk that has been written.
pub struct Encoded {
    pub entry: Entry,
    pub info: Info,
}

impl Selector {
    /// Writes `raw`, which is not empty, to `out` as the chunk of least cost.
    pub fn encode_chunk(&mut self, raw: &[u8], options: &Options, out: &mut Vec<u8>) -> Result<Encoded> {
        let (patch, mut best) = match options.base.as_ref().filter(|base| base.prepared().is_none()) {
            Some(old) => {
                let (patch, tally) =
                    self.patcher.get_or_insert_default().encode(&mut self.plans, raw, old, options, out)?;
                (Some(patch), tally)
            }
            None => (None, self.plans.encode_blocks(raw, &[], options, &mut |done| options.report(done), out)?),
        };
        if let Some(base) = &options.base {
            out.splice(..0, BaseHeader { hash: base.hash(), patch }.to_vec());
        }
        let entry = Entry::seal(raw.len(), out);
        best.info.add_chunk(entry.header, best.cycles, options.machine.model());
        Ok(Encoded { entry, info: best.info })
    }
}
