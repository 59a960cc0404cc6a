//! Other codecs, each called on a whole file as its own users would.

use anyhow::{Result, anyhow, ensure};
use hydra::internal::{Decoders, id};
use liblzma::stream::{Action, Check, Error::MemLimit, Stream};
use lz4::block::CompressionMode;
use std::fmt;
use std::io::Read;
use std::ops::RangeInclusive;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Family {
    Memcpy,
    Lz4,
    Lz4Hc,
    Zstd,
    Deflate,
    Brotli,
    Xz,
}

/// Each family's name, its levels, and the level that the bare name means. Level 0 stands for none.
const FAMILIES: [(Family, &str, RangeInclusive<u8>, u8); 7] = [
    (Family::Memcpy, "memcpy", 0..=0, 0),
    (Family::Lz4, "lz4", 0..=0, 0),
    (Family::Lz4Hc, "lz4hc", 1..=12, 9),
    (Family::Zstd, "zstd", 1..=22, 3),
    (Family::Deflate, "deflate", 1..=9, 6),
    (Family::Brotli, "brotli", 1..=11, 11),
    (Family::Xz, "xz", 1..=9, 6),
];

/// A codec at one level.
#[derive(Clone, Copy, Debug)]
pub struct Peer {
    family: Family,
    name: &'static str,
    level: u8,
}

impl FromStr for Peer {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (wanted, level) = text.split_once('-').map_or((text, None), |(name, level)| (name, Some(level)));
        let peer = FAMILIES.into_iter().find(|row| row.1 == wanted).and_then(|(family, name, levels, default)| {
            let level = level.map_or(Some(default), |level| level.parse().ok())?;
            levels.contains(&level).then_some(Peer { family, name, level })
        });
        peer.ok_or("expected memcpy, lz4, lz4hc-1 to 12, zstd-1 to 22, deflate-1 to 9, brotli-1 to 11 or xz-1 to 9")
    }
}

impl fmt::Display for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.level == 0 { f.write_str(self.name) } else { write!(f, "{}-{}", self.name, self.level) }
    }
}

/// The state that the peers reuse between files.
#[derive(Default)]
pub struct Contexts {
    zstd_encoder: zstd_safe::CCtx<'static>,
    zstd_decoder: zstd_safe::DCtx<'static>,
}

fn zstd_error(code: usize) -> anyhow::Error {
    anyhow!(zstd_safe::get_error_name(code))
}

fn decode_xz(packed: &[u8], out: &mut [u8], memory_limit: u64) -> Result<usize, liblzma::stream::Error> {
    let mut stream = Stream::new_stream_decoder(memory_limit, 0)?;
    stream.process(packed, out, Action::Finish)?;
    Ok(stream.total_out() as usize)
}

impl Peer {
    pub fn encode(self, raw: &[u8], contexts: &mut Contexts) -> Result<Vec<u8>> {
        let level = i32::from(self.level);
        let mut packed = Vec::new();
        match self.family {
            Family::Memcpy => packed.extend_from_slice(raw),
            Family::Lz4 => packed = lz4::block::compress(raw, None, false)?,
            Family::Lz4Hc => packed = lz4::block::compress(raw, Some(CompressionMode::HIGHCOMPRESSION(level)), false)?,
            Family::Zstd => {
                packed.reserve(zstd_safe::compress_bound(raw.len()));
                contexts.zstd_encoder.compress(&mut packed, raw, level).map_err(zstd_error)?;
            }
            Family::Deflate => packed = miniz_oxide::deflate::compress_to_vec(raw, self.level),
            Family::Brotli => {
                let params =
                    brotli::enc::BrotliEncoderParams { quality: level, size_hint: raw.len(), ..Default::default() };
                brotli::BrotliCompress(&mut &*raw, &mut packed, &params)?;
            }
            Family::Xz => {
                let stream = Stream::new_easy_encoder(self.level.into(), Check::None)?;
                liblzma::bufread::XzEncoder::new_stream(raw, stream).read_to_end(&mut packed)?;
            }
        }
        Ok(packed)
    }

    /// Decodes into `out`, which has the original length, and returns the bytes written.
    pub fn decode(self, packed: &[u8], out: &mut [u8], contexts: &mut Contexts) -> Result<usize> {
        Ok(match self.family {
            Family::Memcpy => (&mut &*packed).read(out)?,
            Family::Lz4 | Family::Lz4Hc => lz4::block::decompress_to_buffer(packed, Some(out.len().try_into()?), out)?,
            Family::Zstd => contexts.zstd_decoder.decompress(out, packed).map_err(zstd_error)?,
            Family::Deflate => {
                miniz_oxide::inflate::decompress_slice_iter_to_slice(out, [packed].into_iter(), false, true)
                    .map_err(|status| anyhow!("deflate failed: {status:?}"))?
            }
            Family::Brotli => brotli::Decompressor::new(packed, 1 << 16).read_exact(out).map(|()| out.len())?,
            Family::Xz => decode_xz(packed, out, u64::MAX)?,
        })
    }

    /// The memory that a new decoder takes to decode `packed` into `out`.
    pub fn decoder_memory(self, packed: &[u8], out: &mut [u8]) -> Result<usize> {
        // These streams are also payloads of Hydra's blocks, whose decoders wrap the same libraries and count.
        let counted = |id, out| {
            let mut decoders = Decoders::default();
            let decoded = decoders.get(id).map(|decoder| decoder.decode(packed.into(), out, 0));
            ensure!(decoded == Some(Ok(())), "{self} did not decode: {decoded:?}");
            Ok(decoders.memory())
        };
        match self.family {
            Family::Memcpy | Family::Lz4 | Family::Lz4Hc => Ok(0),
            Family::Zstd => {
                let mut context = zstd_safe::DCtx::create();
                context.decompress(out, packed).map_err(zstd_error)?;
                Ok(context.sizeof())
            }
            Family::Deflate => counted(id::DEFLATE, out),
            Family::Brotli => counted(id::BROTLI, out),
            // The library tells only whether a limit is enough.
            Family::Xz => {
                let kibibytes: Vec<usize> = (0..128 << 10).collect();
                let is_too_low = |&limit: &usize| decode_xz(packed, &mut [], limit as u64 * 1024) == Err(MemLimit);
                Ok(kibibytes.partition_point(is_too_low) * 1024)
            }
        }
    }
}
