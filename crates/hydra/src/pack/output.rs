//! Writing a pack: its groups, and then a directory that depends on nothing but its entries.

use super::cut::{closeness, cut};
use crate::checked::CheckedSelector;
use crate::{Error, Options, Result, threads};
use hydra_format::Entry;
use hydra_format::pack::{Item, Key, MAX_PAGE_LEN, PackWriter, PageWriter, Place, weight};
use std::io::{BufWriter, Write};

const WRITE_LEN: usize = 64 << 10;
/// The names are a tenth smaller than at the default level, and a million of them take seconds.
const PAGE_LEVEL: u8 = 8;

pub struct Output<W: Write> {
    writer: BufWriter<W>,
    pack: PackWriter,
    len: u64,
}

impl<W: Write> Output<W> {
    pub fn new(writer: W) -> Result<Self> {
        let mut output =
            Self { writer: BufWriter::with_capacity(WRITE_LEN, writer), pack: PackWriter::start(), len: 0 };
        output.write(&PackWriter::HEADER)?;
        Ok(output)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.len += bytes.len() as u64;
        Ok(self.writer.write_all(bytes)?)
    }

    pub fn add_chunk(&mut self, stored: &[u8], entry: Entry, key: Key) -> Result<()> {
        self.pack.add_chunk(entry, key);
        self.write(stored)
    }

    pub fn end_group(&mut self) -> Place {
        self.pack.end_group()
    }

    /// Writes the directory of `count` entries, whose names ascend, and returns the length of the pack.
    pub fn finish<'n>(
        mut self,
        count: usize,
        entry: impl Fn(usize) -> (&'n str, Item) + Sync,
        threads: usize,
    ) -> Result<u64> {
        let list = self.pack.end_groups();
        self.write(&list)?;
        let name = |index| entry(index).0;
        let weights = (0..count).map(|index| weight(name(index).len()) as u64);
        let pages = cut(weights, |index| (closeness(name(index - 1), name(index)), MAX_PAGE_LEN as u64));

        // Every decoder reads these, and a merge knows no other options.
        let options = Options::default().level(PAGE_LEVEL).codecs("splitlz".parse()?).filters("none".parse()?);
        let mut selectors: Vec<_> =
            (0..threads::count(threads).min(pages.len())).map(|_| CheckedSelector::default()).collect();
        let encoded = threads::try_map(&mut selectors, pages.iter().cloned(), |selector, entries| {
            let (mut page, mut chunk) = (PageWriter::default(), Vec::new());
            entries.map(&entry).for_each(|(name, item)| page.add(name.as_bytes(), item));
            let (raw, places) = page.finish();
            selector.encode_chunk(&raw, &options, &mut chunk)?;
            chunk.shrink_to_fit();
            Ok((chunk, places))
        })?;
        for (entries, (chunk, places)) in pages.iter().zip(encoded) {
            self.pack.add_page(name(entries.start).as_bytes(), &chunk, &places);
            self.write(&chunk).and_then(|()| self.write(&places))?;
        }
        let too_many = || Error::InvalidOption("there are too many names for one pack".into());
        let end = self.pack.finish(count as u64).ok_or_else(too_many)?;
        self.writer.write_all(&end).and_then(|()| self.writer.flush())?;
        Ok(self.len + end.len() as u64)
    }
}
