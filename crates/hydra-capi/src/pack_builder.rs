//! Making and merging packs.

use crate::budget::target_of;
use crate::callback::{Final, Input, OpenInput, Sink, SinkFn};
use crate::context::{create, destroy, path, utf8};
use crate::inspect::Info;
use crate::options::Options;
use hydra::pack::{Builder, Reader};
use hydra_decode_capi::boundary::{buffer, disjoint, guard, non_null, offer, place};
use hydra_decode_capi::pack::{PACK_EXECUTABLE, PACK_FILE, PACK_FOLDER};
use hydra_decode_capi::{failure::Failure, status::Status};
use std::ffi::{CString, c_char, c_int, c_void};
use std::io::Write;

/// The default for the most bytes in a chunk that small files share.
pub const DEFAULT_SHARED_CHUNK_SIZE: usize = 262144;

/// Collects files, and writes their pack. The same names, contents and options give the same bytes in any order.
pub struct PackBuilder(Builder<'static>);

/// Is told that `name` is in shard number `shard`. It returns 0 to go on, or another value to cancel.
pub type ShardFn = Option<unsafe extern "C" fn(user: *mut c_void, shard: usize, name: *const c_char) -> c_int>;

/// # Safety
/// `builder` is null or live.
unsafe fn with(builder: *mut PackBuilder, body: impl FnOnce(&mut Builder<'static>) -> Result<(), Failure>) -> Status {
    // SAFETY: the caller's promise.
    guard(|| body(unsafe { &mut non_null(builder)?.as_mut().0 }))
}

/// # Safety
/// `input` is null or valid, and so is what it describes while the result is in use.
unsafe fn open(input: *const Input) -> Result<Reader<OpenInput>, Failure> {
    // SAFETY: the caller's promise.
    Ok(Reader::new(unsafe { non_null(input)?.read().open() }?)?)
}

/// Makes a builder. Small files share chunks of at most `shared_chunk_size` bytes, and never more than the options'
/// chunk size; with 0 none do.
///
/// # Safety
/// Each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_builder_new(
    options: *const Options,
    shared_chunk_size: usize,
    builder: *mut *mut PackBuilder,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        create(&[], builder, || {
            Ok(PackBuilder(Builder::new(&Options::copy(options)).shared_chunk_size(shared_chunk_size)))
        })
    }
}

/// Adds an entry of a `HYDRA_PACK_` kind, with a copy of `src` as its contents. A folder has none.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_builder_add(
    builder: *mut PackBuilder,
    name: *const c_char,
    kind: u32,
    src: *const c_void,
    src_len: usize,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        with(builder, |builder| {
            let (name, src, mut contents) = (utf8(name)?, buffer(src, src_len)?.as_ref(), Vec::new());
            contents.try_reserve_exact(src_len).map_err(|_| hydra::Error::OutOfMemory)?;
            contents.extend_from_slice(src);
            Ok(match kind {
                PACK_FILE => builder.add_bytes(name, contents),
                PACK_EXECUTABLE => builder.add_executable(name, contents),
                PACK_FOLDER if src_len == 0 => builder.add_folder(name),
                _ => return Err(Failure::invalid("an entry is a file, an executable or a folder without contents")),
            }?)
        })
    }
}

/// Adds the file at `file` as `name`, or a folder without what it holds. It is read when the pack is written.
///
/// # Safety
/// Each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_builder_add_path(
    builder: *mut PackBuilder,
    name: *const c_char,
    file: *const c_char,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe { with(builder, |builder| Ok(builder.add_path(utf8(name)?, path(file)?)?)) }
}

/// Adds all that is inside the folder `root`, under names relative to it. A link, a special file and a name that a pack
/// cannot hold give `HYDRA_STATUS_BAD_ENTRY`, and then nothing is added.
///
/// # Safety
/// Each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_builder_add_tree(builder: *mut PackBuilder, root: *const c_char) -> Status {
    // SAFETY: the caller's promise.
    unsafe { with(builder, |builder| Ok(builder.add_tree(path(root)?)?)) }
}

/// Copies the unchanged chunks of the pack `old`, which saves time and changes no byte.
///
/// # Safety
/// What `old` describes stays valid and unchanged until the builder is freed, and each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_builder_reuse(builder: *mut PackBuilder, old: *const Input) -> Status {
    // SAFETY: the caller's promise.
    unsafe { with(builder, |builder| Ok(builder.reuse(open(old)?)?)) }
}

/// Writes the pack to `sink`, which must wait until it can take bytes. `info` gets its totals, and may be null.
///
/// # Safety
/// Each pointer is null or valid, and `sink` can be called with `user`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_builder_write(
    builder: *mut PackBuilder,
    sink: SinkFn,
    user: *mut c_void,
    info: *mut Info,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        with(builder, |builder| {
            offer(info, Info::from(&builder.write(Final(Sink::new(sink, user)?))?.info));
            Ok(())
        })
    }
}

/// Like `hydra_pack_builder_write`, at the one sstb that meets `bound` as in `hydra_find_sstb`. It holds the pack in
/// memory up to twice. `sstb` and `info` may be null.
///
/// # Safety
/// Each pointer is null or valid, and `sink` can be called with `user`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_builder_write_to_target(
    builder: *mut PackBuilder,
    target: c_int,
    bound: u64,
    sink: SinkFn,
    user: *mut c_void,
    sstb: *mut u32,
    info: *mut Info,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        with(builder, |builder| {
            disjoint(&[], &[place(sstb), place(info)])?;
            let mut sink = Final(Sink::new(sink, user)?);
            let (summary, pack) = builder.write_to_target(|| Ok(Vec::new()), target_of(target, bound)?)?;
            sink.write_all(&pack)?;
            offer(sstb, summary.sstb);
            offer(info, Info::from(&summary.info));
            Ok(())
        })
    }
}

/// Divides the names into at most `count` shards, numbered from 0. Packed with the same options and merged, they give
/// exactly the bytes of `hydra_pack_builder_write`.
///
/// # Safety
/// `builder` is null or live, and `visit` can be called with `user`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_builder_shards(
    builder: *mut PackBuilder,
    count: usize,
    visit: ShardFn,
    user: *mut c_void,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        with(builder, |builder| {
            let visit = visit.ok_or(Failure::invalid("the callback is null"))?;
            let goes_on =
                |shard, name: String| visit(user, shard, CString::new(name).unwrap_or_default().as_ptr()) == 0;
            let mut shards = builder.shards(count)?.into_iter().enumerate();
            let is_done = shards.all(|(shard, names)| names.into_iter().all(|name| goes_on(shard, name)));
            if is_done { Ok(()) } else { Err(hydra::Error::Cancelled.into()) }
        })
    }
}

/// Frees a builder.
///
/// # Safety
/// `builder` is null or live, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_builder_free(builder: *mut PackBuilder) {
    // SAFETY: the caller's promise.
    unsafe { destroy(builder) }
}

/// Joins the `count` packs without recompressing them. A name with different contents gives `HYDRA_STATUS_BAD_ENTRY`.
///
/// # Safety
/// Each pointer is null or valid for its length, and the callbacks can be called with their `user`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_merge(
    packs: *const Input,
    count: usize,
    sink: SinkFn,
    user: *mut c_void,
) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        buffer(packs.cast(), count.saturating_mul(size_of::<Input>()))?;
        let mut packs = (0..count).map(|index| open(packs.add(index))).collect::<Result<Vec<_>, _>>()?;
        Ok(hydra::pack::merge(&mut packs, Final(Sink::new(sink, user)?))?)
    })
}
