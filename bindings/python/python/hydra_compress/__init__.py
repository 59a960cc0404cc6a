"""Hydra compression, with an interface like those of `lzma` and `compression.zstd`.

>>> packed = compress(b"an asset" * 100, sstb=256, level=8)
>>> decompress(packed) == b"an asset" * 100
True
"""

from . import _native
from ._bases import HydraDict, OldFile, train_dict
from ._compress import HydraCompressor, compress
from ._cook import cook
from ._decompress import HydraDecompressor, decompress, decompress_into, decompressed_size
from ._errors import (
    BadEntryError,
    CorruptError,
    HydraError,
    NeedsBaseError,
    NotHydraError,
    NotInPackError,
    OutputLimitError,
    TruncatedError,
    UnsupportedError,
)
from ._file import HydraFile, open
from ._options import Options
from ._pack_reader import HydraPack, PackEntry
from ._pack_writer import merge, pack

__version__: str = _native.VERSION

__all__ = [
    "BadEntryError",
    "CorruptError",
    "HydraCompressor",
    "HydraDecompressor",
    "HydraDict",
    "HydraError",
    "HydraFile",
    "HydraPack",
    "NeedsBaseError",
    "NotHydraError",
    "NotInPackError",
    "OldFile",
    "Options",
    "OutputLimitError",
    "PackEntry",
    "TruncatedError",
    "UnsupportedError",
    "compress",
    "cook",
    "decompress",
    "decompress_into",
    "decompressed_size",
    "merge",
    "open",
    "pack",
    "train_dict",
]

# Tracebacks and pickles then use the public names, and the private modules are free to change.
for _name in __all__:
    globals()[_name].__module__ = __name__
