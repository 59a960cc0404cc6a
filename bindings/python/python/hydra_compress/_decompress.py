"""Decompressing in memory."""

import threading

from . import _native
from ._bases import HydraDict, OldFile
from ._fuse import Fuse
from ._types import Buffer

_LIMIT = _native.DEFAULT_OUTPUT_LIMIT


def decompress(data: Buffer, *, base: HydraDict | OldFile | None = None, max_size: int | None = _LIMIT) -> bytes:
    """Decompress all the frames in `data`.

    If they hold more than `max_size` bytes, nothing is decoded. The default is 1 GiB, and `None` sets no limit.
    """
    return _native.Decompressor(base).decompress(data, max_size)


def decompress_into(data: Buffer, out: Buffer, *, base: HydraDict | OldFile | None = None) -> int:
    """Decompress all the frames in `data` into the start of `out`, and return the number of bytes.

    `out` is writable and C-contiguous. Its rest is not touched, and after an error its start has no meaning.
    """
    return _native.Decompressor(base).decompress_into(data, out)


def decompressed_size(data: Buffer) -> int:
    """The length that `data` says it decompresses to. A few bytes can hold gigabytes, so bound it before use."""
    return _native.decompressed_size(data)


class _Feed:
    """The compressed bytes that have been given and not yet read."""

    def __init__(self) -> None:
        self.rest = memoryview(b"")

    def read_at(self, offset: int, size: int) -> memoryview | None:
        piece, self.rest = self.rest[:size], self.rest[size:]
        return piece or None

    def add(self, view: memoryview) -> None:
        if view:
            self.rest = memoryview(b"".join((self.rest, view))) if self.rest else view[:]

    def let_go(self) -> None:
        """Copy what is left in a buffer that its owner may change."""
        if not isinstance(self.rest.obj, bytes):
            self.rest = memoryview(self.rest.tobytes())


class HydraDecompressor:
    """Decompresses one frame piece by piece, or many whole streams with one set-up.

    Threads that share one take turns.
    """

    def __init__(self, *, base: HydraDict | OldFile | None = None) -> None:
        self._whole = _native.Decompressor(base)
        self._feed = _Feed()
        self._stream = _native.Stream(self._feed, base, True)
        self._lock = threading.RLock()
        self._fuse = Fuse()
        self._eof = False
        self._needs_input = True

    @property
    def eof(self) -> bool:
        """Whether the frame has ended. If the input ends before that, it was truncated."""
        return self._eof

    @property
    def needs_input(self) -> bool:
        """Whether `decompress` has no more to give until it gets more."""
        return self._needs_input

    @property
    def unused_data(self) -> bytes:
        """What was given after the end of the frame."""
        return self._feed.rest.tobytes() if self._eof else b""

    def decompress(self, data: Buffer, max_length: int = -1) -> bytes:
        """Take the next piece of the frame, and return what can be decoded: at most `max_length` bytes, if it is set.

        After an error, every call fails.
        """
        with self._lock, _native.flat(data) as view:
            if self._eof:
                raise EOFError("the frame has already ended")
            room = None if max_length < 0 else max_length
            with self._fuse:
                try:
                    self._feed.add(view)
                    return self._drain(room)
                finally:
                    self._feed.let_go()

    def _drain(self, room: int | None) -> bytes:
        parts = []
        try:
            while (ready := self._stream.fill()) and room != 0:
                parts.append(self._stream.read(ready if room is None else min(ready, room)))
                room = None if room is None else room - len(parts[-1])
        except BlockingIOError:
            self._needs_input = True
        else:
            self._needs_input, self._eof = False, not ready
        return b"".join(parts)

    def decompress_all(self, data: Buffer, *, max_size: int | None = _LIMIT) -> bytes:
        """Like the function `decompress`. It can be called any number of times, and is apart from the pieces."""
        with self._lock:
            return self._whole.decompress(data, max_size)

    def decompress_into(self, data: Buffer, out: Buffer) -> int:
        """Like the function `decompress_into`. It can be called any number of times, and is apart from the pieces."""
        with self._lock:
            return self._whole.decompress_into(data, out)
