//! What the `hydra` command needs beyond the public items, mostly to measure. It has no promise of stability.

pub use hydra_codecs::{Decoders, id};
pub use hydra_format::pack::Trailer;
pub use hydra_model::{CYCLES_PER_SSTB, MACHINE_HZ, score};
