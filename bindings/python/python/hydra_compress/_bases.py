"""Dictionaries, and the old files of patches."""

import os
from collections.abc import Iterable
from typing import Self

from . import _native
from ._types import Buffer, StrPath


class _Base:
    _base: _native.Base

    @property
    def hash(self) -> int:
        """The XXH64 of its bytes, by which a stream names it."""
        return self._base.hash()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.hash:016x}>"


class HydraDict(_Base):
    """A dictionary for small files, to give as `base`: a trained one, or any bytes up to 15 MiB that they are like.

    Make it once, since it keeps the encoder's index. Threads can share it.
    """

    def __init__(self, dict_content: Buffer, /) -> None:
        self._content = dict_content if isinstance(dict_content, bytes) else bytes(_native.flat(dict_content))
        self._base = _native.Base.dictionary(self._content)

    @property
    def dict_content(self) -> bytes:
        """Its bytes, which are what `hydra train` writes and `-D` reads."""
        return self._content

    def __reduce__(self) -> tuple[type[Self], tuple[bytes]]:
        return type(self), (self._content,)


class OldFile(_Base):
    """The old version of a file, to give as `base` when making or applying a patch.

    It is a buffer with the contents, or a path, of which each chunk reads what it needs. Neither is copied, and neither
    may change while this is in use. Threads can share it.
    """

    def __init__(self, old: Buffer | StrPath, /) -> None:
        if isinstance(old, str | os.PathLike):
            with open(old, "rb") as file:
                self._base = _native.Base.old_path(old) if file.seekable() else _native.Base.old(file.read())
        else:
            self._base = _native.Base.old(old)


def train_dict(samples: Iterable[Buffer], dict_size: int = _native.DEFAULT_DICTIONARY_SIZE) -> HydraDict:
    """Train a dictionary of at most `dict_size` bytes on whole files that have about fifty times as many, or more."""
    return HydraDict(_native.train(samples, dict_size))
