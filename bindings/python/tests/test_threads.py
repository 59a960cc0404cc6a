"""Threads and Ctrl-C. The signal comes from a Python thread, which can only run while the GIL is released."""

import contextlib
import io
import mmap
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import hydra_compress as hydra
from kit import names_in, text

SLOW = {"level": 5, "chunk_size": 4096, "threads": 2}


@pytest.fixture(scope="module")
def endless():
    """More than a debug build can compress before the run's timeout."""
    return text(4095) * 50_000


@contextlib.contextmanager
def ctrl_c(delay=0.3):
    # A shell starts a background job with the signal ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, handler)


def test_ctrl_c_stops_a_whole_frame_and_the_compressor_goes_on(endless):
    compressor = hydra.HydraCompressor(**SLOW)
    with ctrl_c():
        compressor.compress(endless, compressor.FLUSH_FRAME)
    assert compressor.compress(b"next", compressor.FLUSH_FRAME) == hydra.compress(b"next", **SLOW)


def test_ctrl_c_inside_a_frame_leaves_no_way_to_end_it(endless, tmp_path):
    compressor = hydra.HydraCompressor(**SLOW)
    with ctrl_c():
        compressor.compress(endless)
    with pytest.raises(hydra.HydraError, match="KeyboardInterrupt"):
        compressor.flush()
    with ctrl_c(), hydra.open(tmp_path / "a", "w", **SLOW) as file:
        file.write(endless)
    with pytest.raises(hydra.TruncatedError):
        hydra.decompress((tmp_path / "a").read_bytes())


def test_ctrl_c_leaves_no_pack(endless, tmp_path):
    with ctrl_c():
        hydra.pack({"a": endless}, tmp_path / "out", **SLOW)
    assert names_in(tmp_path) == []


def test_ctrl_c_stops_decoding():
    raw, frames = text(100) * 1000, 40_000
    packed = hydra.compress(raw) * frames
    with mmap.mmap(-1, len(raw) * frames) as out:
        with ctrl_c(0.1):
            hydra.decompress_into(packed, out)
        assert (out[:100], out[-100:]) == (raw[:100], bytes(100))


def test_ctrl_c_stops_a_read_that_waits():
    read_end, write_end = os.pipe()
    with open(read_end, "rb") as source, hydra.open(source) as file:
        with open(write_end, "wb") as sink:
            with ctrl_c(0.1):
                file.read()
            sink.write(hydra.compress(b"late"))
        assert file.read() == b"late"


def test_threads_share_contexts_and_packs():
    files = {str(seed): text(3000, seed) for seed in range(40)}
    base = hydra.HydraDict(files["0"])
    compressor, decompressor = hydra.HydraCompressor(base=base), hydra.HydraDecompressor(base=base)
    hydra.pack(files, stored := io.BytesIO(), chunk_size=8192)
    pack = hydra.HydraPack(io.BytesIO(stored.getvalue()))

    def round_trip(name):
        return decompressor.decompress_all(compressor.compress(pack.read(name), compressor.FLUSH_FRAME))

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(round_trip, files)) == list(files.values())


def test_threads_share_a_file():
    lines, stored = sorted(text(9000, seed) + b"\n" for seed in range(40)), io.BytesIO()
    with ThreadPoolExecutor(8) as pool:
        with hydra.open(stored, "w", level=1, chunk_size=8192) as file:
            list(pool.map(file.write, lines))
        with hydra.open(io.BytesIO(stored.getvalue())) as file:
            assert sorted(pool.map(lambda _: file.readline(), lines)) == lines
