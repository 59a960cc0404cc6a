//! All groups and chunks of a pack, from its list.

use super::store::{Store, read_at};
use super::walk::Walk;
use crate::{Result, memory};
use hydra_format::Entry;
use hydra_format::pack::{GroupList, Item, Key, Place};
use std::io::{Read, Seek};
use std::ops::Range;

/// How much of the list is read at once.
const WINDOW_LEN: u64 = 256 << 10;

#[derive(Clone, Copy)]
pub struct ListedChunk {
    pub offset: u64,
    pub entry: Entry,
    #[cfg_attr(not(feature = "encoder"), expect(dead_code))]
    pub key: Key,
}

#[derive(Default)]
pub struct Catalogue {
    pub chunks: Vec<ListedChunk>,
    /// Each group, and which chunks are its own.
    pub groups: Vec<(Place, Range<usize>)>,
}

impl Catalogue {
    pub fn read(store: &mut Store<impl Read + Seek>) -> Result<Self> {
        let (mut list, mut catalogue) = (GroupList::new(&store.trailer), Self::default());
        let (mut window, mut window_end) = (Vec::new(), 0);
        let mut offset = hydra_format::pack::Trailer::HEAD_LEN as u64;
        loop {
            let Range { start, end } = list.unread;
            if window_end < end.min(start + GroupList::LONGEST_STEP as u64) {
                window_end = end.min(start + WINDOW_LEN);
                read_at(&mut store.file, start, (window_end - start) as usize, &mut window)?;
            }
            let unread = &window[window.len() - (window_end - start) as usize..];
            let Some((entry, key, group)) = list.next_chunk(unread)? else { return Ok(catalogue) };
            memory::push(&mut catalogue.chunks, ListedChunk { offset, entry, key })?;
            offset += entry.header.stored_len() as u64;
            if let Some(place) = group {
                let first = catalogue.groups.last().map_or(0, |(_, chunks)| chunks.end);
                memory::push(&mut catalogue.groups, (place, first..catalogue.chunks.len()))?;
            }
        }
    }

    /// Reads the list and the whole directory, and checks them against each other. `visit` gets each entry with the
    /// number of its group.
    pub fn check(
        store: &mut Store<impl Read + Seek>,
        mut visit: impl FnMut(&str, Item, Option<usize>) -> Result<()>,
    ) -> Result<Self> {
        let catalogue = Self::read(store)?;
        Walk::new(store, "")?.finish(store, |name, item| {
            if item.len == 0 {
                return visit(name, item, None);
            }
            let index = catalogue.groups.partition_point(|(place, _)| place.offset < item.place.offset);
            GroupList::check(&item, catalogue.groups.get(index).map(|(place, chunks)| (*place, chunks.len())))?;
            visit(name, item, Some(index))
        })?;
        Ok(catalogue)
    }
}
