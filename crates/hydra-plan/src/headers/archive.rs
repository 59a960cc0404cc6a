//! The members of tar files.

use super::read::{MIN_MEMBER, Part};
use crate::region::Content;

pub fn tar(header: &[u8], part: Part<'_>) -> Option<()> {
    const BLOCK: usize = 512;
    let len = u32::from_str_radix(str::from_utf8(header.get(124..136)?).ok()?.trim_matches([' ', '\0']), 8).ok()?;
    (len as usize >= MIN_MEMBER).then(|| part(BLOCK, len as usize, Content::Other))
}
