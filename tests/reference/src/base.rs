//! `docs/format-bases.md`: naming a base, and scripts.

use crate::bytes::Bytes;
use crate::frame::{crc_of, varint};
use crate::{Reference, Refusal, Result, must};

fn signed(n: u64) -> u64 {
    if n.is_multiple_of(2) { n / 2 } else { n.div_ceil(2).wrapping_neg() }
}

/// What a chunk keeps for its sites.
struct Shifts {
    surprise: u32,
    slots: Vec<(u32, u32)>,
    pages: Vec<u32>,
}

impl Reference {
    /// Decodes all that lies between a chunk's lengths and its checksum.
    pub(crate) fn based_blocks(&mut self, blocks: &[u8], raw_length: usize) -> Result<Vec<u8>> {
        let bytes = &mut Bytes::new(blocks);
        let [tag @ (0xF4 | 0xF8), ..] = *blocks else { return self.blocks(bytes, raw_length, &[]) };
        self.meet("codec", bytes.byte()? >> 2);
        let (hash, mut patch) = (bytes.take(8)?, None);
        if tag == 0xF8 {
            let (script_length, streams_length) = (varint(bytes)?, varint(bytes)?);
            must((1..=raw_length).contains(&script_length), "the script length is from 1 to the raw length")?;
            must(streams_length <= script_length, "the streams length is at most the script length")?;
            patch = Some((script_length, streams_length, bytes.take(4)?));
        }
        must(bytes.left() > 0, "a byte follows the base header")?;
        let base = self.base.clone().filter(|base| xxhash_rust::xxh64::xxh64(base, 0).to_le_bytes() == hash);
        let base = base.ok_or(Refusal::NeedsBase)?;
        let Some((script_length, streams_length, crc)) = patch else { return self.blocks(bytes, raw_length, &base) };
        let script = self.blocks(bytes, script_length, &[])?;
        let chunk = self.script(&mut Bytes::new(&script), streams_length, &base, raw_length)?;
        self.patched_crc = crc_of(&chunk);
        must(self.patched_crc.to_le_bytes() == crc, "a patched chunk has its checksum").map(|()| chunk)
    }

    fn script(
        &mut self,
        script: &mut Bytes,
        mut streams_left: usize,
        old: &[u8],
        raw_length: usize,
    ) -> Result<Vec<u8>> {
        let (mut chunk, mut diagonals) = (Vec::new(), vec![0u64; 4]);
        let mut shifts = Shifts { surprise: 0, slots: vec![(0, 0); 4096], pages: vec![0; 4096] };
        while streams_left > 0 {
            let start = script.position;
            self.meet("later script section", (start > 0).into());
            let header = (0..7).map(|_| varint(script)).collect::<Result<Vec<_>>>()?;
            let mut streams = header.iter().map(|&len| script.take(len).map(Bytes::new)).collect::<Result<Vec<_>>>()?;
            must(script.position - start <= streams_left.min(458_752), "a section's streams fit")?;
            streams_left -= script.position - start;
            let [gaps, lengths, origins, guesses, misses, skips, edits] = &mut streams[..] else { unreachable!() };

            let (mut edit_places, mut next) = (Vec::new(), 0);
            while edits.left() > 0 {
                next += u128::from(skips.base_128(9)?);
                edit_places.push((next, edits.byte()? as i8));
                next += 1;
            }
            let (mut edit_places, mut covered) = (edit_places.into_iter().peekable(), 0);
            while gaps.left() > 0 {
                chunk.extend(script.take(varint(gaps)?)?);
                let (stored, origin) = (lengths.base_128(9)?, origins.base_128(9)?);
                let diagonal = diagonals[origin as usize % 4].wrapping_add(signed(origin / 4));
                diagonals.remove(if origin / 4 < 512 { origin as usize % 4 } else { 3 });
                diagonals.insert(0, diagonal);
                let (offset, len) = (diagonal.wrapping_add(chunk.len() as u64), stored / 2);
                must(len > 0 && u128::from(offset) + u128::from(len) <= old.len() as u128, "the old file has a cover")?;
                must(chunk.len() + len as usize + script.left() <= raw_length, "a script can be run in place")?;
                let mut cover = old[offset as usize..][..len as usize].to_vec();
                if stored % 2 == 1 {
                    let own = (diagonal as u32).wrapping_neg();
                    self.move_sites(&mut cover, offset as u32, own, &mut shifts, guesses, misses)?;
                }
                while let Some((place, edit)) = edit_places.next_if(|&(place, _)| place < covered + u128::from(len)) {
                    match &mut cover[(place - covered) as usize..] {
                        [a, b, c, d, ..] => {
                            [*a, *b, *c, *d] =
                                i32::from_le_bytes([*a, *b, *c, *d]).wrapping_add(edit.into()).to_le_bytes();
                        }
                        short => short[0] = short[0].wrapping_add_signed(edit),
                    }
                }
                covered += u128::from(len);
                chunk.extend(cover);
            }
            must(edit_places.len() == 0 && streams.iter().all(|stream| stream.left() == 0), "the streams are used up")?;
        }
        chunk.extend(script.take(script.left())?);
        must(chunk.len() == raw_length, "a script gives the raw length").map(|()| chunk)
    }

    fn move_sites(
        &mut self,
        cover: &mut [u8],
        offset: u32,
        own: u32,
        shifts: &mut Shifts,
        guesses: &mut Bytes,
        misses: &mut Bytes,
    ) -> Result<()> {
        let mut p = 2;
        while p + 4 <= cover.len() {
            let (a, b) = (cover[p - 2], cover[p - 1]);
            let value = u32::from_le_bytes([cover[p], cover[p + 1], cover[p + 2], cover[p + 3]]);
            let has_form = matches!((a, b), (_, 0xE8 | 0xE9) | (0x0F, 0x80..=0x8F))
                || [0x10, 0x11, 0x28, 0x39, 0x3B, 0x6F, 0x89, 0x8B, 0x8D, 0xFF].contains(&a) && b & 0xC7 == 0x05;
            if !has_form || value.wrapping_add(1 << 25) >= 1 << 26 {
                p += 1;
                continue;
            }
            let sum = value.wrapping_add(p as u32 + 4);
            let (is_inner, target) = (sum < cover.len() as u32, sum.wrapping_add(offset));
            let slot = &mut shifts.slots[(target.wrapping_mul(0x9E37_79B1) >> 20) as usize];
            let page = &mut shifts.pages[(target / 1024 % 4096) as usize];
            let guess = match () {
                () if is_inner => own,
                () if slot.0 == target => slot.1,
                () if value.wrapping_add(4096) < 8192 || *page == 0 => own,
                () => *page,
            };
            let shift = match self.meet("guess", guesses.byte()?) {
                0 => guess,
                1 => own,
                2 => shifts.surprise,
                3 => guess.wrapping_add(signed(misses.base_128(9)?) as u32),
                _ => return Err(Refusal::Invalid("a guess is at most 3")),
            };
            cover[p..p + 4].copy_from_slice(&value.wrapping_add(shift).wrapping_sub(own).to_le_bytes());
            if !is_inner {
                (*slot, *page) = ((target, shift), shift);
                shifts.surprise = if shift == guess { shifts.surprise } else { shift };
            }
            p += 5;
        }
        Ok(())
    }
}
