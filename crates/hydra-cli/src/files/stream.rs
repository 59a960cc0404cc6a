//! An open file, pipe or device that blocks, whatever mode the parent left it in.

use crate::system;
use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Deref;
#[cfg(unix)]
use std::os::fd::AsFd as Shared;
#[cfg(windows)]
use std::os::windows::io::AsHandle as Shared;
use std::time::Duration;

pub struct Stream(pub(super) File);

impl Stream {
    pub(super) fn stdin() -> io::Result<Self> {
        Self::standard(0, io::stdin())
    }

    pub(super) fn stdout() -> io::Result<Self> {
        Self::standard(1, io::stdout())
    }

    /// A handle of our own on a standard stream, which bypasses its line buffering.
    fn standard(number: usize, stream: impl Shared) -> io::Result<Self> {
        if system::was_closed(number) {
            return Err(io::Error::other("it is closed"));
        }
        #[cfg(unix)]
        let own = stream.as_fd().try_clone_to_owned()?;
        #[cfg(windows)]
        let own = stream.as_handle().try_clone_to_owned()?;
        Ok(Self(own.into()))
    }

    /// `None` for a pipe or a device on Windows, where asking either fails or describes a regular file.
    pub(super) fn metadata(&self) -> io::Result<Option<Metadata>> {
        #[cfg(windows)]
        if !winapi_util::file::typ(&self.0).is_ok_and(|kind| kind.is_disk()) {
            return Ok(None);
        }
        self.0.metadata().map(Some)
    }

    /// Whether a read is known not to wait, after waiting at most `time` for that.
    pub(super) fn delivers_within(&self, time: Duration) -> bool {
        wait(&self.0, Direction::In, Some(time)).unwrap_or(false)
    }
}

#[derive(Clone, Copy)]
enum Direction {
    In,
    Out,
}

/// Repeats `transfer` until it does not ask to wait. The mode itself belongs to other processes too, so it stays.
fn patiently<T>(
    stream: impl Shared,
    direction: Direction,
    mut transfer: impl FnMut() -> io::Result<T>,
) -> io::Result<T> {
    loop {
        match transfer() {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => _ = wait(&stream, direction, None)?,
            result => return result,
        }
    }
}

/// Whether `stream` became ready in time.
#[cfg(unix)]
fn wait(stream: impl Shared, direction: Direction, time: Option<Duration>) -> io::Result<bool> {
    use rustix::event::{PollFd, PollFlags, poll};
    let event = match direction {
        Direction::In => PollFlags::IN,
        Direction::Out => PollFlags::OUT,
    };
    let time = time.and_then(|time| time.try_into().ok());
    Ok(rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(&stream, event)], time.as_ref()))? > 0)
}

#[cfg(windows)]
fn wait(_: impl Shared, _: Direction, _: Option<Duration>) -> io::Result<bool> {
    Err(io::ErrorKind::WouldBlock.into())
}

/// Writes to standard error, where there is nowhere to report a failure.
pub fn print_error(text: &str) {
    let (mut stderr, mut rest) = (io::stderr().lock(), text.as_bytes());
    while let Ok(written @ 1..) = patiently(io::stderr(), Direction::Out, || stderr.write(rest)) {
        rest = &rest[written..];
        if rest.is_empty() {
            break;
        }
    }
}

impl Deref for Stream {
    type Target = File;

    fn deref(&self) -> &File {
        &self.0
    }
}

impl Read for &Stream {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        patiently(&self.0, Direction::In, || (&self.0).read(out))
    }
}

impl Read for Stream {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        (&*self).read(out)
    }
}

impl Write for &Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        patiently(&self.0, Direction::Out, || (&self.0).write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for &Stream {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        (&self.0).seek(to)
    }
}

impl Seek for Stream {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}
