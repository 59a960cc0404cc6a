import hashlib
import pickle
import random

import pytest

import hydra_compress as hydra
from kit import FIXTURES, command, text

RAW = text(9000)


def listed(name):
    return [line.split(" ", 2) for line in (FIXTURES / f"{name}.txt").read_text().splitlines()]


@pytest.mark.parametrize("raw", [b"", b"x", RAW, text(300_000)], ids=len)
def test_round_trip(raw):
    packed = hydra.compress(raw, sstb=256, level=2)
    assert hydra.decompress(packed) == raw
    assert hydra.decompressed_size(packed) == len(raw)
    assert hydra.decompress(packed + packed) == raw + raw


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"sstb": 0, "level": 5},
        {"sstb": 100_000, "machine": "wasm"},
        {"codecs": "lz4,zstd", "filters": "none", "chunk_size": 4096, "threads": 3},
        {"content": "pcm16:2"},
        {"compat": "0.1", "sstb": 0},
    ],
    ids=str,
)
def test_the_bytes_are_those_of_the_command(options, tmp_path):
    (tmp_path / "raw").write_bytes(RAW)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    assert hydra.compress(RAW, **options) == command("c", "-c", *flags, tmp_path / "raw")


def test_compat_leaves_out_what_is_newer():
    assert hydra.compress(RAW, sstb=0, compat="0.1") != hydra.compress(RAW, sstb=0)
    with pytest.raises(ValueError, match=r"release 0\.1"):
        hydra.compress(RAW, compat="0.1", base=hydra.HydraDict(RAW))


def test_none_is_the_default_of_each_option():
    assert hydra.compress(RAW, **dict.fromkeys(hydra.Options.__annotations__)) == hydra.compress(RAW)


@pytest.mark.parametrize(
    ("options", "kind", "words"),
    [
        ({"level": 10}, ValueError, "from 1 to 9"),
        ({"level": 1000}, ValueError, "level is out of range"),
        ({"sstb": -1}, ValueError, "sstb is out of range"),
        ({"sstb": 1.5}, TypeError, "sstb must be an int"),
        ({"chunk_size": 2**70}, ValueError, "chunk_size"),
        ({"codecs": "zip"}, ValueError, "zip"),
        ({"codecs": ["lz4"]}, TypeError, "codecs must be a str"),
        ({"compat": "9.9"}, ValueError, "unknown release"),
        ({"base": b"bytes"}, TypeError, "HydraDict or an OldFile"),
        ({"preset": 6}, TypeError, "preset"),
    ],
)
def test_a_bad_option_is_named(options, kind, words):
    with pytest.raises(kind, match=words):
        hydra.compress(RAW, **options)


def test_valid_golden_files():
    for name, size, digest in listed("valid"):
        if int(size) < 4 << 20:
            raw = hydra.decompress((FIXTURES / f"valid/{name}.hyd").read_bytes())
            assert hashlib.sha256(raw).hexdigest() == digest, name


def test_invalid_golden_files_raise_the_class_of_their_cause():
    classes = {
        "truncated": hydra.TruncatedError,
        "not-hydra": hydra.NotHydraError,
        "unsupported": hydra.UnsupportedError,
        "corrupt": hydra.CorruptError,
        "checksum": hydra.CorruptError,
    }
    for name, kind, words in listed("invalid"):
        with pytest.raises(classes[kind]) as raised:
            hydra.decompress((FIXTURES / f"invalid/{name}.hyd").read_bytes())
        assert words in str(raised.value), name


def test_every_truncation_fails_and_tells_where():
    packed = hydra.compress(RAW[:3000], chunk_size=1024)
    for end in range(len(packed)):
        with pytest.raises(hydra.TruncatedError) as raised:
            hydra.decompress(packed[:end])
        assert raised.value.offset == end
    copy = pickle.loads(pickle.dumps(raised.value))
    assert isinstance(copy, EOFError)
    assert (str(copy), copy.offset) == (str(raised.value), end)


def test_damage_is_an_error():
    packed, rng = hydra.compress(RAW, chunk_size=4096), random.Random(1)
    for _ in range(300):
        damaged = bytearray(packed)
        damaged[rng.randrange(len(packed))] ^= 1 << rng.randrange(8)
        with pytest.raises(hydra.HydraError) as raised:
            hydra.decompress(damaged)
        assert type(raised.value) is not hydra.HydraError


def test_the_output_is_limited():
    packed = hydra.compress(RAW)
    assert hydra.decompress(packed, max_size=len(RAW)) == hydra.decompress(packed, max_size=None) == RAW
    with pytest.raises(hydra.OutputLimitError, match="takes 9000 bytes, and max_size allows 8999"):
        hydra.decompress(packed, max_size=len(RAW) - 1)
    with pytest.raises(ValueError, match="max_size"):
        hydra.decompress(packed, max_size=-1)
    with pytest.raises(hydra.OutputLimitError, match=str(1 << 30)):
        hydra.decompress(hydra.compress(bytes(1 << 16)) * (1 + (1 << 14)))
