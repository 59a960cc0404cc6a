//! Joining packs without recompressing them.

use super::Reader;
use super::catalogue::{Catalogue, ListedChunk};
use super::lineage::settle;
use super::output::Output;
use crate::{Error, Result, memory};
use hydra_format::pack::{Item, Place};
use sha2::{Digest, Sha256};
use std::collections::HashMap;
use std::io::{Read, Seek, Write};

/// A group, by the number of its pack and its number there.
type GroupId = (usize, usize);

struct Found {
    name: Box<str>,
    item: Item,
    pack: usize,
    group: Option<usize>,
}

/// Writes one pack with the entries of all `packs`, in whichever order they come, and copies their chunks as they are.
///
/// A name that several have must be the same kind of entry with the same contents in each, or the error is
/// [`Error::BadEntry`]. A group that several have is stored once. The packs of a tree's
/// [`shards`](super::Builder::shards) merge into exactly the pack of that tree.
pub fn merge<R: Read + Seek>(packs: &mut [Reader<R>], writer: impl Write) -> Result<()> {
    let (mut entries, mut catalogues) = (Vec::new(), Vec::new());
    for (pack, reader) in packs.iter_mut().enumerate() {
        let keep = |name: &str, item, group| memory::push(&mut entries, Found { name: name.into(), item, pack, group });
        catalogues.push(Catalogue::check(&mut reader.store, keep)?);
    }
    let mut merger = Merger { packs, catalogues, first_alike: HashMap::new(), originals: HashMap::new() };
    // Which copy of a file is kept must not depend on the order of the packs.
    entries.sort_by(|one, other| one.name.cmp(&other.name).then_with(|| rank(&one.item).cmp(&rank(&other.item))));
    for pair in entries.windows(2).filter(|pair| pair[0].name == pair[1].name) {
        if !merger.are_equal(&pair[0], &pair[1])? {
            let (one, other) = (pair[0].pack.min(pair[1].pack) + 1, pair[0].pack.max(pair[1].pack) + 1);
            return Err(Error::bad_entry(
                &pair[0].name,
                format_args!("it differs between pack {one} and pack {other}"),
            ));
        }
    }
    entries.dedup_by(|later, earlier| later.name == earlier.name);
    settle(&mut entries, |entry| (&entry.name, entry.item.kind))?;

    let (mut output, mut places) = (Output::new(writer)?, HashMap::new());
    for entry in &mut entries {
        let Some(group) = merger.original(entry)? else { continue };
        entry.item.place = match places.get(&group) {
            Some(&place) => place,
            None => *places.entry(group).or_insert(merger.copy(group, &mut output)?),
        };
    }
    output.finish(entries.len(), |index| (&entries[index].name, entries[index].item), 0).map(drop)
}

fn rank(item: &Item) -> (Place, u64) {
    (Place { offset: 0, ..item.place }, item.start)
}

struct Merger<'a, R> {
    packs: &'a mut [Reader<R>],
    catalogues: Vec<Catalogue>,
    /// The first group that was met with these lengths and this check.
    first_alike: HashMap<Place, GroupId>,
    originals: HashMap<GroupId, GroupId>,
}

impl<R: Read + Seek> Merger<'_, R> {
    /// The group of `entry`, or an earlier one with the same bytes.
    fn original(&mut self, entry: &Found) -> Result<Option<GroupId>> {
        let Some(own) = entry.group.map(|group| (entry.pack, group)) else { return Ok(None) };
        if !self.originals.contains_key(&own) {
            let first = *self.first_alike.entry(rank(&entry.item).0).or_insert(own);
            let is_copy = first == own || self.stored_hash(first)? == self.stored_hash(own)?;
            self.originals.insert(own, if is_copy { first } else { own });
        }
        Ok(Some(self.originals[&own]))
    }

    fn are_equal(&mut self, one: &Found, other: &Found) -> Result<bool> {
        if (one.item.kind, one.item.len) != (other.item.kind, other.item.len) {
            return Ok(false);
        }
        let same_place = one.item.start == other.item.start && self.original(one)? == self.original(other)?;
        Ok(same_place || self.contents_hash(one)? == self.contents_hash(other)?)
    }

    fn contents_hash(&mut self, entry: &Found) -> Result<[u8; 32]> {
        let mut hash = Sha256::new();
        self.packs[entry.pack].decode(entry.item, |part| {
            hash.update(part);
            Ok(())
        })?;
        Ok(hash.finalize().into())
    }

    fn stored_hash(&mut self, group: GroupId) -> Result<[u8; 32]> {
        let mut hash = Sha256::new();
        self.each_chunk(group, |stored, _| {
            hash.update(stored);
            Ok(())
        })?;
        Ok(hash.finalize().into())
    }

    fn copy(&mut self, group: GroupId, output: &mut Output<impl Write>) -> Result<Place> {
        self.each_chunk(group, |stored, listed| output.add_chunk(stored, listed.entry, listed.key))?;
        Ok(output.end_group())
    }

    fn each_chunk(
        &mut self,
        (pack, group): GroupId,
        mut take: impl FnMut(&[u8], &ListedChunk) -> Result<()>,
    ) -> Result<()> {
        let (Catalogue { chunks, groups }, mut stored) = (&self.catalogues[pack], Vec::new());
        for listed in &chunks[groups[group].1.clone()] {
            self.packs[pack].store.listed_chunk(listed.offset, listed.entry, &mut stored)?.verify()?;
            take(&stored, listed)?;
        }
        Ok(())
    }
}
