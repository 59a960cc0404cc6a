//! The user's files, as one long run of bytes to take samples from.

use crate::files::Source;
use anyhow::{Context, Result, bail};
use hydra_samples::Rng;
use std::io::{Read, Seek, SeekFrom};

pub struct Material {
    /// Each file that is not empty, and its length.
    files: Vec<(Source, u64)>,
}

impl Material {
    pub fn new(sources: Vec<Source>) -> Result<Self> {
        let mut files = Vec::new();
        for source in sources {
            match source.stated_len() {
                None => bail!("{source}: samples can only be taken from a regular file"),
                Some(0) => {}
                Some(len) => files.push((source, len)),
            }
        }
        Ok(Self { files })
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.files.iter().map(|(source, _)| source)
    }

    pub fn len(&self) -> u64 {
        self.files.iter().map(|(_, len)| len).sum()
    }
}

impl hydra_calibrate::Material for Material {
    /// Small files are joined to those that follow.
    fn sample(&self, len: usize, rng: &mut Rng) -> Result<Vec<u8>> {
        let mut skipped = rng.next_u64() % (self.len().saturating_sub(len as u64) + 1);
        let mut bytes = Vec::with_capacity(len);
        for (source, file_len) in &self.files {
            if skipped < *file_len && bytes.len() < len {
                let mut read = || -> Result<_> {
                    let mut file = source.open()?.file;
                    file.seek(SeekFrom::Start(skipped))?;
                    Ok(file.take((len - bytes.len()) as u64).read_to_end(&mut bytes)?)
                };
                read().with_context(|| source.to_string())?;
            }
            skipped = skipped.saturating_sub(*file_len);
        }
        Ok(bytes)
    }
}
