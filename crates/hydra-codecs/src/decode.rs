//! What every codec does to decode.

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
    /// It may be valid, but a stock decoder got no memory.
    OutOfMemory,
}

impl PayloadError {
    pub(crate) const WRONG_LENGTH: Self = Self::Corrupt("a payload does not decode to its block's length");
}

/// A codec's decoding side: `(history, payload) -> bytes`. A value holds one thread's reusable contexts.
pub trait Decode: Send {
    /// Fills `window[start..]` from `payload`, using all of it. `window[..start]` is the history.
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), PayloadError>;

    /// The work of decoding `payload` to `len` bytes.
    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, PayloadError>;
}
