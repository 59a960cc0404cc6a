"""Packing a tree on a Dask cluster."""

import io
import os
import stat
import tempfile
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Unpack

from . import _native
from ._errors import BadEntryError, HydraError
from ._io import Destination
from ._options import Options
from ._types import AnyPath, StrPath, Writable

if TYPE_CHECKING:
    from distributed import Client

# Several shards for each thread even out their work, and a lost worker then loses little.
_SHARDS_PER_THREAD = 4
# A packed shard travels in memory.
_SHARD_SIZE = 256 << 20


def cook(client: "Client", tree: StrPath, output: AnyPath | Writable, **options: Unpack[Options]) -> None:
    """Pack the folder `tree` on the workers of a Dask `client`, to exactly the bytes of `pack` and `hydra pack`.

    Each worker needs this version of this package, and the tree at the same absolute path. This process lists the tree,
    cuts it into shards where the pack's groups end, and merges their packs, which come back through Dask. `threads` is
    for each task, and is 1 by default. A path as `output` is made or replaced only once the pack is whole.
    """
    from distributed import as_completed

    if client.asynchronous:
        raise TypeError("cook blocks, and needs a client that is not asynchronous")
    root, destination = os.path.realpath(tree, strict=True), Destination(output)
    builder = _native.PackBuilder(options)
    builder.add_tree(root, destination.own_paths)
    shards = builder.shards(_SHARDS_PER_THREAD * max(1, sum(client.nthreads().values())), _SHARD_SIZE)
    listings = [{name: _state(root, name) for name in names} for names in shards]
    if options.get("threads") is None:
        options["threads"] = 1

    with destination.open() as write, tempfile.TemporaryFile(dir=destination.folder) as spool:
        tasks = [_Shard(root, listing, options, _native.VERSION) for listing in listings]
        # Not pure, as the files may differ from those of an earlier cook.
        pending = {client.submit(_pack_shard, task, pure=False) for task in tasks}
        packs = []
        try:
            for future in as_completed(pending, loop=client.loop):
                start = spool.tell()
                packs.append(_Spooled(spool, start, spool.write(future.result())))
                pending.remove(future)
                future.release()
        finally:
            if pending and client.status == "running":
                client.cancel(list(pending))
        for listing in listings:
            for name, state in listing.items():
                if _state(root, name) != state:
                    raise BadEntryError(f"{name}: it changed while it was being packed")
        _native.merge(packs, write)


@dataclass(frozen=True, slots=True)
class _State:
    size: int | None
    """Or `None` for a folder."""
    is_executable: bool
    modified: int


def _state(root: str, name: str) -> _State:
    found = os.stat(os.path.join(root, name))
    if stat.S_ISDIR(found.st_mode):
        return _State(None, False, 0)
    return _State(found.st_size, os.name != "nt" and bool(found.st_mode & stat.S_IXUSR), found.st_mtime_ns)


class _Shard:
    """A task's argument. Dask would look for its own keys inside a dict, a list or a dataclass."""

    def __init__(self, root: str, listing: dict[str, _State], options: Options, version: str) -> None:
        self.root, self.listing, self.options, self.version = root, listing, options, version


def _pack_shard(shard: _Shard) -> bytes:
    if shard.version != _native.VERSION:
        raise HydraError(f"a worker has hydra_compress {_native.VERSION}, and the client {shard.version}")
    builder, packed = _native.PackBuilder(shard.options), io.BytesIO()
    for name, listed in shard.listing.items():
        # A worker's copy of the tree may have other times.
        found = _state(shard.root, name)
        if (found.size, found.is_executable) != (listed.size, listed.is_executable):
            raise BadEntryError(f"{name}: a worker sees another size or mode than the client did")
        builder.add_path(name, os.path.join(shard.root, name))
    builder.write(packed.write, None)
    return packed.getvalue()


@dataclass(frozen=True)
class _Spooled:
    """A shard's pack, in the one temporary file that holds them all."""

    spool: IO[bytes]
    start: int
    length: int

    def read_at(self, offset: int, size: int) -> bytes:
        self.spool.seek(self.start + offset)
        return self.spool.read(max(0, min(size, self.length - offset)))

    def size(self) -> int:
        return self.length
