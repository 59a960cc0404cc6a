"""Compressed files."""

import builtins
import io
import operator
import os
import sys
import threading
from types import TracebackType
from typing import Any, Literal, TypeAlias, Unpack, overload

from . import _native
from ._fuse import Fuse
from ._io import Source, is_path, with_method, write_all
from ._options import Options
from ._types import AnyPath, Buffer, Readable, Writable

_File: TypeAlias = AnyPath | Readable | Writable
_BinaryMode: TypeAlias = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
_TextMode: TypeAlias = Literal["rt", "wt", "xt", "at"]

# A long write is compressed in pieces, so that its output need not fit in memory.
_PIECE_SIZE = 16 << 20
_READ_BUFFER_SIZE = 64 << 10


class _Decoded(io.RawIOBase):
    """The decoded bytes of a source, unbuffered."""

    def __init__(self, source: Source, base: object) -> None:
        self._source = source
        self._stream = _native.Stream(source, base, False)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._source.is_seekable

    def readinto(self, out: Buffer, /) -> int:
        return self._stream.readinto(out)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._stream.read(sys.maxsize), b""))

    def tell(self) -> int:
        return self._stream.position

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        if whence not in (os.SEEK_SET, os.SEEK_CUR, os.SEEK_END):
            raise ValueError(f"invalid whence: {whence!r}")
        start = self._stream.size() if whence == os.SEEK_END else self.tell() if whence == os.SEEK_CUR else 0
        position = start + operator.index(offset)
        if position < 0:
            raise ValueError(f"negative seek position {position}")
        if position != self.tell():
            self._stream.seek(position)
        return position


class HydraFile(io.BufferedIOBase):
    """A compressed file, as binary data. `file` is a path, or a file object, which is then left open.

    The mode is "r", or "w", "x" or "a", with or without a "b". Writing takes the `Options` of `compress`, and reading
    takes `base`. Appending adds a frame, and reading goes through all frames. Threads that share one take turns.
    """

    _file: Any = None

    def __init__(self, file: _File, /, mode: str = "r", **options: Unpack[Options]) -> None:
        self._lock = threading.RLock()
        if mode not in ("r", "rb", "w", "wb", "x", "xb", "a", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        self._owns, self._reads, self._fuse = is_path(file), mode[0] == "r", Fuse()
        if self._reads:
            if unwanted := [name for name, value in options.items() if name != "base" and value is not None]:
                raise TypeError(f"reading takes no option {unwanted[0]!r}")
            source = Source(file if is_path(file) else with_method(file, "read"))
            try:
                self._reader = io.BufferedReader(_Decoded(source, options.get("base")), _READ_BUFFER_SIZE)
            except BaseException:
                source.close()
                raise
            self._file = source.file
        else:
            # Bad options must not cost an existing file.
            self._compressor, self._written = _native.Compressor(options), 0
            self._file = builtins.open(file, mode[0] + "b") if is_path(file) else with_method(file, "write")  # noqa: SIM115

    @property
    def closed(self) -> bool:
        return self._file is None

    @property
    def name(self) -> Any:
        """The name of the compressed file."""
        return self._open_file().name

    @property
    def mode(self) -> str:
        """Either "rb" or "wb"."""
        return "rb" if self._reads else "wb"

    def fileno(self) -> int:
        """The descriptor of the compressed file."""
        return int(self._open_file().fileno())

    def readable(self) -> bool:
        self._open_file()
        return self._reads

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._reader.seekable()

    def read(self, size: int | None = -1, /) -> bytes:
        with self._lock:
            return self._reading().read(-1 if size is None or size < 0 else size)

    def read1(self, size: int = -1, /) -> bytes:
        with self._lock:
            return self._reading().read1(size)

    def readinto(self, out: Any, /) -> int:
        with self._lock:
            return self._reading().readinto(out)

    def readline(self, size: int | None = -1, /) -> bytes:
        with self._lock:
            return self._reading().readline(size)

    def peek(self, size: int = 0, /) -> bytes:
        """Return some of the next bytes, and leave them to be read."""
        with self._lock:
            return self._reading().peek(size)

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        """Go to a position in the decoded data, by the index. A read there decodes only the chunks that it needs."""
        with self._lock:
            return self._reading().seek(offset, whence)

    def tell(self) -> int:
        with self._lock:
            return self._reader.tell() if self.readable() else self._written

    def write(self, data: Buffer, /) -> int:
        with self._lock:
            if not self.writable():
                raise io.UnsupportedOperation("the file is not open for writing")
            with _native.flat(data) as view, self._fuse:
                for start in range(0, len(view), _PIECE_SIZE):
                    with view[start : start + _PIECE_SIZE] as piece:
                        write_all(self._file, self._compressor.write(piece, False, False))
                self._written += len(view)
                return len(view)

    def flush(self) -> None:
        """Write out all that has been given, so that it can be read now. Done often, this costs compression."""
        with self._lock:
            if self.writable():
                self._flush(ends=False)

    def close(self) -> None:
        """End the frame and close the file. After a failed write the frame stays truncated, and this fails too."""
        self._close(ends=True)

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        # The error of a failed write says more than a second one would.
        self._close(ends=error is None or not self._fuse.is_blown)

    def _close(self, *, ends: bool) -> None:
        with self._lock:
            if self.closed:
                return
            try:
                if ends and not self._reads:
                    self._flush(ends=True)
            finally:
                file, self._file = self._file, None
                delattr(self, "_reader" if self._reads else "_compressor")
                if self._owns:
                    file.close()

    def _flush(self, *, ends: bool) -> None:
        with self._fuse:
            write_all(self._file, self._compressor.write(b"", True, ends))
            if hasattr(self._file, "flush"):
                self._file.flush()

    def _open_file(self) -> Any:
        if self.closed:
            raise ValueError("I/O operation on closed file")
        return self._file

    def _reading(self) -> "io.BufferedReader[_Decoded]":
        if not self.readable():
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader


@overload
def open(file: _File, /, mode: _BinaryMode = "rb", **options: Unpack[Options]) -> HydraFile: ...
@overload
def open(
    file: _File,
    /,
    mode: _TextMode,
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[Options],
) -> io.TextIOWrapper: ...
@overload
def open(
    file: _File,
    /,
    mode: str,
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[Options],
) -> HydraFile | io.TextIOWrapper: ...
def open(
    file: _File,
    /,
    mode: str = "rb",
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[Options],
) -> HydraFile | io.TextIOWrapper:
    """Open a `HydraFile`. With the mode "rt", "wt", "xt" or "at", it is wrapped in an `io.TextIOWrapper`."""
    if mode not in ("rt", "wt", "xt", "at"):
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline need a text mode")
        return HydraFile(file, mode, **options)
    encoding = io.text_encoding(encoding)
    # Bad arguments must not cost an existing file.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    return io.TextIOWrapper(HydraFile(file, mode[0], **options), encoding, errors, newline)
