//! Packs, as `docs/format-packs.md` specifies them.

mod group;
mod list;
mod name;
mod page;
mod root;
#[cfg(feature = "encoder")]
mod write;

pub use group::{GroupWalk, Place};
pub use list::{GroupList, Key};
pub use name::{MAX_NAME_LEN, check_name};
pub use page::{Item, Items, Kind, MAX_PAGE_LEN, MAX_STORED_PAGE_LEN, Page, weight};
pub use root::{Root, Trailer};
#[cfg(feature = "encoder")]
pub use write::{PackWriter, PageWriter};
