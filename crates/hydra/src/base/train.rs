//! Training a dictionary.

use super::MAX_DICTIONARY_SIZE;
use crate::{Error, Result};
use hydra_preset::MIN_TRAINED_LEN;
use std::ops::ControlFlow;

/// A size that suits a few thousand small files: 110 KiB.
pub const DEFAULT_DICTIONARY_SIZE: usize = 110 << 10;

/// A dictionary of at most `size` bytes, from 2 KiB to 15 MiB, for files like `samples`.
///
/// Give it whole files, and about fifty times its size or more. It uses the first 128 KiB of each, and if those make
/// more than 32 MiB, an even share of them. The same samples in the same order give the same bytes.
///
/// ```
/// let files: Vec<String> = (0..100).map(|id| format!(r#"{{ "type": "monster", "id": {id}, "speed": 100 }}"#)).collect();
/// let base = hydra::Base::dictionary(hydra::train(&files, hydra::DEFAULT_DICTIONARY_SIZE)?)?;
///
/// let packed = hydra::compress(files[7].as_bytes(), &hydra::Options::default().base(&base))?;
/// assert_eq!(hydra::decompress_with_base(&packed, &base)?, files[7].as_bytes());
/// # Ok::<(), hydra::Error>(())
/// ```
pub fn train(samples: &[impl AsRef<[u8]>], size: usize) -> Result<Vec<u8>> {
    train_with_progress(samples, size, |_| ControlFlow::Continue(()))
}

/// Like [`train`], and tells `progress` the thousandths of the work that are done.
///
/// [`ControlFlow::Break`] stops it with [`Error::Cancelled`].
pub fn train_with_progress(
    samples: &[impl AsRef<[u8]>],
    size: usize,
    mut progress: impl FnMut(u32) -> ControlFlow<()>,
) -> Result<Vec<u8>> {
    let samples: Vec<&[u8]> = samples.iter().map(AsRef::as_ref).collect();
    if !(MIN_TRAINED_LEN..=MAX_DICTIONARY_SIZE).contains(&size) {
        return Err(Error::InvalidOption(format!(
            "a dictionary's size must be from 2 KiB to 15 MiB, not {size} bytes"
        )));
    }
    if samples.iter().all(|sample| sample.is_empty()) {
        return Err(Error::InvalidOption("there is nothing to train on: no sample has any bytes".into()));
    }
    hydra_preset::train(&samples, size, &mut |done| progress(done).is_continue()).ok_or(Error::Cancelled)
}
