//! What every codec does.

use hydra_model::Work;

/// A block's payload, with the bytes that happen to follow it in memory.
///
/// A decoder may read ahead into those bytes to keep its loops wide, but its result never depends on them.
#[derive(Clone, Copy, Debug)]
pub struct Payload<'a> {
    with_slack: &'a [u8],
    len: usize,
}

impl<'a> Payload<'a> {
    /// The payload `with_slack[..len]`.
    pub fn new(with_slack: &'a [u8], len: usize) -> Self {
        assert!(len <= with_slack.len());
        Self { with_slack, len }
    }

    /// The payload alone.
    pub fn bytes(&self) -> &'a [u8] {
        &self.with_slack[..self.len]
    }

    /// The payload and all that follows it.
    pub fn with_slack(&self) -> &'a [u8] {
        self.with_slack
    }
}

impl<'a> From<&'a [u8]> for Payload<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self::new(bytes, bytes.len())
    }
}

/// Why a payload was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PayloadError {
    /// It breaks the named rule.
    Corrupt(&'static str),
    /// It names a stream coder that this version does not know.
    UnknownCoder(u8),
}

impl PayloadError {
    pub(crate) const WRONG_LENGTH: Self = Self::Corrupt("a payload does not decode to its block's length");
}

/// A block to encode.
#[cfg(feature = "encoder")]
#[derive(Clone, Copy, Debug)]
pub struct Job<'a> {
    /// The whole chunk, filtered. What precedes the block is its history.
    pub chunk: &'a [u8],
    /// Where the block starts.
    pub start: usize,
    /// Where the block ends, after `start`.
    pub end: usize,
    /// The effort, from 1 to 9.
    pub level: u8,
    /// What decode time is worth.
    pub pricing: hydra_model::Pricing<'a>,
    /// The length of the records that the block seems to hold, or 1.
    pub stride: usize,
}

#[cfg(feature = "encoder")]
impl<'a> Job<'a> {
    /// The bytes to encode.
    pub fn block(&self) -> &'a [u8] {
        &self.chunk[self.start..self.end]
    }
}

/// A codec: `(history, payload) -> bytes`.
///
/// A value holds one thread's reusable contexts. No result depends on the blocks of other chunks that it saw before.
pub trait Codec: Send {
    /// Fills `window[start..]` from `payload`, using all of it. `window[..start]` is the history.
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), PayloadError>;

    /// The work of decoding `payload` to `len` bytes.
    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, PayloadError>;

    /// Announces a new chunk. Its blocks follow in order, though some may be left out.
    #[cfg(feature = "encoder")]
    fn start_chunk(&mut self) {}

    /// Work that every payload for `len` bytes takes at least.
    #[cfg(feature = "encoder")]
    fn least_work(&self, len: usize) -> Work;

    /// Writes the block's payload into the empty `out` and returns its work, or `None` if the codec cannot hold it.
    #[cfg(feature = "encoder")]
    fn encode(&mut self, job: &Job<'_>, out: &mut Vec<u8>) -> Option<Work>;
}
