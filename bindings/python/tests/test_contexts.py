import pytest

import hydra_compress as hydra
from kit import text

RAW = text(9000)
PACKED = hydra.compress(RAW, chunk_size=2048)


def pieces(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


@pytest.mark.parametrize(("size", "piece_size"), [(0, 1), (9000, 7), (600_000, 100_000)])
def test_pieces_give_the_bytes_of_one_call_frame_after_frame(size, piece_size):
    raw, options = text(size), {"chunk_size": 1 << 16, "level": 1}
    compressor, whole = hydra.HydraCompressor(**options), hydra.compress(raw, **options)
    for _ in range(2):
        assert b"".join(map(compressor.compress, pieces(raw, piece_size))) + compressor.flush() == whole
    assert compressor.compress(raw, compressor.FLUSH_FRAME) == whole


def test_a_flushed_block_decodes_at_once():
    compressor, decompressor = hydra.HydraCompressor(), hydra.HydraDecompressor()
    for message in pieces(RAW, 2000):
        assert decompressor.decompress(compressor.compress(message, compressor.FLUSH_BLOCK)) == message
        assert not decompressor.eof
    assert decompressor.decompress(compressor.flush()) == b""
    assert decompressor.eof


def test_a_bad_argument_leaves_the_frame_whole():
    compressor = hydra.HydraCompressor()
    packed = compressor.compress(RAW)
    with pytest.raises(TypeError):
        compressor.compress("text")
    with pytest.raises(ValueError, match="mode"):
        compressor.compress(RAW, 3)
    assert hydra.decompress(packed + compressor.flush()) == RAW


@pytest.mark.parametrize("size", [1, 100, 100_000])
def test_the_frame_ends_with_its_last_byte(size):
    decompressor, raw = hydra.HydraDecompressor(), b""
    for piece in pieces(PACKED[:-1], size):
        raw += decompressor.decompress(piece)
        assert (decompressor.eof, decompressor.needs_input) == (False, True)
    assert raw + decompressor.decompress(PACKED[-1:] + b"more") == RAW
    assert (decompressor.eof, decompressor.needs_input, decompressor.unused_data) == (True, False, b"more")
    with pytest.raises(EOFError):
        decompressor.decompress(b"")


def test_max_length_bounds_each_call_and_the_input_may_then_change():
    decompressor, given = hydra.HydraDecompressor(), bytearray(PACKED)
    assert decompressor.decompress(given, 0) == b""
    given.clear()
    parts = []
    while not decompressor.eof:
        assert not decompressor.needs_input
        parts.append(decompressor.decompress(b"", 1000))
    assert parts == pieces(RAW, 1000)


def test_no_call_succeeds_after_damage():
    decompressor = hydra.HydraDecompressor()
    with pytest.raises(hydra.CorruptError):
        decompressor.decompress(PACKED[:100] + b"damage" + PACKED[106:])
    with pytest.raises(hydra.HydraError, match="checksum"):
        decompressor.decompress(b"")
    assert not decompressor.eof


def test_one_decompressor_serves_many_streams():
    decompressor, out = hydra.HydraDecompressor(), bytearray(len(RAW))
    with pytest.raises(hydra.TruncatedError):
        decompressor.decompress_all(PACKED[:-1])
    with pytest.raises(hydra.OutputLimitError):
        decompressor.decompress_all(PACKED, max_size=10)
    assert decompressor.decompress_into(PACKED, out) == len(RAW)
    assert decompressor.decompress_all(PACKED) == out == RAW
