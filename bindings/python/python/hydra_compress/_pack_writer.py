"""Making and merging packs."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing
from typing import Unpack

from . import _native
from ._io import Destination, Source, is_path
from ._options import Options
from ._types import AnyPath, Buffer, Readable, StrPath, Writable


def pack(
    tree: StrPath | Mapping[str, Buffer],
    output: AnyPath | Writable,
    *,
    reuse: AnyPath | Readable | None = None,
    **options: Unpack[Options],
) -> None:
    """Pack a folder as `hydra pack` does, or a mapping from names to contents.

    A path as `output` is made or replaced only once the pack is whole. `reuse` is an older pack whose chunks are copied
    where that gives the same bytes, and may be the output.
    """
    builder, destination = _native.PackBuilder(options), Destination(output)
    if isinstance(tree, Mapping):
        for name, contents in tree.items():
            builder.add_buffer(name, contents)
    else:
        builder.add_tree(tree, destination.own_paths)
    # The inputs close first, since Windows replaces no file that is open.
    with destination.open() as write, ExitStack() as inputs:
        builder.write(write, None if reuse is None else inputs.enter_context(closing(Source(reuse))))


def merge(packs: Iterable[AnyPath | Readable], output: AnyPath | Writable) -> None:
    """Join packs without compressing again, as `hydra merge` does. `output` is treated as by `pack`."""
    if is_path(packs) or hasattr(packs, "read"):
        raise TypeError("packs must be a list of packs, not one")
    with Destination(output).open() as write, ExitStack() as inputs:
        _native.merge([inputs.enter_context(closing(Source(file))) for file in packs], write)
