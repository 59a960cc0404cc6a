//! One run over the inputs, which writes their pack.

use super::input::Input;
use super::plan::Plan;
use super::reuse::{Old, Recipe};
use crate::checked::CheckedSelector;
use crate::inspect::add_chunk;
use crate::pack::output::Output;
use crate::select::Encoded;
use crate::threads::{Job, Pipeline};
use crate::{Decompressor, Error, Info, Options, Result};
use hydra_codecs::Decoders;
use hydra_format::pack::{Item, Key, Place};
use hydra_format::{Chunk, Entry};
use std::collections::HashMap;
use std::io::Write;

/// What went into a pack.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The files and empty folders.
    pub entries: u64,
    /// The sstb of its chunks.
    pub sstb: u32,
    /// Its totals, as [`Reader::inspect`](crate::pack::Reader::inspect) gives them on the machine of the options.
    pub info: Info,
    /// How many of its chunks were copied from an older pack.
    pub reused_chunks: u64,
}

struct ChunkJob {
    options: Options,
    recipe: Recipe,
    raw: Vec<u8>,
    /// The group that this chunk ends.
    ends: Option<usize>,
    key: Option<Key>,
    /// Set while `stored` holds a chunk of the older pack.
    old: Option<Entry>,
    stored: Vec<u8>,
    encoded: Result<Encoded>,
}

#[derive(Default)]
struct Tools {
    selector: CheckedSelector,
    decompressor: Decompressor,
    codecs: Decoders,
    decoded: Vec<u8>,
}

impl ChunkJob {
    fn key(&mut self) -> Key {
        *self.key.get_or_insert_with(|| self.recipe.key(&self.raw))
    }

    /// The old chunk, unless it is damaged or holds other bytes.
    fn adopt(&self, tools: &mut Tools) -> Option<Encoded> {
        let entry = self.old.filter(|entry| entry.header.raw_len == self.raw.len())?;
        let (chunk, mut info) = (Chunk::listed(entry, &self.stored, 0).ok()?, Info::default());
        add_chunk(&mut info, &chunk, &mut tools.codecs, self.options.machine.model(), &mut |_| Ok(())).ok()?;
        if self.options.verify {
            tools.decompressor.decode_to_vec(&chunk, &mut tools.decoded).ok().filter(|()| tools.decoded == self.raw)?;
        }
        Some(Encoded { entry, info })
    }
}

impl Job for ChunkJob {
    type Context = Tools;

    fn run(&mut self, tools: &mut Tools) {
        self.key();
        self.encoded = match self.adopt(tools) {
            Some(adopted) => self.options.report(self.raw.len()).map(|()| adopted),
            None => {
                self.old = None;
                tools.selector.encode_chunk(&self.raw, &self.options, &mut self.stored)
            }
        };
    }
}

struct Pass<'p, 'a, W: Write> {
    plan: &'p Plan,
    options: &'p Options,
    recipe: Recipe,
    old: Option<&'p mut Old<'a>>,
    pipeline: Pipeline<ChunkJob>,
    output: Output<W>,
    places: Vec<Place>,
    /// The groups of one chunk. Different files can add up to the same group, which a merge would store once.
    places_by_key: HashMap<Key, Place>,
    summary: Summary,
}

pub fn write(
    inputs: &[Input<'_>],
    plan: &Plan,
    options: &Options,
    old: Option<&mut Old<'_>>,
    writer: impl Write,
) -> Result<Summary> {
    let mut pass = Pass {
        plan,
        options,
        recipe: Recipe::of(options),
        old,
        pipeline: Pipeline::new(options.threads),
        output: Output::new(writer)?,
        places: vec![Place::default(); plan.groups.len()],
        places_by_key: HashMap::new(),
        summary: Summary { entries: inputs.len() as u64, sstb: options.sstb, info: Info::default(), reused_chunks: 0 },
    };
    let copies =
        inputs.iter().map(|input| input.len).sum::<u64>() - plan.groups.iter().map(|group| group.len).sum::<u64>();
    options.report_bytes(copies)?;
    for group in plan.order() {
        let (mut raw, mut left) = (Vec::new(), plan.groups[group].len);
        for &member in &plan.groups[group].members {
            let mut reading = inputs[member].read(plan.hashes.get(&member).copied())?;
            while reading.left > 0 {
                reading.append(options.chunk_size as u64, &mut raw)?;
                if raw.len() == options.chunk_size || raw.len() as u64 == left {
                    left -= raw.len() as u64;
                    raw = pass.submit(raw, (left == 0).then_some(group))?;
                }
            }
        }
    }
    while pass.write_oldest()?.is_some() {}

    let Pass { output, places, mut summary, .. } = pass;
    let entry = |index: usize| {
        let (place, start) = plan.homes[index].map_or_else(Default::default, |(group, start)| (places[group], start));
        (&*inputs[index].name, Item { kind: inputs[index].kind, len: inputs[index].len, start, place })
    };
    let len = output.finish(inputs.len(), entry, options.threads)?;
    summary.info.add_framing(1, len - summary.info.compressed_bytes());
    Ok(summary)
}

impl<W: Write> Pass<'_, '_, W> {
    /// Queues a chunk, and returns an empty buffer for the next.
    fn submit(&mut self, raw: Vec<u8>, ends: Option<usize>) -> Result<Vec<u8>> {
        let (spare, stored) = if self.pipeline.is_full() { self.write_oldest()? } else { None }.unwrap_or_default();
        let (options, encoded) = (self.options.clone(), Err(Error::Cancelled));
        let mut job = ChunkJob { options, recipe: self.recipe, raw, ends, key: None, old: None, stored, encoded };
        if let Some(old) = &mut self.old {
            job.old = old.fetch(job.key(), &mut job.stored)?;
        }
        self.pipeline.push(job);
        Ok(spare)
    }

    /// Returns the job's buffers.
    fn write_oldest(&mut self) -> Result<Option<(Vec<u8>, Vec<u8>)>> {
        let Some(mut job) = self.pipeline.pop() else { return Ok(None) };
        let (key, encoded) = (job.key(), job.encoded?);
        let whole = job.ends.filter(|&group| self.plan.groups[group].len == job.raw.len() as u64);
        if let Some((group, &place)) = whole.zip(self.places_by_key.get(&key)) {
            self.places[group] = place;
        } else {
            self.output.add_chunk(&job.stored, encoded.entry, key)?;
            self.summary.info += &encoded.info;
            self.summary.reused_chunks += u64::from(job.old.is_some());
            if let Some(group) = job.ends {
                self.places[group] = self.output.end_group();
            }
            self.places_by_key.extend(whole.map(|group| (key, self.places[group])));
        }
        job.raw.clear();
        Ok(Some((job.raw, job.stored)))
    }
}
