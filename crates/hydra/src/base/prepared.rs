//! What the encoder works out from a base: once, when it is first needed.

use super::{Base, Source};
use crate::threads::lock;
use hydra_patch::{Anchors, OldFile};
use hydra_preset::Prepared;
use std::io;
use std::sync::{Arc, Mutex, OnceLock};

#[derive(Default)]
pub struct Indexes {
    dictionary: OnceLock<Arc<Prepared>>,
    anchors: Mutex<Option<Arc<Anchors>>>,
}

impl Base {
    /// It with its index, if it is a dictionary.
    pub(crate) fn prepared(&self) -> Option<&Arc<Prepared>> {
        let Source::Memory(bytes) = &self.0.source else { return None };
        let prepare = || Arc::new(Prepared::new((**bytes).as_ref()));
        self.0.is_dictionary.then(|| self.0.indexes.dictionary.get_or_init(prepare))
    }

    /// It as an old file, with its index.
    pub(crate) fn anchored(&self) -> io::Result<(&dyn OldFile, Arc<Anchors>)> {
        let mut known = lock(&self.0.indexes.anchors);
        let anchors = known.take().map_or_else(|| Anchors::of(&self.0.source).map(Arc::new), Ok)?;
        Ok((&self.0.source, Arc::clone(known.insert(anchors))))
    }
}

impl OldFile for Source {
    fn size(&self) -> u64 {
        match self {
            Self::Memory(bytes) => (**bytes).as_ref().len() as u64,
            Self::Reader(reader) => reader.len,
        }
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        match self {
            Self::Memory(all) => io::Read::read_exact(&mut &(**all).as_ref()[offset as usize..], bytes),
            Self::Reader(reader) => reader.read_at(offset, bytes),
        }
    }
}
