//! How to compress.

use crate::{Base, CodecSet, Content, Error, FilterSet, Machine, Release, Result};
use hydra_format::MAX_CHUNK_SIZE;
use hydra_model::{CYCLES_PER_SSTB, Lambda, MACHINE_HZ, Pricing};
use hydra_search::MAX_LEVEL;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

const MIN_CHUNK_SIZE: usize = 1 << 10;

/// How to compress. The same input and options give the same bytes, whatever the number of threads.
///
/// ```
/// let options = hydra::Options::default().sstb(1024).level(8).codecs(hydra::CodecSet::native());
/// assert!(options.validate().is_ok());
/// ```
#[derive(Clone, Debug)]
#[must_use]
#[non_exhaustive]
pub struct Options {
    pub(crate) sstb: u32,
    pub(crate) level: u8,
    pub(crate) threads: usize,
    pub(crate) chunk_size: usize,
    codecs: CodecSet,
    filters: FilterSet,
    pub(crate) compat: Release,
    pub(crate) content: Option<Content>,
    pub(crate) machine: Machine,
    pub(crate) verify: bool,
    pub(crate) base: Option<Base>,
    progress: Option<Progress>,
    #[cfg(test)]
    pub(crate) faulty_encoder: Option<crate::checked::FaultyEncoder>,
}

#[derive(Clone)]
struct Progress(Arc<dyn Fn(u64) -> ControlFlow<()> + Send + Sync>);

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("callback")
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            sstb: 256,
            level: 4,
            threads: 0,
            chunk_size: 8 << 20,
            codecs: CodecSet::all(),
            filters: FilterSet::all(),
            compat: Release::default(),
            content: None,
            machine: Machine::built_in(),
            verify: true,
            base: None,
            progress: None,
            #[cfg(test)]
            faulty_encoder: None,
        }
    }
}

impl Options {
    /// The bytes that a choice must save to earn 25,600 more decode cycles. The default is 256.
    ///
    /// 0 asks for the smallest output, and higher values for a faster decode.
    pub fn sstb(self, sstb: u32) -> Self {
        Self { sstb, ..self }
    }

    /// How much encode time goes into the search, from 1 to 9. The default is 4.
    pub fn level(self, level: u8) -> Self {
        Self { level, ..self }
    }

    /// The most threads that compress at once. The default, 0, is one for each core.
    ///
    /// Each takes a chunk, and those that are left over help with the blocks of the last chunks. A chunk below 256 KiB
    /// gets no help. Without the `threads` feature, all is done on the calling thread.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The raw bytes in a chunk, from 1 KiB to 64 MiB. The default is 8 MiB.
    ///
    /// Chunks are independent: smaller ones seek faster and take less memory. Larger ones compress better, with
    /// little to gain above 16 MiB, which is as far back as a `splitlz` match reaches.
    pub fn chunk_size(self, chunk_size: usize) -> Self {
        Self { chunk_size, ..self }
    }

    /// The codecs to choose from. The default is all of this build.
    pub fn codecs(self, codecs: CodecSet) -> Self {
        Self { codecs, ..self }
    }

    /// The filters to choose from. The default is all.
    pub fn filters(self, filters: FilterSet) -> Self {
        Self { filters, ..self }
    }

    /// Writes only what the decoder of `release` reads, for programs that have shipped. The default is this release.
    ///
    /// Newer codecs and filters are left out of whichever are chosen, before or after this call. It is an error if that
    /// leaves none of them, and with [`Release::V0_1`] so are a [base](Self::base) and a pack. If the decoder was built
    /// without the stock codecs, choose [`CodecSet::native`] too.
    ///
    /// ```
    /// let options = hydra::Options::default().compat(hydra::Release::V0_1).codecs(hydra::CodecSet::native());
    /// assert!(options.validate().is_ok());
    /// assert!(options.filters("spirv".parse()?).validate().is_err());
    /// # Ok::<(), hydra::Error>(())
    /// ```
    pub fn compat(self, release: Release) -> Self {
        Self { compat: release, ..self }
    }

    /// What the input is, wherever no header in it says so. By default Hydra finds that out.
    ///
    /// It adds a candidate and saves most of the search. If it is wrong, the search is made after all.
    pub fn content(self, content: Content) -> Self {
        Self { content: Some(content), ..self }
    }

    /// The machine whose decode time counts. The default is the built-in one.
    pub fn machine(self, machine: Machine) -> Self {
        Self { machine, ..self }
    }

    /// The dictionary to compress with, or the old file to make a patch from. Decoding needs the same.
    ///
    /// A pack takes neither: its small files share chunks, and a patch is made between two whole packs.
    pub fn base(self, base: &Base) -> Self {
        Self { base: Some(base.clone()), ..self }
    }

    /// Whether each chunk is decoded and compared with its input before it is written. The default is `true`.
    ///
    /// A mismatch is [`Error::EncoderBug`]. The check changes no byte of the output, and takes the time of one decode.
    pub fn verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }

    /// Calls `callback` after each block, on the thread that compressed it, with the raw bytes newly done.
    ///
    /// [`ControlFlow::Break`] stops the work with [`Error::Cancelled`].
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let options = hydra::Options::default().progress(|_bytes| ControlFlow::Break(()));
    /// assert!(matches!(hydra::compress(b"never mind", &options), Err(hydra::Error::Cancelled)));
    /// ```
    pub fn progress(self, callback: impl Fn(u64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { progress: Some(Progress(Arc::new(callback))), ..self }
    }

    /// Checks that each option is in its range and fits the others, as everything that takes options does.
    pub fn validate(&self) -> Result<()> {
        let Self { level, chunk_size, .. } = self;
        if !(1..=MAX_LEVEL).contains(level) {
            return Err(Error::InvalidOption(format!("the level must be from 1 to {MAX_LEVEL}, not {level}")));
        }
        if !(MIN_CHUNK_SIZE..=MAX_CHUNK_SIZE).contains(chunk_size) {
            let message = format!("the chunk size must be from 1 KiB to 64 MiB, not {chunk_size} bytes");
            return Err(Error::InvalidOption(message));
        }
        self.validate_compat()
    }

    fn validate_compat(&self) -> Result<()> {
        let Self { codecs, filters, compat, .. } = self;
        let no_codec = CodecSet::matching(|_| false);
        let unread = if self.base.is_some() && *compat < Release::V0_2 {
            "what is made with a dictionary or an old file".into()
        } else if *codecs != no_codec && self.allowed_codecs() == no_codec {
            let names: Vec<_> = codecs.rows().filter(|row| !compat.reads(row.since)).map(|row| row.name).collect();
            format!("any of the chosen codecs: {}", names.join(", "))
        } else if *filters != FilterSet::none() && self.allowed_filters() == FilterSet::none() {
            format!("any of the chosen filters: {}", filters.names().collect::<Vec<_>>().join(", "))
        } else {
            return Ok(());
        };
        Err(compat.cannot_read(unread))
    }

    pub(crate) fn allowed_codecs(&self) -> CodecSet {
        self.codecs.read_by(self.compat)
    }

    pub(crate) fn allowed_filters(&self) -> FilterSet {
        self.filters.read_by(self.compat)
    }

    pub(crate) fn pricing(&self) -> Pricing<'_> {
        Pricing { machine: self.machine.model(), lambda: Lambda::from_sstb(self.sstb) }
    }

    /// All that decides which bytes a chunk becomes, as text.
    pub(crate) fn choices(&self) -> String {
        // Without `..`, so that a new option cannot be forgotten here.
        let Self {
            sstb,
            level,
            codecs: _,
            filters: _,
            compat: _,
            content,
            machine,
            base: _,
            threads: _,
            chunk_size: _,
            verify: _,
            progress: _,
            #[cfg(test)]
                faulty_encoder: _,
        } = self;
        let (codecs, filters) = (self.allowed_codecs(), self.allowed_filters());
        format!("sstb {sstb}\nlevel {level}\ncodecs {codecs:?}\nfilters {filters:?}\ncontent {content:?}\n{machine}")
    }

    pub(crate) fn report(&self, newly_done: usize) -> Result<()> {
        self.report_bytes(newly_done as u64)
    }

    pub(crate) fn report_bytes(&self, newly_done: u64) -> Result<()> {
        match &self.progress {
            Some(Progress(callback)) if callback(newly_done).is_break() => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}

/// The sstb that minimises the time to read and then decode from a disk or a link of this speed.
///
/// ```
/// assert_eq!(hydra::sstb_for_disk_speed(30_000_000), 256);
/// ```
pub fn sstb_for_disk_speed(bytes_per_second: u64) -> u32 {
    let hz = u128::from(MACHINE_HZ);
    u32::try_from((u128::from(bytes_per_second) * u128::from(CYCLES_PER_SSTB) + hz / 2) / hz).unwrap_or(u32::MAX)
}
