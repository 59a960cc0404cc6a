//! One thread's encoders.

use crate::table::IDS;
use crate::{CodecRow, Encode};

/// One thread's encoders, each made when it is first needed.
#[derive(Default)]
pub struct Encoders([Option<Box<dyn Encode>>; IDS]);

impl Encoders {
    /// The encoder of the codec with this `id`, if there is one and it is built.
    #[inline]
    pub fn get(&mut self, id: u8) -> Option<&mut (dyn Encode + 'static)> {
        let slot = self.0.get_mut(usize::from(id))?;
        if slot.is_none() {
            *slot = Some(CodecRow::find(id)?.encoder?());
        }
        slot.as_deref_mut()
    }
}
