//! BMP files.

use super::read::{Part, extent, u16_at, u32_at};
use crate::region::Content;
use hydra_filters::Width;

pub fn bmp(header: &[u8], part: Part<'_>) -> Option<()> {
    let known = matches!(u32_at(header, 14)?, 40 | 52 | 56 | 108 | 124) && u16_at(header, 26)? == 1;
    let uncompressed = matches!(u32_at(header, 30)?, 0 | 3);
    let channels = u16_at(header, 28).filter(|bits| known && uncompressed && matches!(bits, 8 | 24 | 32))? / 8;
    let height = extent((u32_at(header, 22)? as i32).unsigned_abs() as usize)?;
    let pitch = (extent(u32_at(header, 18)?)? * channels).next_multiple_of(4);
    part(u32_at(header, 10)?, pitch * height, Content::Picture { width: Width::One, channels: channels as u8, pitch });
    Some(())
}
