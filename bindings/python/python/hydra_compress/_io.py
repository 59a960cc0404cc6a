"""Paths and file objects, as the native module reads and writes them."""

import contextlib
import errno
import io
import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeGuard

from ._types import AnyPath, Buffer, Readable, Writable


def is_path(file: object) -> TypeGuard[AnyPath]:
    return isinstance(file, str | bytes | os.PathLike)


def with_method(file: object, name: str) -> Any:
    """`file`, if it is a binary file object that has the method."""
    if not hasattr(file, name) or isinstance(file, io.TextIOBase):
        raise TypeError(f"expected a path or a binary file object with a method {name}, not {type(file).__name__}")
    return file


class Source:
    """Reads a path, or a file object from where it stands. It closes only what it has opened."""

    def __init__(self, file: AnyPath | Readable) -> None:
        self._owns = is_path(file)
        self.file: Any = io.FileIO(file) if is_path(file) else with_method(file, "read")
        try:
            self.is_seekable = bool(self.file.seekable())
        except AttributeError:
            self.is_seekable = False
        self._start: int = self.file.tell() if self.is_seekable else 0

    def read_at(self, offset: int, size: int) -> Buffer | None:
        if not self.is_seekable:
            # Unlike `read`, `read1` does not wait for a pipe to fill the request.
            read: Callable[[int], Buffer | None] = getattr(self.file, "read1", self.file.read)
            return read(size)
        if self._owns and hasattr(os, "pread"):
            # A forked process would share the file's position.
            return os.pread(self.file.fileno(), size, self._start + offset)
        self.file.seek(self._start + offset)
        piece: Buffer | None = self.file.read(size)
        return piece

    def size(self) -> int:
        if not self.is_seekable:
            raise io.UnsupportedOperation("the file does not support seeking")
        self.file.seek(0, os.SEEK_END)
        return max(0, int(self.file.tell()) - self._start)

    def close(self) -> None:
        if self._owns:
            self.file.close()


def write_all(file: Writable, data: bytes) -> None:
    while data:
        written = file.write(data)
        if not isinstance(file, io.RawIOBase):
            return
        if not isinstance(written, int) or written == 0:
            raise BlockingIOError(errno.EAGAIN, "the file takes no more bytes")
        data = data[written:]


class Destination:
    """A file object, or a path that gets its new contents only once they are whole."""

    def __init__(self, output: AnyPath | Writable) -> None:
        self._output = os.path.abspath(os.fsdecode(output)) if is_path(output) else with_method(output, "write")
        self.own_paths: list[str] = []
        """The paths that a tree must leave out."""
        self.folder: str | None = None
        """Where the temporary file goes, unless the output is written in place."""
        if isinstance(self._output, str):
            self._target = os.path.realpath(self._output)
            self.own_paths = [self._output, self._target]
            if os.path.isfile(self._output) or not os.path.exists(self._output):
                self.folder = os.path.dirname(self._target)
                self._temporary = os.path.join(self.folder, f".hydra-{secrets.token_hex(8)}")
                self.own_paths.append(self._temporary)

    @contextlib.contextmanager
    def open(self) -> Iterator[Callable[[bytes], None]]:
        if not isinstance(self._output, str):
            yield partial(write_all, self._output)
        elif self.folder is None:
            with open(self._output, "wb") as file:
                yield partial(write_all, file)
        else:
            try:
                with open(self._temporary, "xb") as file:
                    if os.path.exists(self._target):
                        shutil.copymode(self._target, self._temporary)
                    yield partial(write_all, file)
                    file.flush()
                    os.fsync(file.fileno())
                os.replace(self._temporary, self._target)
            except BaseException as error:
                with contextlib.suppress(OSError):
                    os.remove(self._temporary)
                if isinstance(error, OSError) and error.filename == self._temporary:
                    error.filename = self._output
                raise
