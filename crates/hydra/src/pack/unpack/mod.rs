//! Writing the tree of a pack that may be hostile.

mod folder;
mod options;
mod target;

use super::decoding::decode_all;
use super::lineage::shared_len;
use super::reader::Reader;
use super::store::Store;
use super::walk::Walk;
use crate::error::naming;
use crate::{Error, Result};
use folder::{Folder, SystemFolder};
use hydra_format::pack::{GroupWalk, Item, Kind};
use std::collections::BTreeSet;
use std::io::{ErrorKind, Read, Seek};
use std::path::Path;
use target::TargetFolder;

pub use options::UnpackOptions;

/// What a file or a folder takes on most disks, however small it is.
const LEAST_ROOM: u64 = 4096;
/// Entries are written in the order of their groups, in batches that take about this much memory.
const BATCH_BYTES: usize = 32 << 20;

type Batch = Vec<(Item, Box<str>)>;

impl<R: Read + Seek> Reader<R> {
    /// Writes the pack's tree into the folder `target`, which is made if it is missing. Returns the number of entries.
    ///
    /// Nothing is written outside `target`, and no link inside it is followed or replaced. Before the first file, every
    /// name is checked, the sizes against the [limit](UnpackOptions::limit), and what is in the way in the target. Names
    /// that the target's file system takes for the same are an error when the second comes. A file gets its name only
    /// once it is whole, so an error leaves whole files and no other.
    ///
    /// On Windows, the check for links does not hold against another process that makes one at the same time.
    pub fn unpack(&mut self, target: impl AsRef<Path>, options: &UnpackOptions) -> Result<u64> {
        let target = target.as_ref();
        unpack::<SystemFolder>(&mut self.store, if target == Path::new("") { Path::new(".") } else { target }, options)
    }
}

fn unpack<F: Folder>(store: &mut Store<impl Read + Seek>, path: &Path, options: &UnpackOptions) -> Result<u64> {
    let names = outermost(options.names.as_deref());
    let count = survey::<F>(store, &names, path, options)?;
    std::fs::create_dir_all(path).map_err(|error| naming(&path.to_string_lossy(), error))?;
    let (mut target, mut batch, mut batch_bytes) = (TargetFolder::<F>::open(path, options)?, Batch::new(), 0);
    for name in names {
        let (mut walk, mut goes_on) = (Walk::new(store, name)?, true);
        while goes_on {
            goes_on = walk.step(store, |name, item| {
                batch_bytes += size_of::<(Item, Box<str>)>() + name.len();
                batch.push((item, name.into()));
                Ok(())
            })?;
            if batch_bytes > BATCH_BYTES {
                write_batch(store, std::mem::take(&mut batch), &mut target, options)?;
                batch_bytes = 0;
            }
        }
    }
    write_batch(store, batch, &mut target, options).map(|()| count)
}

/// The names, without those that another stands for. One of those that is not in the pack is left to [`survey`].
fn outermost(names: Option<&[String]>) -> BTreeSet<&str> {
    let all: BTreeSet<&str> = names.map_or([""].into(), |names| names.iter().map(String::as_str).collect());
    let is_inside_another = |name: &str| {
        !name.is_empty() && name.match_indices('/').map(|(end, _)| end).chain([0]).any(|end| all.contains(&name[..end]))
    };
    all.iter().copied().filter(|name| !is_inside_another(name)).collect()
}

/// Finds all that can be known to be wrong without writing, and counts the entries.
fn survey<F: Folder>(
    store: &mut Store<impl Read + Seek>,
    names: &BTreeSet<&str>,
    path: &Path,
    options: &UnpackOptions,
) -> Result<u64> {
    for inner in options.names.iter().flatten().filter(|name| !names.contains(name.as_str())) {
        Walk::new(store, inner)?.finish(store, |_, _| Ok(()))?;
    }
    let mut target = match TargetFolder::<F>::open(path, options) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        target => Some(target?),
    };
    let (limit, mut room, mut count, mut latest) = (options.limit_for(store.len), 0u64, 0, String::new());
    for name in names {
        Walk::new(store, name)?.finish(store, |name, item| {
            let new_folders = name.as_bytes()[shared_len(&latest, name)..].iter().filter(|&&byte| byte == b'/').count();
            room = room.saturating_add(item.len.max(LEAST_ROOM) + new_folders as u64 * LEAST_ROOM);
            if room > limit {
                return Err(Error::UnpackLimit { limit });
            }
            if cfg!(windows) && !suits_windows(name) {
                return Err(Error::bad_entry(name, "Windows cannot have a file of this name"));
            }
            count += 1;
            name.clone_into(&mut latest);
            target.as_mut().map_or(Ok(()), |target| target.check(name, item.kind == Kind::Folder))
        })?;
    }
    Ok(count)
}

/// A colon would name a stream of another file, and most programs drop a dot or a space at the end.
fn suits_windows(name: &str) -> bool {
    !name.contains(|c| c < ' ' || "<>:\"|?*".contains(c)) && !name.split('/').any(|part| part.ends_with(['.', ' ']))
}

fn write_batch<F: Folder>(
    store: &mut Store<impl Read + Seek>,
    mut batch: Batch,
    target: &mut TargetFolder<'_, F>,
    options: &UnpackOptions,
) -> Result<()> {
    let is_shared = |item: &Item| item.len < item.place.raw_len;
    batch.sort_by_key(|(item, _)| (item.place, is_shared(item)));
    let (empty, stored) = batch.split_at(batch.partition_point(|(item, _)| item.len == 0));
    let mut unfinished = None;
    let mut write = |(item, name): &(Item, Box<str>), bytes: &[u8], is_last: bool| {
        if item.kind == Kind::Folder {
            return target.make_folder(name).map(drop);
        }
        let mut file = unfinished.take().map_or_else(|| target.start_file(name, item.kind == Kind::Executable), Ok)?;
        file.write(name, bytes)?;
        if options.progress.as_ref().is_some_and(|progress| progress(bytes.len() as u64).is_break()) {
            return Err(Error::Cancelled);
        }
        if is_last {
            return target.finish_file(name, file);
        }
        unfinished = Some(file);
        Ok(())
    };
    empty.iter().try_for_each(|entry| write(entry, &[], true))?;

    // The files in one shared chunk, or one file that is all of its group.
    let mut runs = stored.chunk_by(|(one, _), (other, _)| one.place == other.place && is_shared(one));
    let mut current = None;
    decode_all(
        options.threads,
        |buffer| {
            let start = |run: &'_ [(Item, Box<str>)]| GroupWalk::new(run[0].0.place, run[0].0.len);
            let Some((run, mut walk)) = current.take().or_else(|| runs.next().map(|run| (run, start(run)))) else {
                return Ok(None);
            };
            let chunk = store.next_chunk(&mut walk, buffer)?;
            current = Some((run, walk)).filter(|_| !walk.is_done());
            Ok(Some((chunk, (run, walk.is_done()))))
        },
        |raw, (run, is_last)| {
            let part =
                |item: &Item| if is_shared(item) { &raw[item.start as usize..][..item.len as usize] } else { raw };
            run.iter().try_for_each(|entry| write(entry, part(&entry.0), is_last))
        },
    )
}

#[cfg(all(test, feature = "encoder", not(target_family = "wasm")))]
mod tests;
