//! `-D` and `--patch-from`.

use crate::console::Console;
use crate::files::{Destination, Input, Source, shown};
use anyhow::{Context, Result, anyhow, ensure};
use clap::{Args, ValueHint};
use hydra::{Base, MAX_DICTIONARY_SIZE};
use indicatif::ProgressBar;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

#[derive(Debug, Args)]
pub struct BaseFile {
    /// Use this dictionary, from `hydra train`; decoding needs the same
    #[arg(short = 'D', long, alias = "dict", value_name = "DICT", value_hint = ValueHint::FilePath)]
    dictionary: Option<PathBuf>,
    /// Make or apply a patch from this old file
    #[arg(long, value_name = "OLD", value_hint = ValueHint::FilePath, conflicts_with = "dictionary")]
    patch_from: Option<PathBuf>,
}

/// The base that the arguments name, if any, and its file.
pub struct OpenBase(Option<(Base, Source, Input)>);

impl BaseFile {
    pub fn is_patch(&self) -> bool {
        self.patch_from.is_some()
    }

    /// Reads the file once, to name it by its hash.
    pub fn open(&self, console: &Console) -> Result<OpenBase> {
        let Some(path) = self.dictionary.as_ref().or(self.patch_from.as_ref()) else { return Ok(OpenBase(None)) };
        let source = Source::Path(path.clone());
        let opened = source.open().and_then(|input| Ok((self.read(&input, console)?, source, input)));
        let role = if self.is_patch() { "the old file" } else { "the dictionary" };
        Ok(OpenBase(Some(opened.with_context(|| format!("{role} {}", shown(path)))?)))
    }

    fn read(&self, input: &Input, console: &Console) -> Result<Base> {
        let mut bytes = Vec::new();
        if !self.is_patch() {
            (&input.file).take(MAX_DICTIONARY_SIZE as u64 + 1).read_to_end(&mut bytes)?;
            return Ok(Base::dictionary(bytes)?);
        }
        let Some(len) = input.stated_len() else {
            // A pipe cannot be read again.
            (&input.file).read_to_end(&mut bytes)?;
            return Ok(Base::old(bytes));
        };
        console.start_bytes("reading the old file", || Some(len));
        let base = Base::old_reader(FirstPass { file: input.file.try_clone()?, bar: Some(console.bar().clone()) });
        console.clear();
        Ok(base?)
    }
}

impl OpenBase {
    /// `subject`, after `give` has given it the base.
    pub fn given_to<T>(&self, subject: T, give: impl FnOnce(T, &Base) -> T) -> T {
        match &self.0 {
            Some((base, ..)) => give(subject, base),
            None => subject,
        }
    }

    /// Refuses a job that would write to the base or remove it, since nothing made with it could be decoded then.
    pub fn protect(&self, input: &Input, destination: &Destination, removes: bool) -> Result<()> {
        let Some((_, source, file)) = &self.0 else { return Ok(()) };
        let is_distinct = destination.check_distinct_from(file).is_ok();
        ensure!(is_distinct, "the output ({destination}) is the same file as the base; write to another name");
        let is_base = || matches!(source, Source::Path(path) if Destination::Path(path.clone()).check_distinct_from(input).is_err());
        ensure!(!(removes && is_base()), "is the same file as the base {source}, so --rm is refused");
        Ok(())
    }

    /// Adds what to do to the error of a missing or wrong base.
    pub fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        let wrapped = error.downcast_ref::<io::Error>().and_then(|error| error.get_ref()?.downcast_ref());
        let Some(&hydra::Error::NeedsBase { hash, is_patch, .. }) = wrapped.or(error.downcast_ref()) else {
            return error;
        };
        match &self.0 {
            Some((base, source, _)) if base.hash() != hash => anyhow!("{error}, and {source} has {:016x}", base.hash()),
            _ => anyhow!("{error}; name it with {}", if is_patch { "--patch-from" } else { "-D" }),
        }
    }
}

/// A file that moves the bar until it has been read to its end.
struct FirstPass {
    file: File,
    bar: Option<ProgressBar>,
}

impl Read for FirstPass {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.file.read(out)?;
        self.bar.take_if(|_| len == 0);
        self.bar.iter().for_each(|bar| bar.inc(len as u64));
        Ok(len)
    }
}

impl Seek for FirstPass {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
