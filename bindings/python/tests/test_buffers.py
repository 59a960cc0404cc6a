import array
import ctypes
import mmap
import tracemalloc

import numpy as np
import pytest

import hydra_compress as hydra
from kit import text

RAW = text(6000)
GRID = np.arange(600, dtype=">f4").reshape(20, 30)


@pytest.mark.parametrize(
    "data",
    [
        bytearray(RAW),
        memoryview(RAW)[7:],
        memoryview(RAW)[::-3],
        array.array("d", range(100)),
        (ctypes.c_int * 3)(1, 2, 3),
        GRID,
        GRID.T,
        GRID[::2, 3:9],
        GRID[:0],
        np.array(7.5),
        np.ones(9, dtype=[("Only", "u1"), ("x", "f8")]),
    ],
    ids=lambda data: type(data).__name__,
)
def test_any_buffer_is_its_bytes_in_c_order(data):
    assert hydra.compress(data) == hydra.compress(memoryview(data).tobytes())


def test_contiguous_buffers_are_not_copied():
    raw, out = np.zeros((256, 256), "f8"), np.ones((256, 256), "f8")
    packed = hydra.compress(raw, codecs="raw")
    stored = bytearray(packed)
    tracemalloc.start()
    try:
        hydra.compress(raw, level=1)
        hydra.decompress_into(stored, out)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < raw.nbytes // 10 < len(packed)
    assert not out.any()


def test_decoding_into_a_buffer_leaves_its_rest():
    out = bytearray(b"." * (len(RAW) + 20))
    assert hydra.decompress_into(hydra.compress(RAW, chunk_size=1024), memoryview(out)[10:]) == len(RAW)
    assert out == b"." * 10 + RAW + b"." * 10
    assert hydra.decompress_into(hydra.compress(b""), bytearray()) == 0


@pytest.mark.parametrize(
    ("out", "kind", "words"),
    [
        (bytes(9000), TypeError, "read-only"),
        (np.zeros(18000, "u1")[::2], TypeError, "contiguous"),
        (np.full(9000, None), TypeError, "Python objects"),
        (np.zeros(9000, [("x", "O")]), TypeError, "Python objects"),
        ("text", TypeError, "bytes-like"),
        (bytearray(5999), hydra.OutputLimitError, "its buffer allows 5999"),
    ],
    ids=range(6),
)
def test_an_unfit_output_is_refused(out, kind, words):
    with pytest.raises(kind, match=words):
        hydra.decompress_into(hydra.compress(RAW), out)


def test_an_output_must_not_overlap_the_input_or_the_base():
    packed = hydra.compress(RAW)
    both = memoryview(bytearray(packed + bytes(len(RAW))))
    with pytest.raises(BufferError, match="overlaps"):
        hydra.decompress_into(both[: len(packed)], both[len(packed) - 1 :])
    hydra.decompress_into(both[: len(packed)], both[len(packed) :])
    assert both[len(packed) :] == RAW

    old = bytearray(RAW)
    base = hydra.OldFile(old)
    with pytest.raises(BufferError, match="overlaps"):
        hydra.decompress_into(hydra.compress(RAW, base=base), old, base=base)
    del base
    assert hydra.decompress_into(packed, old) == len(RAW)


@pytest.mark.parametrize("decode", [hydra.decompress, lambda data: hydra.HydraDecompressor().decompress(data)])
def test_an_error_lets_go_of_the_buffer(decode):
    with pytest.raises(hydra.NotHydraError), mmap.mmap(-1, 1 << 17) as mapped:
        decode(mapped)
