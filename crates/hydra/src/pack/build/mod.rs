//! Making a pack.

mod input;
mod pass;
mod plan;
mod reuse;
mod tree;

use super::lineage::settle;
use super::reader::Reader;
use crate::budget::{Corpus, search};
use crate::error::naming;
use crate::{Error, Options, Release, Result, Target, memory};
use hydra_format::pack::Kind;
use input::{Contents, Input, Location};
use plan::{Group, Plan};
use reuse::Old;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Seek, Write};
use std::path::Path;

pub use pass::Summary;

const DEFAULT_SHARED_CHUNK_SIZE: usize = 256 << 10;

/// Collects files, and writes their pack. The same names, contents and options give the same bytes, in whichever order
/// they are added.
///
/// Small files with the same extension share chunks, and equal files are stored once. A new or changed file moves only
/// the groups next to it. Files on disk are read when the pack is written, and one whose length or time has changed by
/// then is an error.
pub struct Builder<'a> {
    options: Options,
    shared_chunk_size: usize,
    inputs: Vec<Input<'a>>,
    old: Option<Old<'a>>,
}

impl<'a> Builder<'a> {
    /// A builder with no entries. A large file is cut into chunks of the options' [size](Options::chunk_size).
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), shared_chunk_size: DEFAULT_SHARED_CHUNK_SIZE, inputs: Vec::new(), old: None }
    }

    /// The most bytes in a chunk that small files share, which is what loading one of them decodes.
    ///
    /// The default is 256 KiB, and it is never more than the options' chunk size. With 0, no files share a chunk.
    #[must_use]
    pub fn shared_chunk_size(self, shared_chunk_size: usize) -> Self {
        Self { shared_chunk_size, ..self }
    }

    /// Adds a file with these contents.
    pub fn add_bytes(&mut self, name: &str, contents: impl Into<Cow<'a, [u8]>>) -> Result<()> {
        memory::push(&mut self.inputs, Input::from_bytes(name, Kind::File, contents.into())?)
    }

    /// Adds a file with these contents and the executable bit.
    pub fn add_executable(&mut self, name: &str, contents: impl Into<Cow<'a, [u8]>>) -> Result<()> {
        memory::push(&mut self.inputs, Input::from_bytes(name, Kind::Executable, contents.into())?)
    }

    /// Adds a folder. It only gets an entry if nothing is added inside it.
    pub fn add_folder(&mut self, name: &str) -> Result<()> {
        memory::push(&mut self.inputs, Input::from_bytes(name, Kind::Folder, Cow::default())?)
    }

    /// Adds the file at `path` as `name`, or a folder without what it holds. A link at `path` is followed.
    pub fn add_path(&mut self, name: &str, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let metadata = path.metadata().map_err(|error| naming(&path.to_string_lossy(), error))?;
        memory::push(&mut self.inputs, Input::from_disk(name, Location::At(path.into()), &metadata)?)
    }

    /// Adds all that is inside the folder `root`, under names relative to it.
    ///
    /// A link, a special file and a name that a pack cannot hold are [`Error::BadEntry`], and then nothing is added.
    /// Windows has no executable bit, so no file gets it there.
    pub fn add_tree(&mut self, root: impl AsRef<Path>) -> Result<()> {
        self.add_tree_if(root, |_| true)
    }

    /// Like [`add_tree`](Self::add_tree), and leaves out each file or folder for whose path `keep` is false.
    pub fn add_tree_if(&mut self, root: impl AsRef<Path>, mut keep: impl FnMut(&Path) -> bool) -> Result<()> {
        let count = self.inputs.len();
        tree::list(root.as_ref(), &mut keep, &mut self.inputs).inspect_err(|_| self.inputs.truncate(count))
    }

    /// The sum of the files' lengths, which is what a [progress callback](Options::progress) is told of in all.
    pub fn size(&self) -> u64 {
        self.inputs.iter().map(|input| input.len).sum()
    }

    /// Copies each chunk of `old` that was made from the same bytes, with the same options and by the same release.
    ///
    /// That saves time and changes no byte of the pack. A damaged chunk is made anew.
    pub fn reuse(&mut self, old: Reader<impl Read + Seek + Send + 'a>) -> Result<()> {
        self.old = Some(Old::new(old.store)?);
        Ok(())
    }

    /// Writes the pack and flushes `writer`, which needs no buffer. After an error, what it was given is no pack.
    pub fn write(&mut self, writer: impl Write) -> Result<Summary> {
        let plan = self.plan()?;
        pass::write(&self.inputs, &plan, &self.options, self.old.as_mut(), writer)
    }

    /// Writes the pack at the one sstb that meets `target`, as [`compress_to_target`](crate::compress_to_target) does.
    ///
    /// A size counts the whole pack. Each try writes to a new writer from `create`, and the chosen one is returned.
    pub fn write_to_target<W: Write>(
        &mut self,
        mut create: impl FnMut() -> io::Result<W>,
        target: Target,
    ) -> Result<(Summary, W)> {
        let plan = self.plan()?;
        let Self { options, inputs, old, .. } = self;
        let corpus = Corpus::new(plan.groups.iter().map(|group| group.len).collect());
        let sample = corpus.sample(|index| contents_of(&plan.groups[index], inputs))?;
        search(target, corpus.len(), sample, options, |_, sstb| {
            let mut writer = create()?;
            let summary = pass::write(inputs, &plan, &options.clone().sstb(sstb), old.as_mut(), &mut writer)?;
            Ok((summary.info.clone(), (summary, writer)))
        })
    }

    /// Divides the names into at most `count` shards of about equal work, for packing on several machines.
    ///
    /// Pack each shard with the same options, and [`merge`](super::merge) the packs: that gives exactly the bytes of
    /// [`write`](Self::write). Shards end where groups do, and equal files are in one shard. This reads the files whose
    /// length is that of another.
    ///
    /// ```
    /// use hydra::pack::{Builder, Reader, merge};
    ///
    /// let options = hydra::Options::default().chunk_size(1024);
    /// let pack = |names: &[String]| {
    ///     let mut builder = Builder::new(&options);
    ///     names.iter().try_for_each(|name| builder.add_bytes(name, name.repeat(40).into_bytes()))?;
    ///     let mut pack = Vec::new();
    ///     builder.write(&mut pack).map(|_| (builder, pack))
    /// };
    /// let (mut all, whole) = pack(&(0..100).map(|number| format!("{number}.txt")).collect::<Vec<_>>())?;
    /// let mut shards = Vec::new();
    /// for names in all.shards(4)? {
    ///     shards.push(Reader::new(std::io::Cursor::new(pack(&names)?.1))?);
    /// }
    /// let mut merged = Vec::new();
    /// merge(&mut shards, &mut merged)?;
    /// assert_eq!(merged, whole);
    /// # Ok::<(), hydra::Error>(())
    /// ```
    pub fn shards(&mut self, count: usize) -> Result<Vec<Vec<String>>> {
        let mut shards = BTreeMap::<u64, Vec<String>>::new();
        for (shard, input) in self.plan()?.shard_of_each(count as u64).zip(&self.inputs) {
            shards.entry(shard).or_default().push(input.name.to_string());
        }
        Ok(shards.into_values().collect())
    }

    fn plan(&mut self) -> Result<Plan> {
        self.options.validate()?;
        if self.options.compat < Release::V0_2 {
            return Err(self.options.compat.cannot_read("packs"));
        }
        if self.options.base.is_some() {
            return Err(Error::InvalidOption("a pack takes no dictionary or old file".into()));
        }
        let inputs = &mut self.inputs;
        inputs.sort_unstable_by(|one, other| one.name.cmp(&other.name));
        inputs.dedup_by(|one, other| one.name == other.name && (one.kind, other.kind) == (Kind::Folder, Kind::Folder));
        if let Some(pair) = inputs.windows(2).find(|pair| pair[0].name == pair[1].name) {
            return Err(Error::bad_entry(&pair[0].name, "it was added twice"));
        }
        settle(inputs, |input| (&input.name, input.kind))?;
        Plan::new(inputs, self.shared_chunk_size.min(self.options.chunk_size) as u64, &self.options)
    }
}

fn contents_of<'i>(group: &Group, inputs: &'i [Input<'_>]) -> io::Result<Contents<'i>> {
    if let [only] = group.members[..] {
        return inputs[only].open();
    }
    let mut joined = Vec::new();
    group.members.iter().try_for_each(|&member| inputs[member].read(None)?.append(u64::MAX, &mut joined))?;
    Ok(Contents::Bytes(Cursor::new(joined.into())))
}

impl std::fmt::Debug for Builder<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Builder")
            .field("options", &self.options)
            .field("entries", &self.inputs.len())
            .finish_non_exhaustive()
    }
}
