//! A dictionary as the encoder needs it.

use super::chains::Chains;
use super::codes::Codes;
use crate::format::Dictionary;
use std::sync::LazyLock;

/// A dictionary with its content indexed and its codes turned round. It is only read, so threads can share it.
pub struct Prepared {
    pub(crate) content: Vec<u8>,
    pub(crate) chains: Chains,
    pub(crate) codes: Codes,
}

impl Prepared {
    /// Prepares `dictionary`, which is at most [`MAX_DICTIONARY_LEN`](crate::MAX_DICTIONARY_LEN) long.
    pub fn new(dictionary: &[u8]) -> Self {
        let (dictionary, mut chains) = (Dictionary::of(dictionary), Chains::default());
        chains.index(dictionary.content);
        Self { content: dictionary.content.to_vec(), chains, codes: Codes::of(&dictionary) }
    }

    /// What stands for no dictionary.
    pub fn built_in() -> &'static Self {
        static BUILT_IN: LazyLock<Prepared> = LazyLock::new(|| Prepared::new(&[]));
        &BUILT_IN
    }
}
