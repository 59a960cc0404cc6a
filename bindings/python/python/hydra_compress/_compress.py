"""Compressing in memory."""

import threading
from collections import deque
from typing import Final, Unpack

from . import _native
from ._fuse import Fuse
from ._options import Options
from ._types import Buffer

# On short inputs, getting a context's memory from the system can cost a sixth of the time. So the latest one is kept.
_MOST_FOR_SPARE = 2 << 20
_spare: deque[tuple[object, _native.Compressor]] = deque(maxlen=1)


def compress(data: Buffer, **options: Unpack[Options]) -> bytes:
    """Compress `data` into one frame.

    `sstb` (256) trades size for decode speed, and `level` (4, from 1 to 9) is the effort. `Options` lists the rest.
    """
    with _native.flat(data) as view:
        if len(view) > _MOST_FOR_SPARE or options.get("base") is not None:
            return _native.Compressor(options).compress(view)
        settings = [(name, type(value), value) for name, value in options.items()]
        try:
            made_for, compressor = _spare.pop()
        except IndexError:
            made_for = None
        if made_for != settings:
            compressor = _native.Compressor(options)
        packed = compressor.compress(view)
        _spare.append((settings, compressor))
        return packed


class HydraCompressor:
    """Compresses piece by piece, or many buffers with one set-up. It takes the `Options` of `compress`.

    Unless blocks are flushed, a frame has the bytes that `compress` gives. After an error inside a frame, every call
    fails. Threads that share one take turns.
    """

    CONTINUE: Final = 0
    """Return what is ready, which may be nothing."""
    FLUSH_BLOCK: Final = 1
    """Return all that has been given, so that it can be decoded now. Done often, this costs compression."""
    FLUSH_FRAME: Final = 2
    """End the frame. The next call starts another."""

    def __init__(self, **options: Unpack[Options]) -> None:
        self._native = _native.Compressor(options)
        self._lock = threading.RLock()
        self._fuse = Fuse()
        self._is_in_frame = False

    def compress(self, data: Buffer, mode: int = CONTINUE) -> bytes:
        """Add `data` to the frame, and return the next compressed bytes."""
        if mode not in (self.CONTINUE, self.FLUSH_BLOCK, self.FLUSH_FRAME):
            raise ValueError(f"mode must be CONTINUE, FLUSH_BLOCK or FLUSH_FRAME, not {mode!r}")
        ends = mode == self.FLUSH_FRAME
        with self._lock:
            if ends and not self._is_in_frame:
                return self._native.compress(data)
            with _native.flat(data) as view, self._fuse:
                self._is_in_frame = True
                packed = self._native.write(view, mode == self.FLUSH_BLOCK, ends)
                self._is_in_frame = not ends
                return packed

    def flush(self, mode: int = FLUSH_FRAME) -> bytes:
        """Return the rest of the frame, or with `FLUSH_BLOCK` all of it so far."""
        if mode == self.CONTINUE:
            raise ValueError("mode must be FLUSH_BLOCK or FLUSH_FRAME")
        return self.compress(b"", mode)
