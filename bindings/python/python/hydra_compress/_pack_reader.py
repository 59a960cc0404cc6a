"""Reading packs."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from . import _native
from ._io import Source
from ._types import AnyPath, Buffer, Readable, StrPath


@dataclass(frozen=True, slots=True)
class PackEntry:
    """A file or an empty folder in a pack."""

    name: str
    size: int
    is_folder: bool
    is_executable: bool


class HydraPack:
    """Loads files from a pack by their names. `file` is a path, or a seekable file object, which is then left open.

    It keeps the chunk that it decoded last, so load neighbours together. Threads that share one take turns.
    """

    def __init__(self, file: AnyPath | Readable, /) -> None:
        self._lock = threading.RLock()
        self._source = Source(file)
        try:
            self._reader: _native.PackReader | None = _native.PackReader(self._source)
        except BaseException:
            self._source.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.find(name) is not None

    def close(self) -> None:
        with self._lock:
            self._reader = None
            self._source.close()

    def find(self, name: str) -> PackEntry | None:
        """The entry of this name, if there is one."""
        with self._lock:
            found = self._open_reader().find(name)
        return PackEntry(*found) if found else None

    def entries(self, folder: str = "") -> list[PackEntry]:
        """All entries, or those inside `folder`, in the order of their names' bytes."""
        with self._lock:
            listed = self._open_reader().entries(folder.removesuffix("/"))
        return [PackEntry(*entry) for entry in listed]

    def read(self, name: str, *, max_size: int | None = _native.DEFAULT_OUTPUT_LIMIT) -> bytes:
        """The contents of a file, unless they exceed `max_size`. The default is 1 GiB, and `None` sets no limit."""
        with self._lock:
            return self._open_reader().read(name, max_size)

    def read_into(self, name: str, out: Buffer) -> int:
        """Put the contents of a file at the start of `out`, and return the number of bytes."""
        with self._lock:
            return self._open_reader().read_into(name, out)

    def verify(self) -> None:
        """Check every byte of the pack, and decode every chunk."""
        with self._lock:
            self._open_reader().verify()

    def unpack(
        self,
        folder: StrPath,
        names: Iterable[str] | None = None,
        *,
        overwrite: bool = False,
        max_size: int | None = None,
    ) -> None:
        """Write the tree, or the files and folders `names`, into `folder`, with the checks of `hydra unpack`.

        Here `None` is a `max_size` of 16 GiB, or 100 times the pack if that is more.
        """
        if isinstance(names, str):
            raise TypeError("names must be a list of names, not one str")
        chosen = None if names is None else [name.removesuffix("/") for name in names]
        with self._lock:
            self._open_reader().unpack(folder, chosen, overwrite, max_size)

    def _open_reader(self) -> _native.PackReader:
        if self._reader is None:
            raise ValueError("I/O operation on closed pack")
        return self._reader
