//! One thread's decoders.

use crate::table::IDS;
use crate::{CodecRow, Decode};

/// One thread's decoders, each made when it is first needed.
#[derive(Default)]
pub struct Decoders([Option<Box<dyn Decode>>; IDS]);

impl Decoders {
    /// The decoder of the codec with this `id`, if there is one and it is built.
    #[inline]
    pub fn get(&mut self, id: u8) -> Option<&mut (dyn Decode + 'static)> {
        let slot = self.0.get_mut(usize::from(id))?;
        if slot.is_none() {
            *slot = Some(CodecRow::find(id)?.decoder?());
        }
        slot.as_deref_mut()
    }

    /// The most memory that each has used so far, in total.
    pub fn memory(&self) -> usize {
        self.0.iter().flatten().map(|decoder| decoder.memory()).sum()
    }
}

impl std::fmt::Debug for Decoders {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Decoders").finish_non_exhaustive()
    }
}
