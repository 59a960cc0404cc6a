//! The encoder's check of itself: a chunk is decoded and compared with its input before anyone can write it.

use crate::select::{Encoded, Selector};
use crate::{Decompressor, Error, Options, Result};
use hydra_codecs::SpareThreads;
use hydra_format::Chunk;

/// One thread's selector, and the decoder that checks it. Every chunk is made here.
#[derive(Default)]
pub struct CheckedSelector {
    selector: Selector,
    decompressor: Decompressor,
}

impl CheckedSelector {
    /// Writes `raw`, which is not empty, to `out` as one chunk.
    pub fn encode_chunk(&mut self, raw: &[u8], options: &Options, out: &mut Vec<u8>) -> Result<Encoded> {
        let encode = Selector::encode_chunk;
        #[cfg(test)]
        let encode = options.faulty_encoder.unwrap_or(encode);
        let mut encoded = encode(&mut self.selector, raw, options, out)?;
        let chunk = Chunk::listed(encoded.entry, out, 0).map_err(|fault| undecodable(fault.into()))?;
        encoded.info.add_needs(&chunk).map_err(undecodable)?;
        if options.verify {
            self.decompressor.set_base(options.base.as_ref());
            self.check(raw, &chunk, out.len())?;
        }
        Ok(encoded)
    }

    /// Lets `spare` threads help with the chunks from now on.
    pub fn accept_help(&mut self, spare: &SpareThreads) {
        self.selector.plans.spare = spare.clone();
    }

    /// Frees its memory, and then lets a helper take its thread's place.
    pub fn retire(&mut self) {
        let spare = self.selector.plans.spare.clone();
        *self = Self::default();
        spare.add(1);
    }

    fn check(&mut self, raw: &[u8], chunk: &Chunk<'_>, stored_len: usize) -> Result<()> {
        // Fresh pages would cost as much as the decoding. It is cleared, as the right bytes in it could hide a fault.
        let decoded = self.selector.plans.spare_buffer();
        decoded.clear();
        self.decompressor.decode_to_vec(chunk, decoded).map_err(undecodable)?;
        let cause = if decoded != raw {
            let same = raw.iter().zip(&*decoded).take_while(|(wanted, found)| wanted == found).count();
            format!("decodes to other bytes than its input, from byte {same} of {}", raw.len())
        } else if stored_len != chunk.entry().header.stored_len() {
            "is followed by stray bytes".into()
        } else {
            return Ok(());
        };
        Err(Error::EncoderBug { cause })
    }
}

fn undecodable(error: Error) -> Error {
    match error {
        Error::OutOfMemory | Error::Io(_) => error,
        _ => Error::EncoderBug { cause: format!("does not decode ({error})") },
    }
}

#[cfg(test)]
pub type FaultyEncoder = fn(&mut Selector, &[u8], &Options, &mut Vec<u8>) -> Result<Encoded>;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Encoder, Target, compress, compress_to_target, decompress};
    use hydra_codecs::id;
    use hydra_format::{BlockHeader, Entry};
    use std::io::{Cursor, Write};

    const CHUNK: usize = 4096;
    /// Only the chunk that starts with this byte meets the fault.
    const UNLUCKY: u8 = b'!';

    /// As if a filter lost one bit: the codecs are right about the wrong bytes.
    fn lossy_filter(selector: &mut Selector, raw: &[u8], options: &Options, out: &mut Vec<u8>) -> Result<Encoded> {
        let mut filtered = raw.to_vec();
        filtered[raw.len() - 1] ^= u8::from(raw[0] == UNLUCKY);
        selector.encode_chunk(&filtered, options, out)
    }

    /// A codec that writes a run with a payload of `LEN` bytes, whatever the block holds, under a valid checksum.
    fn false_run<const LEN: usize>(
        selector: &mut Selector,
        raw: &[u8],
        options: &Options,
        out: &mut Vec<u8>,
    ) -> Result<Encoded> {
        let mut encoded = selector.encode_chunk(raw, options, out)?;
        if raw[0] == UNLUCKY {
            let raw_len = raw.len();
            out.clear();
            BlockHeader { codec: id::RUN, filter: 0, params: &[], raw_len, payload_len: LEN, last: true }.write(out);
            out.extend([UNLUCKY; LEN]);
            encoded.entry = Entry::seal(raw_len, out);
        }
        Ok(encoded)
    }

    /// Five chunks, of which the third is unlucky.
    fn input() -> Vec<u8> {
        let mut raw = b"grass, stone, water. ".repeat(1000)[..5 * CHUNK].to_vec();
        raw[2 * CHUNK] = UNLUCKY;
        raw
    }

    fn options_with(fault: FaultyEncoder) -> Options {
        let mut options = Options::default().chunk_size(CHUNK);
        options.faulty_encoder = Some(fault);
        options
    }

    #[test]
    fn every_way_to_compress_reports_a_fault_as_a_bug() {
        let raw = input();
        let faults: [(FaultyEncoder, _); 3] =
            [(lossy_filter, "from byte 4095"), (false_run::<1>, "from byte 1 "), (false_run::<2>, "does not decode")];
        for (fault, cause) in faults {
            for threads in [1, 3] {
                let options = options_with(fault).threads(threads);
                let mut written = Vec::new();
                let mut encoder = Encoder::new(&mut written, &options).unwrap();
                let streamed = encoder.write_all(&raw).map_err(Error::from).and_then(|()| encoder.finish().map(drop));
                let (open, create) = (|raw| Ok(Cursor::new(raw)), || Ok(Vec::new()));
                let budget = compress_to_target(&[&raw], open, create, Target::Size(1000), &options).map(drop);
                for result in [compress(&raw, &options).map(drop), streamed, budget] {
                    let error = result.unwrap_err();
                    let message = error.to_string();
                    assert!(matches!(error, Error::EncoderBug { .. }), "{message}");
                    assert!(message.contains("bug in Hydra") && message.contains(cause), "{message}");
                }
            }
        }
    }

    #[test]
    fn the_faulty_chunk_is_never_written() {
        let (raw, mut written, mut decoded) = (input(), Vec::new(), Vec::new());
        let mut encoder = Encoder::new(&mut written, &options_with(lossy_filter)).unwrap();
        assert!(encoder.write_all(&raw).and_then(|()| encoder.flush()).is_err());
        assert!(encoder.finish().is_err());
        assert!(std::io::copy(&mut crate::Decoder::new(&written[..]), &mut decoded).is_err());
        assert_eq!(decoded, raw[..2 * CHUNK]);
    }

    #[test]
    fn without_the_check_the_fault_goes_through_under_a_valid_checksum() {
        let packed = compress(&input(), &options_with(lossy_filter).verify(false)).unwrap();
        assert_ne!(decompress(&packed).unwrap(), input());
    }

    #[test]
    fn the_check_changes_no_byte() {
        let options = Options::default().chunk_size(CHUNK);
        assert_eq!(compress(&input(), &options).unwrap(), compress(&input(), &options.verify(false)).unwrap());
    }
}
