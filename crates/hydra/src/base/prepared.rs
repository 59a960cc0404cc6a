//! What the encoder works out from a base: once, when it is first needed.

use super::storage::Storage;
use crate::threads::lock;
use hydra_patch::Anchors;
use hydra_preset::Prepared;
use std::io;
use std::sync::{Arc, Mutex, OnceLock};

#[derive(Default)]
pub struct Indexes {
    dictionary: OnceLock<Arc<Prepared>>,
    anchors: Mutex<Option<Arc<Anchors>>>,
}

impl Indexes {
    pub fn dictionary(&self, bytes: &[u8]) -> &Arc<Prepared> {
        self.dictionary.get_or_init(|| Arc::new(Prepared::new(bytes)))
    }

    pub fn anchors(&self, old: &Storage) -> io::Result<Arc<Anchors>> {
        let mut known = lock(&self.anchors);
        let anchors = known.take().map_or_else(|| Anchors::of(old).map(Arc::new), Ok)?;
        Ok(Arc::clone(known.insert(anchors)))
    }
}
