//! Encodes some bytes by each plan that could be the cheapest, and keeps the one that is.

use super::block::{BlockSelector, Contest};
use super::parts;
use crate::{Base, CodecSet, Info, Options, Result, memory};
use hydra_codecs::{SpareThreads, SplitLzEncoder, id};
use hydra_filters::{Filter, FilterRow};
use hydra_format::BlockHeader;
use hydra_model::{Cost, Cycles, Unit, Work};
use hydra_patch::Part;
use hydra_plan::{Plan, Planner, Request, Segment};
use hydra_search::{Block, Level, Repeat, RepeatFinder};

const ROOM_FOR_HEADERS: usize = 64;
/// The planner's trials may be out by one part in so many of what the filtered blocks cost.
const TRIAL_ERROR: u64 = 64;
/// A loss of one part in so many of a chunk's cost is not worth a second encode.
const HARMLESS: u64 = 512;

/// Fewer bytes do not repay starting a thread.
pub const LEAST_SHARED: usize = 256 << 10;

/// One thread's reusable memory.
#[derive(Default)]
pub struct PlanSelector {
    /// The threads that may help, which change no byte.
    pub spare: SpareThreads,
    planner: Planner<SplitLzEncoder>,
    raw_repeats: RepeatFinder,
    filtered: Vec<u8>,
    filtered_repeats: RepeatFinder,
    attempt: Vec<u8>,
    blocks: BlockSelector,
}

/// What some blocks add up to.
#[derive(Default)]
pub struct Tally {
    pub cost: Cost,
    /// The part of that which is in filtered blocks.
    filtered_cost: Cost,
    pub cycles: Cycles,
    pub info: Info,
}

impl PlanSelector {
    /// Writes the cheapest blocks for `raw`: filtered, unfiltered or the plain copy. It has `parts` if it is a script.
    pub fn encode_blocks(
        &mut self,
        raw: &[u8],
        parts: &[Part],
        options: &Options,
        progress: &mut dyn FnMut(usize) -> Result<()>,
        out: &mut Vec<u8>,
    ) -> Result<Tally> {
        let (level, dictionary) = (Level::of(options.level), options.base.as_ref().and_then(Base::prepared));
        let contest = Contest { codecs: options.allowed_codecs(), level, pricing: options.pricing(), dictionary };
        self.raw_repeats.find(raw, contest.level);
        let filters = options.allowed_filters();
        let allowed = &|row: &FilterRow| filters.contains(row.id);
        let plan = self.plan(raw, parts, contest, options, allowed);
        let mut best = self.attempt(raw, &plan.segments, contest, progress)?;
        std::mem::swap(out, &mut self.attempt);
        // The planner does not know what a dictionary would do for the bytes as they are.
        let is_exhaustive = level.exhaustive || dictionary.is_some() && raw.len() <= hydra_codecs::DICTIONARY_REACH;
        let unfiltered = (has_filters(&plan.segments) && (is_exhaustive || self.is_in_doubt(&plan, &best, raw.len())))
            .then(|| self.plan(raw, parts, contest, options, &|_| false));
        let request = request(contest, options, self.raw_repeats.latest(), allowed);
        let headerless = parts.is_empty().then(|| self.planner.rival(raw, &plan, &request)).flatten();
        let unfiltered =
            unfiltered.filter(|plan| headerless.as_ref().is_none_or(|other| other.segments != plan.segments));
        for rival in [unfiltered, headerless].into_iter().flatten() {
            let tally = self.attempt(raw, &rival.segments, contest, |_| options.report(0))?;
            if tally.cost <= best.cost {
                best = tally;
                std::mem::swap(out, &mut self.attempt);
            }
        }
        // `compress_bound` relies on the length, whatever a machine may charge for a copy.
        let plain_len = 1 + raw.len();
        if out.len() > plain_len
            || best.cost > contest.pricing.cost(plain_len, &Work::of(&[(Unit::RawByte, raw.len())]))
        {
            let whole = Segment { start: 0, end: raw.len(), filter: Filter::None, stride: 1 };
            best =
                self.attempt(raw, &[whole], Contest { codecs: CodecSet::matching(|_| false), ..contest }, |_| Ok(()))?;
            std::mem::swap(out, &mut self.attempt);
        }
        Ok(best)
    }

    /// The filtered chunk's memory, which is free between chunks.
    pub fn spare_buffer(&mut self) -> &mut Vec<u8> {
        &mut self.filtered
    }

    /// A plan does not depend on the codecs, so allowing more of them changes only the choice for each block.
    fn plan(
        &mut self,
        raw: &[u8],
        parts: &[Part],
        contest: Contest<'_>,
        options: &Options,
        allowed: &dyn Fn(&FilterRow) -> bool,
    ) -> Plan {
        let request = request(contest, options, self.raw_repeats.latest(), allowed);
        match parts {
            [] | [_] => self.planner.plan(raw, &request),
            _ => parts::plan(&mut self.planner, raw, parts, &request),
        }
    }

    /// Whether the filters of `plan` may have lost what they seemed to save: trials err, and see no far matches.
    fn is_in_doubt(&self, plan: &Plan, tally: &Tally, len: usize) -> bool {
        let broken = u128::from(tally.cost.in_steps(1)) * self.filtered_repeats.broken() as u128 / len as u128;
        u128::from(plan.saving + tally.cost.in_steps(1) / HARMLESS)
            < broken + u128::from(tally.filtered_cost.in_steps(1) / TRIAL_ERROR)
    }

    /// Encodes the blocks of `plan` into `self.attempt`, telling `progress` the length of each.
    fn attempt(
        &mut self,
        raw: &[u8],
        plan: &[Segment],
        contest: Contest<'_>,
        mut progress: impl FnMut(usize) -> Result<()>,
    ) -> Result<Tally> {
        let (mut chunk, mut repeats) = (raw, self.raw_repeats.latest());
        if has_filters(plan) {
            chunk = apply_filters(raw, plan, &mut self.filtered)?;
            repeats = self.filtered_repeats.find_again(chunk, repeats, contest.level);
        }
        let (pricing, mut tally) = (contest.pricing, Tally::default());
        self.attempt.clear();
        memory::reserve(&mut self.attempt, raw.len() + ROOM_FOR_HEADERS)?;
        self.blocks.start_chunk(contest, repeats);
        let blocks: Vec<_> =
            plan.iter().map(|&Segment { start, end, stride, .. }| Block { chunk, start, end, stride }).collect();
        let mut told_ahead = None;
        for (index, &Segment { start, end, ref filter, .. }) in plan.iter().enumerate() {
            if told_ahead.is_none() && end < raw.len() && raw.len() - start >= LEAST_SHARED && self.spare.any() {
                told_ahead = Some(self.blocks.encode_ahead(&blocks[index..], contest, &self.spare, &mut progress)?);
            }
            let (params, raw_len, last) = (&filter.params(), end - start, end == raw.len());
            let mut header =
                BlockHeader { codec: id::RAW, filter: filter.id(), params, raw_len, payload_len: raw_len, last };
            let mut work = self.blocks.encode(&blocks[index], filter, contest, &mut header, &mut self.attempt)?;
            work += &filter.work(raw_len);
            let cost = pricing.cost(header.stored_len(), &work);
            tally.cost += cost;
            tally.filtered_cost += if *filter == Filter::None { Cost::default() } else { cost };
            tally.cycles = tally.cycles + pricing.machine.cycles(&work);
            tally.info.add_block(header.codec, raw_len);
            progress(if let Some(1..) = told_ahead { 0 } else { raw_len })?;
        }
        Ok(tally)
    }
}

fn request<'a>(
    Contest { level, pricing, .. }: Contest<'a>,
    options: &Options,
    repeats: &'a [Repeat],
    allowed: &'a dyn Fn(&FilterRow) -> bool,
) -> Request<'a> {
    Request { level, pricing, repeats, content: options.content.map(|content| content.0), allowed }
}

fn has_filters(plan: &[Segment]) -> bool {
    plan.iter().any(|segment| segment.filter != Filter::None)
}

fn apply_filters<'a>(raw: &[u8], plan: &[Segment], filtered: &'a mut Vec<u8>) -> Result<&'a [u8]> {
    filtered.truncate(raw.len());
    memory::reserve(filtered, raw.len() - filtered.len())?;
    for &Segment { start, end, ref filter, .. } in plan {
        // It grows by a block at a time, which is then still in the cache.
        filtered.resize(filtered.len().max(end), 0);
        filter.apply(&raw[start..end], start, &mut filtered[start..end]);
    }
    Ok(filtered)
}
