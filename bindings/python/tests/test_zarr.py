import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
import zarr

import hydra_compress as hydra
from hydra_compress.numcodecs import Hydra

HEIGHTS = np.add.outer(np.arange(100), np.arange(120) ** 2).astype("<u4")


@pytest.mark.parametrize("order", ["C", "F"])
def test_another_process_finds_the_codec_of_an_array(tmp_path, order):
    codec = Hydra(sstb=64, level=3, threads=2)
    array = zarr.create_array(
        tmp_path, shape=HEIGHTS.shape, chunks=(64, 64), dtype="<u4", order=order, compressors=codec, zarr_format=2
    )
    array[:] = HEIGHTS
    assert json.loads((tmp_path / ".zarray").read_text())["compressor"] == {"id": "hydra", "sstb": 64, "level": 3}
    chunk = (tmp_path / "0.0").read_bytes()
    assert hydra.decompress(chunk) == HEIGHTS[:64, :64].tobytes(order)
    assert len(chunk) < 64 * 64
    script = "import sys, zarr; sys.stdout.buffer.write(zarr.open_array(sys.argv[1], mode='r')[:].tobytes())"
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path]) == HEIGHTS.tobytes()


def test_the_codec_keeps_the_contract_of_numcodecs():
    codec, times = Hydra(level=2), np.arange(500).astype("datetime64[s]")
    assert pickle.loads(pickle.dumps(codec)) == codec != Hydra()
    assert repr(codec) == "Hydra(level=2)"
    assert (codec.decode(codec.encode(times), np.empty_like(times)) == times).all()
    with pytest.raises(ValueError, match="4000 bytes"):
        codec.decode(codec.encode(times), bytearray(4001))
    with pytest.raises(ValueError, match="level"):
        Hydra(level=0)
