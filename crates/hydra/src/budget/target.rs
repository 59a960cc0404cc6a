//! What a search is asked for, and what it finds.

use super::dial::{self, LAST_NOTCH};
use crate::Info;
use hydra_model::MACHINE_HZ;

/// A bound on a corpus as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The smallest total whose [modeled speed](Info::modeled_speed) is at least this many bytes a second.
    Speed(u64),
    /// The fastest decode whose total is at most this many bytes.
    Size(u64),
}

/// An sstb that meets a [`Target`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// The value for [`Options::sstb`](crate::Options::sstb).
    pub sstb: u32,
    /// The exact totals of the inputs, each compressed into a frame of its own with that value.
    pub info: Info,
    /// Where each input's frame ends, when the frames follow each other.
    pub frame_ends: Vec<u64>,
}

/// Either target bounds a *load*, bytes or cycles, which rises along the dial's notches. The last that fits is best.
impl Target {
    pub(super) fn load(self, info: &Info) -> u64 {
        match self {
            Self::Speed(_) => info.modeled_cycles(),
            Self::Size(_) => info.compressed_bytes(),
        }
    }

    pub(super) fn bound(self, raw_bytes: u64) -> u64 {
        match self {
            Self::Speed(speed) => (u128::from(raw_bytes) * u128::from(MACHINE_HZ))
                .checked_div(speed.into())
                .map_or(u64::MAX, |cycles| u64::try_from(cycles).unwrap_or(u64::MAX)),
            Self::Size(bytes) => bytes,
        }
    }

    /// The last per cent of size can buy a tenth more speed, so a first guess that fits is worth refining.
    pub(super) fn min_passes(self) -> u32 {
        match self {
            Self::Speed(_) => 1,
            Self::Size(_) => 2,
        }
    }

    pub(super) fn sstb_at(self, notch: u32) -> u32 {
        match self {
            Self::Speed(_) => dial::sstb(LAST_NOTCH - notch),
            Self::Size(_) => dial::sstb(notch),
        }
    }
}
