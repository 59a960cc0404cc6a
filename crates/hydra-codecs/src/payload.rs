//! What a decoder is given, and why it may refuse it.

/// A block's payload, with the bytes that happen to follow it in memory.
///
/// A decoder may read ahead into those bytes to keep its loops wide, but its result never depends on them.
#[derive(Clone, Copy, Debug)]
pub struct Payload<'a> {
    with_slack: &'a [u8],
    len: usize,
    dictionary: &'a [u8],
}

impl<'a> Payload<'a> {
    /// The payload `with_slack[..len]`.
    #[inline]
    pub fn new(with_slack: &'a [u8], len: usize) -> Self {
        assert!(len <= with_slack.len());
        Self { with_slack, len, dictionary: &[] }
    }

    /// The same payload, in a chunk that has this `dictionary`.
    #[inline]
    pub fn with_dictionary(self, dictionary: &'a [u8]) -> Self {
        Self { dictionary, ..self }
    }

    /// The dictionary of its chunk, which is empty if that has none.
    #[inline]
    pub fn dictionary(&self) -> &'a [u8] {
        self.dictionary
    }

    /// The payload alone.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        &self.with_slack[..self.len]
    }

    /// The payload and all that follows it.
    #[inline]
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
