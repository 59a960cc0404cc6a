"""The types that the signatures share."""

import os
from typing import TYPE_CHECKING, Protocol, TypeAlias

if TYPE_CHECKING:
    import typing_extensions

    class _Array(Protocol):
        """Before Python 3.12, NumPy's stubs do not say that an array is a buffer."""

        @property
        def __array_interface__(self) -> object: ...

    Buffer: TypeAlias = typing_extensions.Buffer | _Array
else:

    class Buffer:
        """Any object with the buffer protocol. Python 3.11 has no name for that."""


StrPath: TypeAlias = str | os.PathLike[str]
AnyPath: TypeAlias = StrPath | bytes | os.PathLike[bytes]


class Readable(Protocol):
    def read(self, size: int, /) -> Buffer | None: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...
