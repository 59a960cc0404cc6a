//! Every tier of this processor against plain oracles.

mod checksum;
mod memory;
mod rows;
mod vectors;
