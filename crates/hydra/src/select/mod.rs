//! The selector: candidates, their cost `J = bytes + lambda * cycles`, and the minimum.

mod probe;
mod shortlist;

use crate::options::MAX_LEVEL;
use crate::{Info, Options, Result};
use hydra_codecs::{Codecs, Job, id};
use hydra_filters::{Filter, FilterSet, Planner, Request, Segment};
use hydra_format::{BlockHeader, Entry};
use hydra_model::{Cost, Cycles, Unit, Work};
use probe::Probe;
use shortlist::Shortlist;

/// One thread's reusable memory. No choice depends on the chunks before.
#[derive(Default)]
pub struct Selector {
    planner: Planner,
    filtered: Vec<u8>,
    attempt: Vec<u8>,
    blocks: BlockSelector,
}

#[derive(Default)]
struct BlockSelector {
    codecs: Codecs,
    probe: Probe,
    best_payload: Vec<u8>,
    payload: Vec<u8>,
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

impl BlockSelector {
    /// Appends the block in the codec of least cost. `header` starts as that of the plain copy.
    fn encode(
        &mut self,
        job: &Job<'_>,
        shortlist: &Shortlist,
        header: &mut BlockHeader<'_>,
        out: &mut Vec<u8>,
    ) -> Work {
        let cost =
            |payload_len, work: &Work| job.pricing.cost(BlockHeader { payload_len, ..*header }.stored_len(), work);
        let plain_work = Work::of(&[(Unit::RawByte, header.raw_len)]);
        let mut best = (cost(header.raw_len, &plain_work), id::RAW, plain_work);
        let mut is_noise = None;
        for candidate in shortlist.candidates() {
            let Some(codec) = self.codecs.get(candidate.id) else { continue };
            let cannot_win = candidate.bounded && cost(1, &codec.least_work(header.raw_len)) >= best.0;
            if cannot_win || candidate.probed && *is_noise.get_or_insert_with(|| self.probe.is_noise(job)) {
                continue;
            }
            self.payload.clear();
            let Some(work) = codec.encode(job, &mut self.payload) else { continue };
            let cost = cost(self.payload.len(), &work);
            if cost < best.0 {
                best = (cost, candidate.id, work);
                std::mem::swap(&mut self.payload, &mut self.best_payload);
            }
        }
        let (_, codec, work) = best;
        let payload = if codec == id::RAW { job.block() } else { &self.best_payload };
        (header.codec, header.payload_len) = (codec, payload.len());
        header.write(out);
        out.extend_from_slice(payload);
        work
    }

    fn start_chunk(&mut self, shortlist: &Shortlist) {
        self.probe.start_chunk();
        for candidate in shortlist.candidates() {
            if let Some(codec) = self.codecs.get(candidate.id) {
                codec.start_chunk();
            }
        }
    }
}

impl Selector {
    /// Writes `raw`, which is not empty, to `out` as the chunk of least cost: that of a plan, or the plain copy.
    pub fn encode_chunk(&mut self, raw: &[u8], options: &Options, out: &mut Vec<u8>) -> Result<Encoded> {
        let (plans, shortlist) = (self.plans(raw, options), Shortlist::new(options, raw.len()));
        let plain_len = 1 + raw.len();
        let mut least_cost = options.pricing().cost(plain_len, &Work::of(&[(Unit::RawByte, raw.len())]));
        let mut best = None;
        let mut reported = 0;
        for (index, plan) in plans.iter().enumerate() {
            let tally = self.attempt(raw, plan, &shortlist, options, |position| {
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
                let tally = self.attempt(raw, &[whole], &Shortlist::default(), options, |_| Ok(()))?;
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
        let request =
            Request { level: options.level, pricing: options.pricing(), allowed: options.filters.for_planner() };
        let mut plans = vec![self.planner.plan(raw, &request)];
        if options.level == MAX_LEVEL && has_filters(&plans[0]) {
            plans.push(self.planner.plan(raw, &Request { allowed: FilterSet::NONE, ..request }));
        }
        plans
    }

    /// Encodes the blocks of `plan` into `self.attempt`, telling `progress` where each ends.
    fn attempt(
        &mut self,
        raw: &[u8],
        plan: &[Segment],
        shortlist: &Shortlist,
        options: &Options,
        mut progress: impl FnMut(usize) -> Result<()>,
    ) -> Result<Tally> {
        let chunk = if has_filters(plan) { apply_filters(raw, plan, &mut self.filtered) } else { raw };
        let (pricing, mut tally) = (options.pricing(), Tally::default());
        self.attempt.clear();
        self.blocks.start_chunk(shortlist);
        for &Segment { start, end, ref filter, stride } in plan {
            let job = Job { chunk, start, end, level: options.level, pricing, stride };
            let (params, raw_len, last) = (&filter.params(), end - start, end == raw.len());
            let mut header =
                BlockHeader { codec: id::RAW, filter: filter.id(), params, raw_len, payload_len: raw_len, last };
            let mut work = self.blocks.encode(&job, shortlist, &mut header, &mut self.attempt);
            work += &filter.work(raw_len);
            tally.cost += pricing.cost(header.stored_len(), &work);
            tally.cycles = tally.cycles + pricing.machine.cycles(&work);
            tally.info.add_block(header.codec, raw_len);
            progress(end)?;
        }
        Ok(tally)
    }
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
