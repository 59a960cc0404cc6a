//! WAV files, also in their extensible and 64-bit forms.

use super::read::{Part, u16_at, u32_at, u64_at};
use crate::region::{Content, MAX_CHANNELS, SampleType};

const MAX_SECTIONS: usize = 16;
const INTEGER: usize = 1;
const FLOAT: usize = 3;
const EXTENSIBLE: usize = 0xFFFE;
/// Where the 64-bit form keeps the length of its samples.
const LONG_DATA_LEN: usize = 28;

pub fn wav(header: &[u8], part: Part<'_>) -> Option<()> {
    let (mut at, mut content) =
        (matches!(header.first_chunk()?, b"RIFF" | b"RF64" | b"BW64").then_some(12usize)?, None);
    for _ in 0..MAX_SECTIONS {
        let (name, len) = (header.get(at..)?.first_chunk()?, u32_at(header, at + 4)?);
        at += 8;
        match name {
            b"fmt " => content = format(&header[at..]),
            b"data" => {
                let len = if header[12..].starts_with(b"ds64") { u64_at(header, LONG_DATA_LEN)? } else { len };
                // A recorder that streams writes the greatest length, or none.
                return content.map(|content| part(at, if len == 0 { header.len() } else { len }, content));
            }
            _ => {}
        }
        at = at.checked_add(len.checked_next_multiple_of(2)?)?;
    }
    None
}

fn format(section: &[u8]) -> Option<Content> {
    let tag = u16_at(section, if u16_at(section, 0)? == EXTENSIBLE { 24 } else { 0 })?;
    let channels = u16_at(section, 2).filter(|channels| (1..=MAX_CHANNELS).contains(channels))? as u8;
    let sample = match (tag, u16_at(section, 14)?.div_ceil(8)) {
        (INTEGER, 1) => SampleType::U8,
        (INTEGER, 2) => SampleType::S16,
        (INTEGER, 3) => SampleType::S24,
        (INTEGER, 4) => SampleType::S32,
        (FLOAT, 4) => SampleType::F32,
        (FLOAT, 8) => SampleType::F64,
        _ => return None,
    };
    Some(Content::Sound { sample, channels })
}
