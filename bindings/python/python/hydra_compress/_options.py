"""How to compress."""

from typing import TypedDict

from ._bases import HydraDict, OldFile


class Options(TypedDict, total=False):
    """The keyword arguments of all that compresses. `None` stands for the default."""

    sstb: int | None
    """The bytes that a choice must save to earn 25,600 more decode cycles: 256. 0 asks for the least size."""
    level: int | None
    """Encode effort, from 1 to 9: 4."""
    threads: int | None
    """The most threads, which change no byte of the output: 0, which is one for each core."""
    chunk_size: int | None
    """The unit of seeking, threads and memory, from 1 KiB to 64 MiB: 8 MiB."""
    codecs: str | None
    """The codecs to choose from, such as "native" or "lz4,zstd": all."""
    filters: str | None
    """The filters to choose from, or "none": all."""
    content: str | None
    """What data without a header is, such as "pcm24:2": found out."""
    machine: str | None
    """The name, the blend or the text of the profile of the machine whose decode time counts: a blend."""
    compat: str | None
    """The oldest release that must read the output, such as "0.1": this one."""
    verify: bool | None
    """Whether each chunk is decoded and compared before it is written: true."""
    base: HydraDict | OldFile | None
    """The dictionary, or the old file to make a patch from: none."""
