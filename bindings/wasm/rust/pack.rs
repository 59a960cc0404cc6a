//! The directory of a pack. Each call takes the pack's length, and the inputs `head` and `tail`.

use crate::buffers::{Buffer, Inputs};
use crate::chunk::CODECS;
use crate::reply::{Failure, Reply, Result, answer};
use crate::scan::describe;
use hydra_decode::Error;
use hydra_decode::pack::{Directory, Entries, Entry, Kind, MAX_PAGE_LEN, Page};

fn directory(inputs: &Inputs, len: f64) -> hydra_decode::Result<Directory<'_>> {
    Directory::new(inputs.head.bytes(), inputs.tail.bytes(), len as u64)
}

/// Decodes the input `page` into `out`.
fn entries<'a>(page: &Page, inputs: &'a Inputs, out: &'a mut Buffer) -> Result<Entries<'a>> {
    CODECS.with_borrow_mut(|codecs| {
        Ok(codecs.decoder()?.decode_page(page, inputs.page.bytes(), out.reset(MAX_PAGE_LEN)?)?)
    })
}

/// The file of the input `name`, on the input `page`.
fn file(inputs: &Inputs, len: f64) -> Result<Option<Entry>> {
    let page = directory(inputs, len)?.page_of(inputs.name.bytes())?.ok_or_else(Failure::misuse)?;
    let entry = entries(&page, inputs, &mut Buffer::default())?.find(inputs.name.bytes())?;
    Ok(entry.filter(|entry| entry.kind() != Kind::Folder))
}

fn add_range(page: Page, reply: &mut Reply) -> Result {
    reply.numbers(&[page.compressed_range().start, page.compressed_range().end])
}

/// Checks the two ends. If the tail is too short, it replies with the length that is needed.
#[unsafe(no_mangle)]
extern "C" fn pack_open(len: f64) -> bool {
    answer(|reply, inputs| match directory(inputs, len) {
        Err(Error::TailTooShort { needed, .. }) => reply.numbers(&[needed]),
        opened => Ok(opened.map(drop)?),
    })
}

/// Replies with the range of the page that can hold the input `name`, if there is one.
#[unsafe(no_mangle)]
extern "C" fn pack_locate(len: f64) -> bool {
    answer(|reply, inputs| {
        directory(inputs, len)?.page_of(inputs.name.bytes())?.map_or(Ok(()), |page| add_range(page, reply))
    })
}

/// If there is such a file, replies with its group's range and decoded length, and its own start there and size.
#[unsafe(no_mangle)]
extern "C" fn pack_find(len: f64) -> bool {
    answer(|reply, inputs| {
        let Some(file) = file(inputs, len)? else { return Ok(()) };
        let group = file.compressed_range();
        reply.numbers(&[group.start, group.end, file.group_len(), file.range_in_group().start, file.size()])
    })
}

/// Checks that the input `stored` is the group of that file, and replies with its chunks.
#[unsafe(no_mangle)]
extern "C" fn pack_chunks(len: f64) -> bool {
    answer(|reply, inputs| {
        let file = file(inputs, len)?.ok_or_else(Failure::misuse)?;
        file.chunks(inputs.stored.bytes()).try_for_each(|chunk| describe(&chunk?, reply))
    })
}

/// Replies with the range of each page.
#[unsafe(no_mangle)]
extern "C" fn pack_pages(len: f64) -> bool {
    answer(|reply, inputs| directory(inputs, len)?.pages().try_for_each(|page| add_range(page?, reply)))
}

/// Takes the input `page` as the one of this number, and replies with each entry's name, kind and size.
#[unsafe(no_mangle)]
extern "C" fn pack_list(len: f64, number: usize) -> bool {
    answer(|reply, inputs| {
        let page = directory(inputs, len)?.pages().nth(number).ok_or_else(Failure::misuse)??;
        let mut added = Ok(());
        entries(&page, inputs, &mut Buffer::default())?.for_each(|name, entry| {
            reply.text(name);
            reply.text(match entry.kind() {
                Kind::Folder => "folder",
                Kind::Executable => "executable",
                _ => "file",
            });
            if let Err(failure) = reply.numbers(&[entry.size()]) {
                added = Err(failure);
            }
        })?;
        added
    })
}
