//! Going through the directory page by page, with the rules that hold between pages.

use super::lineage::Lineage;
use super::store::Store;
use crate::{Error, Result};
use hydra_format::Cause;
use hydra_format::pack::Item;
use std::io::{Read, Seek};
use std::ops::Range;

/// The entries that a name stands for: itself, or all that is inside it. The empty name stands for all.
pub struct Walk<'n> {
    name: &'n str,
    pages: Range<usize>,
    lineage: Lineage,
    found: u64,
}

impl<'n> Walk<'n> {
    pub fn new(store: &mut Store<impl Read + Seek>, name: &'n str) -> Result<Self> {
        let root = store.root();
        let mut pages = 0..store.trailer.page_count;
        if !name.is_empty() {
            let own = root.search(name.as_bytes())?;
            // `0` is the byte after `/`.
            let page_of = |end| root.search(format!("{name}{end}").as_bytes());
            pages = page_of('/')?.unwrap_or(0)..page_of('0')?.map_or(0, |last| last + 1);
            if let Some(own) = own
                && store.page(own)?.find(name.as_bytes())?.is_some()
            {
                pages = own..own + 1;
            }
        }
        Ok(Self { name, pages, lineage: Lineage::default(), found: 0 })
    }

    /// Visits all entries.
    pub fn finish(
        mut self,
        store: &mut Store<impl Read + Seek>,
        mut visit: impl FnMut(&str, Item) -> Result<()>,
    ) -> Result<()> {
        while self.step(store, &mut visit)? {}
        Ok(())
    }

    /// Visits the entries of the next page, and says whether there was one.
    pub fn step(
        &mut self,
        store: &mut Store<impl Read + Seek>,
        mut visit: impl FnMut(&str, Item) -> Result<()>,
    ) -> Result<bool> {
        let (root, wrong_root) = (store.root(), store.root().fault());
        let Some(index) = self.pages.next() else {
            return match self.name {
                "" if self.found != store.trailer.entry_count => Err(wrong_root.into()),
                name if !name.is_empty() && self.found == 0 => Err(Error::NotInPack { name: name.into() }),
                _ => Ok(false),
            };
        };
        let mut first_name = Some(root.page(index)?.1.to_vec());
        let items = store.page(index)?;
        items.visit(|name, item| {
            if first_name.take().is_some_and(|first| first != name.as_bytes() || *name <= *self.lineage.latest) {
                return Err(wrong_root.into());
            }
            if self.lineage.push(name).is_some() {
                return Err(Cause::Corrupt("an entry is also a folder of another").at(items.page.offset).into());
            }
            if !stands_for(self.name, name) {
                return Ok(());
            }
            self.found += 1;
            visit(name, item)
        })?;
        Ok(true)
    }
}

/// Whether `name` is `outer` or inside it.
pub fn stands_for(outer: &str, name: &str) -> bool {
    name.strip_prefix(outer).is_some_and(|rest| outer.is_empty() || rest.is_empty() || rest.starts_with('/'))
}
