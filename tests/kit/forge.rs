//! Builds streams byte by byte as docs/format.md describes them, with right checksums around any contents.

/// The id of `raw`.
pub const RAW: u8 = 0;
/// The id of `run`.
pub const RUN: u8 = 1;
/// The id of `splitlz`.
pub const SPLITLZ: u8 = 2;
/// The id of `lz4`.
pub const LZ4: u8 = 3;
/// The id of `zstd`.
pub const ZSTD: u8 = 4;
/// The id of `deflate`.
pub const DEFLATE: u8 = 5;
/// The id of `brotli`.
pub const BROTLI: u8 = 6;
/// The id of `dense`.
pub const DENSE: u8 = 7;

/// The most that a chunk may claim.
pub const MAX_CHUNK: u64 = 64 << 20;

/// A `varint` field.
pub fn varint(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 128 {
        bytes.push(value as u8 | 128);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

pub(crate) fn with_crc(bytes: &[u8]) -> Vec<u8> {
    [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat()
}

fn with_length(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(varint(bytes.len() as u64).iter().rev());
    bytes
}

/// A block that others follow.
pub fn block(codec: u8, raw_len: u64, payload: &[u8]) -> Vec<u8> {
    [&[codec << 2 | 1][..], &varint(raw_len), &varint(payload.len() as u64), payload].concat()
}

/// A chunk's last block.
pub fn last_block(codec: u8, payload: &[u8]) -> Vec<u8> {
    [&[codec << 2][..], payload].concat()
}

/// `block` with a filter.
pub fn filtered(id: u8, params: &[u8], block: &[u8]) -> Vec<u8> {
    [&[block[0] | 2, id, params.len() as u8], params, &block[1..]].concat()
}

/// A chunk and its entry in an index.
#[derive(Clone)]
pub struct Chunk {
    pub(crate) raw_len: u64,
    /// The chunk as stored.
    pub bytes: Vec<u8>,
    pub(crate) entry: Vec<u8>,
}

/// A chunk that holds `blocks`.
pub fn chunk(raw_len: u64, blocks: &[u8]) -> Chunk {
    let header = [varint(raw_len), varint(blocks.len() as u64)].concat();
    let bytes = with_crc(&[&header, blocks].concat());
    Chunk { raw_len, entry: [&header, &bytes[bytes.len() - 4..]].concat(), bytes }
}

/// A chunk of one raw block.
pub fn plain_chunk(raw: &[u8]) -> Chunk {
    chunk(raw.len() as u64, &last_block(RAW, raw))
}

/// A frame with any version and layout.
pub fn frame(descriptor: u8, body: &[u8]) -> Vec<u8> {
    with_length([&b"\x8fHYD"[..], &[descriptor], body].concat())
}

/// A frame of one chunk.
pub fn single(raw_len: u64, blocks: &[u8]) -> Vec<u8> {
    frame(0x10, &chunk(raw_len, blocks).bytes)
}

/// A frame with a right index.
pub fn indexed(chunks: &[Chunk]) -> Vec<u8> {
    indexed_as(chunks, chunks, chunks.len() as u64, chunks.iter().map(|chunk| chunk.raw_len).sum())
}

/// A frame that holds `chunks` and whose index says what it is told to.
pub fn indexed_as(chunks: &[Chunk], listed: &[Chunk], count: u64, total: u64) -> Vec<u8> {
    let entries: Vec<u8> = listed.iter().flat_map(|chunk| chunk.entry.clone()).collect();
    let index = with_length([varint(count), varint(total), with_crc(&entries)].concat());
    frame(0x11, &[chunks.iter().flat_map(|chunk| chunk.bytes.clone()).collect(), vec![0], index].concat())
}

/// A skippable frame.
pub fn skippable(body: &[u8]) -> Vec<u8> {
    frame(0x12, &[varint(body.len() as u64), with_crc(body)].concat())
}
