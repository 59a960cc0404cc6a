//! What has been measured of one codec or setting.

use crate::units;
use hydra::internal::MACHINE_HZ;
use hydra::internal::score::Point;

/// One contestant's totals.
#[derive(Clone, Debug, Default)]
pub struct Standing {
    pub name: String,
    /// Set for hydra's rows.
    pub sstb: Option<u32>,
    pub raw_bytes: u64,
    pub compressed_bytes: u64,
    pub modeled_cycles: u64,
    pub encode_seconds: f64,
    pub decode_seconds: f64,
    /// The most memory that one of its decoders used, besides the input and the output.
    pub decoder_bytes: usize,
}

impl Standing {
    pub fn speed(&self, seconds: f64) -> f64 {
        self.raw_bytes as f64 / seconds.max(1e-9) / 1e6
    }

    pub fn point(&self) -> Point {
        Point { ratio: units::ratio(self.raw_bytes, self.compressed_bytes), speed: self.speed(self.decode_seconds) }
    }

    /// In MB/s, like the measured speeds.
    pub fn modeled_speed(&self) -> Option<f64> {
        self.sstb.map(|_| self.raw_bytes as f64 / self.modeled_cycles.max(1) as f64 * MACHINE_HZ as f64 / 1e6)
    }
}
