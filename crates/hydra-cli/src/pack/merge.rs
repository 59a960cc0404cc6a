//! `hydra merge`.

use crate::args::Merge;
use crate::console::Console;
use crate::files::{Destination, Source};
use crate::pack_input::pack_file;
use crate::units;
use anyhow::{Context, Result};
use hydra::pack::Reader;
use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

/// A pack that leaves its name when it is read, since the pack that was read last is the one that has a fault.
struct Named<'a> {
    file: File,
    source: &'a Source,
    latest: &'a Cell<Option<&'a Source>>,
}

impl Read for Named<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.latest.set(Some(self.source));
        self.file.read(out).map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", self.source)))
    }
}

impl Seek for Named<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

pub fn run(args: &Merge, console: &Console) -> Result<()> {
    let sources: Vec<_> = args.packs.iter().map(|path| Source::named(path)).collect();
    let (destination, latest) = (Destination::named(&args.output.path), Cell::new(None));
    let open = |source| {
        let input = Source::open_compressed(source)?;
        destination.check_distinct_from(&input)?;
        anyhow::Ok(Reader::new(Named { file: pack_file(&input)?, source, latest: &latest })?)
    };
    let mut packs =
        sources.iter().map(|source| open(source).with_context(|| source.to_string())).collect::<Result<Vec<_>>>()?;

    let mut output = destination.open(None, args.output.force)?;
    output.check_takes_compressed(args.output.force)?;
    console.start_bytes("merging", || sources.iter().map(Source::stated_len).sum());
    hydra::pack::merge(&mut packs, console.bar().wrap_write(&mut output)).map_err(|error| {
        match (&error, latest.get()) {
            (hydra::Error::Io(_) | hydra::Error::BadEntry { .. }, _) | (_, None) => error.into(),
            (_, Some(source)) => anyhow::Error::from(error).context(source.to_string()),
        }
    })?;
    output.commit()?;
    console.close(format_args!("{} merged", units::counted(packs.len() as u64, "pack")));
    Ok(())
}
