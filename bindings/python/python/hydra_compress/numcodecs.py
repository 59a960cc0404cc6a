"""Hydra as a codec of numcodecs, which knows it as "hydra"."""

from typing import Any, Unpack

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray

from . import _native
from ._compress import compress
from ._decompress import decompress, decompress_into, decompressed_size
from ._options import Options

__all__ = ["Hydra"]


class Hydra(Codec):  # type: ignore[misc]
    """Compresses each buffer into one frame, with any of the `Options` but `base`.

    `threads` is 1 by default, as Zarr works on several chunks at once, and is not stored with an array.
    """

    codec_id = "hydra"

    def __init__(self, **options: Unpack[Options]) -> None:
        if options.get("base") is not None:
            raise TypeError("a codec's configuration cannot hold a base")
        _native.Compressor(options)
        self._options = options

    def encode(self, buf: Any) -> bytes:
        options: Options = {"threads": 1, **self._options}
        return compress(ensure_contiguous_ndarray(buf), **options)

    def decode(self, buf: Any, out: Any = None) -> Any:
        packed = ensure_contiguous_ndarray(buf)
        if out is None:
            return decompress(packed, max_size=None)
        room = ensure_contiguous_ndarray(out)
        if (size := decompressed_size(packed)) != room.nbytes:
            raise ValueError(f"the output takes {size} bytes, and its buffer has {room.nbytes}")
        decompress_into(packed, room)
        return out

    def get_config(self) -> dict[str, object]:
        return {"id": self.codec_id} | {name: value for name, value in self._options.items() if name != "threads"}

    def __repr__(self) -> str:
        return f"Hydra({', '.join(f'{name}={value!r}' for name, value in self._options.items())})"
