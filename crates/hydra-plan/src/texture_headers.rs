//! Reads the headers of DDS, KTX, KTX2 and `.astc`.

use crate::region::Content;
use hydra_filters::Width;
use hydra_filters::fields::Format::{Astc, Bc6h, Bc7, Etc2, Etc2Alpha};
use hydra_filters::texture::Format::{Bc1, Bc3, Bc4, Bc5};

/// Takes the offset, the length and the content of a part of the asset.
type Part<'a> = &'a mut dyn FnMut(usize, usize, Content);

/// More mipmaps than a texture of the greatest extent has.
const MAX_LEVELS: usize = 15;

fn u32_at(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// A length or an offset that is small enough to add to another on any target.
fn size_at(bytes: &[u8], at: usize) -> Option<usize> {
    u32_at(bytes, at).map(|size| size.min(1 << 28) as usize)
}

/// A width or height that is small enough to compute with.
fn extent(value: usize) -> Option<usize> {
    (1..=1 << 14).contains(&value).then_some(value)
}

fn levels_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(size_at(bytes, at)?.clamp(1, MAX_LEVELS))
}

pub fn dds(header: &[u8], part: Part<'_>) -> Option<()> {
    const HAS_CODE: u32 = 4;
    const CUBE_MAP: u32 = 0x200;
    let (height, width) = (extent(size_at(header, 12)?)?, extent(size_at(header, 16)?)?);
    let code = if u32_at(header, 80)? & HAS_CODE == 0 { &[][..] } else { header.get(84..88)? };
    let (mut at, dxgi, layers) =
        if code == b"DX10" { (148, u32_at(header, 128)?, size_at(header, 140)?.max(1)) } else { (128, 0, 1) };
    let cells = match (code, dxgi) {
        (b"DXT1", _) | (_, 70..=72) => Some(Content::Texture(Bc1)),
        (b"DXT2" | b"DXT3" | b"DXT4" | b"DXT5", _) | (_, 73..=78) => Some(Content::Texture(Bc3)),
        (b"ATI1" | b"BC4U" | b"BC4S", _) | (_, 79..=81) => Some(Content::Texture(Bc4)),
        (b"ATI2" | b"BC5U" | b"BC5S", _) | (_, 82..=84) => Some(Content::Texture(Bc5)),
        (_, 94..=96) => Some(Content::Cells(Bc6h)),
        (_, 97..=99) => Some(Content::Cells(Bc7)),
        _ => None,
    };
    let mips = (0..levels_at(header, 28)?).map(|mip| ((width >> mip).max(1), (height >> mip).max(1)));
    if let Some(content) = cells {
        let count: usize = mips.map(|(width, height)| width.div_ceil(4) * height.div_ceil(4)).sum();
        let faces = if u32_at(header, 112)? & CUBE_MAP == 0 { 1 } else { 6 };
        // Only the cells that have modes show where they end, so only theirs may be claimed many times over.
        let pictures = if matches!(content, Content::Cells(_)) { layers * faces } else { 1 };
        part(at, (count * content.stride()).saturating_mul(pictures), content);
        return Some(());
    }
    let channels = match (code, dxgi, size_at(header, 88)?) {
        ([], _, bits @ (8 | 24 | 32)) => bits / 8,
        (_, 27..=32 | 87 | 88 | 90..=93, _) => 4,
        _ => return None,
    };
    for (width, height) in mips {
        let pitch = width * channels;
        part(at, pitch * height, Content::Picture { width: Width::One, channels: channels as u8, pitch });
        at += pitch * height;
    }
    Some(())
}

/// Both versions start alike, but for their number.
pub fn ktx(header: &[u8], part: Part<'_>) -> Option<()> {
    match header.get(5..12)? {
        b"11\xBB\r\n\x1A\n" => ktx1(header, part),
        b"20\xBB\r\n\x1A\n" => ktx2(header, part),
        _ => None,
    }
}

/// Each mipmap follows its length, which puts it out of step with the one before.
fn ktx1(header: &[u8], part: Part<'_>) -> Option<()> {
    const LITTLE_ENDIAN: u32 = 0x0403_0201;
    let content = match u32_at(header, 28).filter(|_| u32_at(header, 12) == Some(LITTLE_ENDIAN))? {
        0x83F0 | 0x83F1 | 0x8C4C | 0x8C4D => Content::Texture(Bc1),
        0x83F2 | 0x83F3 | 0x8C4E | 0x8C4F => Content::Texture(Bc3),
        0x8DBB | 0x8DBC => Content::Texture(Bc4),
        0x8DBD | 0x8DBE => Content::Texture(Bc5),
        0x8E8C | 0x8E8D => Content::Cells(Bc7),
        0x8E8E | 0x8E8F => Content::Cells(Bc6h),
        0x8D64 | 0x9274..=0x9277 => Content::Cells(Etc2),
        0x9278 | 0x9279 => Content::Cells(Etc2Alpha),
        0x93B0..=0x93BD | 0x93D0..=0x93DD => Content::Cells(Astc),
        _ => return None,
    };
    // The length is that of one face in a cube map, unless it is an array of them.
    let faces = if (u32_at(header, 48)?, u32_at(header, 52)?) == (0, 6) { 6 } else { 1 };
    let mut at = 64 + size_at(header, 60)?;
    for _ in 0..levels_at(header, 56)? {
        let len = faces * size_at(header, at).filter(|len| len.is_multiple_of(content.stride()))?;
        part(at + 4, len, content);
        at = at.checked_add(4 + len)?;
    }
    Some(())
}

/// The mipmaps lie side by side, from the last of the list to the first.
fn ktx2(header: &[u8], part: Part<'_>) -> Option<()> {
    const LIST: usize = 80;
    const ENTRY: usize = 24;
    let is_supercompressed = u32_at(header, 44)? != 0;
    let content = match u32_at(header, 12).filter(|_| !is_supercompressed)? {
        131..=134 => Content::Texture(Bc1),
        135..=138 => Content::Texture(Bc3),
        139 | 140 => Content::Texture(Bc4),
        141 | 142 => Content::Texture(Bc5),
        143 | 144 => Content::Cells(Bc6h),
        145 | 146 => Content::Cells(Bc7),
        147..=150 => Content::Cells(Etc2),
        151 | 152 => Content::Cells(Etc2Alpha),
        157..=184 | 1_000_066_000..=1_000_066_013 => Content::Cells(Astc),
        _ => return None,
    };
    let start = size_at(header, LIST + ENTRY * (levels_at(header, 40)? - 1))?;
    let len = (size_at(header, LIST)? + size_at(header, LIST + 8)?).checked_sub(start)?;
    len.is_multiple_of(content.stride()).then(|| part(start, len, content))
}

pub fn astc(header: &[u8], part: Part<'_>) -> Option<()> {
    let header: &[u8; 16] = header.first_chunk()?;
    let cells = |axis: usize| {
        let texels = u32::from_le_bytes([header[7 + 3 * axis], header[8 + 3 * axis], header[9 + 3 * axis], 0]);
        let footprint = usize::from(header[4 + axis]);
        extent(texels as usize).filter(|_| (4..=12).contains(&footprint)).map(|texels| texels.div_ceil(footprint))
    };
    part(header.len(), 16 * cells(0)? * cells(1)?, Content::Cells(Astc));
    Some(())
}
