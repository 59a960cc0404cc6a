//! Encodes a chunk by the plan of least cost. [`block`] picks each block's codec.

mod block;
mod probe;

use crate::{Info, Options, Result};
use block::{BlockSelector, Contest};
use hydra_codecs::{CodecRow, Occasion, SplitLzEncoder, id};
use hydra_filters::{Filter, FilterRow};
use hydra_format::{BlockHeader, Entry};
use hydra_model::{Cost, Cycles, Unit, Work};
use hydra_plan::{Planner, Request, Segment};
use hydra_search::{Block, Level};

/// One thread's reusable memory. No choice depends on the chunks before.
#[derive(Default)]
pub struct Selector {
    planner: Planner<SplitLzEncoder>,
    filtered: Vec<u8>,
    attempt: Vec<u8>,
    blocks: BlockSelector,
}

/// A chunk that has been written.
pub struct Encoded {
    pub entry: Entry,
    pub info: Info,
}

/// What some blocks add up to.
#[derive(Default)]
struct Tally {
    cost: Cost,
    cycles: Cycles,
    info: Info,
}

impl Selector {
    /// Writes `raw`, which is not empty, to `out` as the chunk of least cost: that of a plan, or the plain copy.
    pub fn encode_chunk(&mut self, raw: &[u8], options: &Options, out: &mut Vec<u8>) -> Result<Encoded> {
        let (plans, codecs) = (self.plans(raw, options), shortlist(options, raw.len()));
        let contest = Contest { codecs: &codecs, level: Level::of(options.level), pricing: options.pricing() };
        let plain_len = 1 + raw.len();
        let mut least_cost = options.pricing().cost(plain_len, &Work::of(&[(Unit::RawByte, raw.len())]));
        let mut best = None;
        let mut reported = 0;
        for (index, plan) in plans.iter().enumerate() {
            let tally = self.attempt(raw, plan, contest, |position| {
                let done = (index * raw.len() + position) / plans.len();
                options.report(done - std::mem::replace(&mut reported, done))
            })?;
            // `compress_bound` relies on the length, whatever a machine may charge for a copy.
            if tally.cost <= least_cost && self.attempt.len() <= plain_len {
                (least_cost, best) = (tally.cost, Some(tally));
                std::mem::swap(out, &mut self.attempt);
            }
        }
        let Tally { cycles, mut info, .. } = match best {
            Some(tally) => tally,
            None => {
                let whole = Segment { start: 0, end: raw.len(), filter: Filter::None, stride: 1 };
                let tally = self.attempt(raw, &[whole], Contest { codecs: &[], ..contest }, |_| Ok(()))?;
                std::mem::swap(out, &mut self.attempt);
                tally
            }
        };
        let entry = Entry::seal(raw.len(), out);
        info.add_chunk(entry.header, cycles, options.machine.model());
        Ok(Encoded { entry, info })
    }

    /// The ways to cut `raw` into filtered blocks that are worth encoding. They do not depend on the codecs.
    fn plans(&mut self, raw: &[u8], options: &Options) -> Vec<Vec<Segment>> {
        let allowed = &|row: &FilterRow| options.filters.contains(row.id);
        let request = Request { level: Level::of(options.level), pricing: options.pricing(), allowed };
        let mut plans = vec![self.planner.plan(raw, &request)];
        if request.level.exhaustive && has_filters(&plans[0]) {
            plans.push(self.planner.plan(raw, &Request { allowed: &|_| false, ..request }));
        }
        plans
    }

    /// Encodes the blocks of `plan` into `self.attempt`, telling `progress` where each ends.
    fn attempt(
        &mut self,
        raw: &[u8],
        plan: &[Segment],
        contest: Contest<'_>,
        mut progress: impl FnMut(usize) -> Result<()>,
    ) -> Result<Tally> {
        let chunk = if has_filters(plan) { apply_filters(raw, plan, &mut self.filtered) } else { raw };
        let (pricing, mut tally) = (contest.pricing, Tally::default());
        self.attempt.clear();
        self.blocks.start_chunk(contest);
        for &Segment { start, end, ref filter, stride } in plan {
            let block = Block { chunk, start, end, stride };
            let (params, raw_len, last) = (&filter.params(), end - start, end == raw.len());
            let mut header =
                BlockHeader { codec: id::RAW, filter: filter.id(), params, raw_len, payload_len: raw_len, last };
            let mut work = self.blocks.encode(&block, contest, &mut header, &mut self.attempt);
            work += &filter.work(raw_len);
            tally.cost += pricing.cost(header.stored_len(), &work);
            tally.cycles = tally.cycles + pricing.machine.cycles(&work);
            tally.info.add_block(header.codec, raw_len);
            progress(end)?;
        }
        Ok(tally)
    }
}

/// The codecs that are worth their encode time. The plain copy competes in any case.
fn shortlist(options: &Options, chunk_len: usize) -> Vec<&'static CodecRow> {
    let (level, allowed) = (Level::of(options.level), &|id| options.codecs.contains(id));
    let occasion = Occasion { level, chunk_len, machine: options.machine.model(), allowed };
    options
        .codecs
        .rows()
        .filter(|row| row.id != id::RAW && (level.exhaustive || (row.worth_a_trial)(&occasion)))
        .collect()
}

fn has_filters(plan: &[Segment]) -> bool {
    plan.iter().any(|segment| segment.filter != Filter::None)
}

fn apply_filters<'a>(raw: &[u8], plan: &[Segment], filtered: &'a mut Vec<u8>) -> &'a [u8] {
    filtered.resize(raw.len(), 0);
    for &Segment { start, end, ref filter, .. } in plan {
        filter.apply(&raw[start..end], start, &mut filtered[start..end]);
    }
    filtered
}
