//! Reads the headers of well-known formats, wherever they lie. A false hint only costs some size.

use crate::region::{Content, MIN_FILTERED, Region};
use crate::texture_headers::{astc, dds, ktx};
use hydra_filters::Width;
use memchr::memmem;

/// All formats are sought in this many bytes before the next, so that they are read from memory once.
const TILE: usize = 16 << 10;
const TAR_BLOCK: usize = 512;
const TAR_MAGIC_AT: usize = 257;
/// Shorter members of an archive are surveyed together with their neighbours.
const MIN_MEMBER: usize = 4096;

/// Lists the parts of the asset whose header starts the bytes: the offset, length and content of each.
type Reader = fn(&[u8], &mut dyn FnMut(usize, usize, Content)) -> Option<()>;

/// Each format's magic bytes, their offset in its header, and its reader.
const FORMATS: [(&[u8], usize, Reader); 6] = [
    (b"DDS |\0\0\0", 0, dds),
    (b"\xABKTX ", 0, ktx),
    (b"\x13\xAB\xA1\x5C", 0, astc),
    (b"WAVE", 8, wav),
    (b"BM", 0, bmp),
    (b"ustar", TAR_MAGIC_AT, tar),
];

/// Regions that cover `chunk`. Those that no header describes are [`Content::Other`].
pub fn cover(chunk: &[u8]) -> Vec<Region> {
    let mut hints = Vec::new();
    let finders = FORMATS.map(|(magic, offset, read)| (memmem::Finder::new(magic), offset, read));
    let tiles = (0..chunk.len()).step_by(TILE);
    for (tile, (finder, offset, read)) in tiles.flat_map(|tile| finders.iter().map(move |finder| (tile, finder))) {
        let found = finder.find_iter(&chunk[tile..chunk.len().min(tile + TILE + finder.needle().len() - 1)]);
        for header in found.filter_map(|at| (tile + at).checked_sub(*offset)) {
            read(&chunk[header..], &mut |at, len, content| {
                let start = header.saturating_add(at).min(chunk.len());
                let hint = Region::unfiltered(start, start.saturating_add(len).min(chunk.len()), content);
                hints.extend((hint.len() >= MIN_FILTERED).then_some(hint));
            });
        }
    }
    // An archive's member only adds cuts, since it may hold any number of assets.
    let (members, mut assets): (Vec<Region>, _) = hints.into_iter().partition(|hint| hint.content == Content::Other);
    let mut cuts: Vec<usize> = members.iter().flat_map(|member| [member.start, member.end]).collect();
    cuts.sort_unstable();
    assets.sort_by_key(|asset| asset.start);
    assets.push(Region::unfiltered(chunk.len(), chunk.len(), Content::Other));
    let (mut regions, mut at, mut cuts) = (Vec::new(), 0, cuts.into_iter().peekable());
    for (index, &asset) in assets.iter().enumerate() {
        // A header may claim more than there is, as that of a streamed or cut file does.
        let asset = Region { end: assets.get(index + 1).map_or(asset.end, |next| asset.end.min(next.start)), ..asset };
        for cut in std::iter::from_fn(|| cuts.next_if(|&cut| cut < asset.start)).chain([asset.start]) {
            regions.extend((cut > at).then(|| Region::unfiltered(at, cut, Content::Other)));
            at = at.max(cut);
        }
        regions.extend((asset.len() > 0).then_some(asset));
        at = asset.end;
    }
    regions
}

fn u16_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

fn u32_at(bytes: &[u8], at: usize) -> Option<usize> {
    usize::try_from(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?)).ok()
}

/// A width or height that is small enough to compute with.
fn extent(value: usize) -> Option<usize> {
    (1..=1 << 14).contains(&value).then_some(value)
}

fn tar(header: &[u8], part: &mut dyn FnMut(usize, usize, Content)) -> Option<()> {
    let octal = |field: std::ops::Range<usize>| {
        usize::from_str_radix(str::from_utf8(header.get(field)?).ok()?.trim_matches([' ', '\0']), 8).ok()
    };
    let len = octal(124..136).filter(|&len| len >= MIN_MEMBER)?;
    part(TAR_BLOCK, len, Content::Other);
    Some(())
}

fn bmp(header: &[u8], part: &mut dyn FnMut(usize, usize, Content)) -> Option<()> {
    let known = matches!(u32_at(header, 14)?, 40 | 52 | 56 | 108 | 124) && u16_at(header, 26)? == 1;
    let uncompressed = matches!(u32_at(header, 30)?, 0 | 3);
    let channels = u16_at(header, 28).filter(|bits| known && uncompressed && matches!(bits, 8 | 24 | 32))? / 8;
    let height = extent((u32_at(header, 22)? as i32).unsigned_abs() as usize)?;
    let pitch = (extent(u32_at(header, 18)?)? * channels).next_multiple_of(4);
    part(u32_at(header, 10)?, pitch * height, Content::Picture { width: Width::One, channels: channels as u8, pitch });
    Some(())
}

fn wav(header: &[u8], part: &mut dyn FnMut(usize, usize, Content)) -> Option<()> {
    const MAX_SECTIONS: usize = 16;
    let (mut at, mut content) = (header.starts_with(b"RIFF").then_some(12usize)?, None);
    for _ in 0..MAX_SECTIONS {
        let (name, len) = (header.get(at..)?.first_chunk()?, u32_at(header, at + 4)?);
        at += 8;
        match name {
            // Integer, float and extensible formats.
            b"fmt " if matches!(u16_at(header, at)?, 1 | 3 | 0xFFFE) => {
                let channels = u16_at(header, at + 2).filter(|channels| (1..=16).contains(channels))? as u8;
                content = match u16_at(header, at + 14)? {
                    8 => Some(Content::Sound { width: Width::One, channels }),
                    16 => Some(Content::Sound { width: Width::Two, channels }),
                    24 => Some(Content::Sound { width: Width::One, channels: 3 * channels }),
                    32 => Some(Content::Sound { width: Width::Four, channels }),
                    _ => None,
                };
            }
            b"data" => {
                part(at, len, content?);
                break;
            }
            _ => {}
        }
        at = at.checked_add(len.checked_next_multiple_of(2)?)?;
    }
    Some(())
}
