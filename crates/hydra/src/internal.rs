//! What `hydra bench` needs beyond the public items. It has no promise of stability.

pub use hydra_codecs::{Decoders, id};
pub use hydra_model::{CYCLES_PER_SSTB, MACHINE_HZ, score};
