//! The commands for packs.

mod build;
mod list;
mod merge;
mod unpack;

pub use build::run as build;
pub use list::run as list;
pub use merge::run as merge;
pub use unpack::run as unpack;
