//! Reading a stream's structure and modeled cost.

use crate::callback::Input;
use crate::context::{text, text_span};
use hydra::Machine;
use hydra_decode_capi::boundary::{disjoint, guard, non_null, offer, place};
use hydra_decode_capi::{failure::Failure, status::Status};
use std::ffi::{CString, c_char, c_int, c_void};

/// What a stream holds and what it takes to decode.
#[repr(C)]
pub struct Info {
    /// The length of the decoded data.
    pub raw_bytes: u64,
    /// The length of the stream.
    pub compressed_bytes: u64,
    /// The cycles that one thread of the 3 GHz model machine takes to verify and decode it.
    pub modeled_cycles: u64,
    /// The raw bytes that the model machine decodes in a second.
    pub modeled_speed: u64,
    /// The number of frames.
    pub frames: u64,
    /// The number of chunks.
    pub chunks: u64,
    /// The number of blocks.
    pub blocks: u64,
    /// The scratch that one thread needs for Hydra's own codecs and the filters.
    pub scratch_bytes: u64,
    /// The most that one chunk decodes to.
    pub largest_chunk_raw_bytes: u64,
    /// The most that one chunk takes in the stream.
    pub largest_chunk_compressed_bytes: u64,
    /// The hash of the dictionary that it needs, or 0.
    pub dictionary_hash: u64,
    /// The hash of the old file that it is a patch for, or 0.
    pub old_file_hash: u64,
    /// Room for later versions.
    pub reserved: [u64; 4],
}

impl From<&hydra::Info> for Info {
    fn from(info: &hydra::Info) -> Self {
        Self {
            raw_bytes: info.raw_bytes(),
            compressed_bytes: info.compressed_bytes(),
            modeled_cycles: info.modeled_cycles(),
            modeled_speed: info.modeled_speed(),
            frames: info.frames(),
            chunks: info.chunks(),
            blocks: info.blocks(),
            scratch_bytes: info.scratch_bytes(),
            largest_chunk_raw_bytes: info.largest_chunk_raw_bytes(),
            largest_chunk_compressed_bytes: info.largest_chunk_compressed_bytes(),
            dictionary_hash: info.dictionary().unwrap_or(0),
            old_file_hash: info.old_file().unwrap_or(0),
            reserved: Default::default(),
        }
    }
}

/// One block of a stream. Later versions may add fields at the end.
#[repr(C)]
pub struct Block {
    /// The number of its chunk in the stream, from 0.
    pub chunk: u64,
    /// Where it starts in the decoded data.
    pub raw_offset: u64,
    /// Its length when decoded.
    pub raw_bytes: u64,
    /// Where it starts in the stream.
    pub compressed_offset: u64,
    /// Its length in the stream, with its header.
    pub compressed_bytes: u64,
    /// The cycles for its codec and its filter.
    pub modeled_cycles: u64,
    /// The name of its codec.
    pub codec: *const c_char,
    /// Its filter's name and parameters, or "none".
    pub filter: *const c_char,
}

/// Is shown a block, which lasts until it returns. It returns 0 to go on, or another value to cancel.
pub type BlockFn = Option<unsafe extern "C" fn(user: *mut c_void, block: *const Block) -> c_int>;

/// Verifies the checksums of the stream `input` and stores its totals in `info`. It decodes nothing.
///
/// `machine` is as for `hydra_options_set_machine`. `on_block` sees each block in order, before its checksum is known
/// to be right. All but `input` may be null.
///
/// # Safety
/// Each pointer is null or valid, and the callbacks can be called with their `user`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_inspect(
    input: *const Input,
    machine: *const c_char,
    on_block: BlockFn,
    user: *mut c_void,
    info: *mut Info,
) -> Status {
    let show = |block: &hydra::BlockInfo| {
        let Some(on_block) = on_block else { return Ok(()) };
        let (codec, filter) = (CString::new(block.codec)?, CString::new(&block.filter[..])?);
        let block = Block {
            chunk: block.chunk,
            raw_offset: block.raw_offset,
            raw_bytes: block.raw_bytes,
            compressed_offset: block.compressed_offset,
            compressed_bytes: block.compressed_bytes,
            modeled_cycles: block.modeled_cycles,
            codec: codec.as_ptr(),
            filter: filter.as_ptr(),
        };
        // SAFETY: the caller's promise.
        if unsafe { on_block(user, &block) } == 0 { Ok(()) } else { Err(hydra::Error::Cancelled.into()) }
    };
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let stream = non_null(input)?.read().open()?;
        disjoint(&[place(input), stream.memory, text_span(machine)], &[place(info)])?;
        let machine = if machine.is_null() { Machine::built_in() } else { parse(&text(machine)?)? };
        offer(info, Info::from(&hydra::inspect_reader(stream, &machine, show)?));
        Ok(())
    })
}

#[cfg(feature = "encoder")]
fn parse(machine: &str) -> Result<Machine, Failure> {
    Ok(machine.parse()?)
}

#[cfg(not(feature = "encoder"))]
fn parse(_: &str) -> Result<Machine, Failure> {
    Err(Failure::Plain(Status::Unsupported, "reading a machine needs the cargo feature `encoder`"))
}
