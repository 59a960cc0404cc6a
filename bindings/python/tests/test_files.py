import errno
import io
import os
import subprocess
import sys
import tarfile

import pytest

import hydra_compress as hydra
from kit import text

RAW = text(200_000)
OPTIONS = {"chunk_size": 8192, "level": 1}
PACKED = hydra.compress(RAW, **OPTIONS)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.hyd").write_bytes(PACKED)
    return tmp_path / "a.hyd"


def test_writing_gives_the_bytes_of_compress(path):
    with hydra.open(path, "wb", **OPTIONS) as file:
        assert file.write(RAW[:5]) + file.write(bytearray(RAW[5:])) == file.tell() == len(RAW)
    assert path.read_bytes() == PACKED
    hydra.open(os.fsencode(path), "w").close()
    assert hydra.decompress(path.read_bytes()) == b""


def test_a_file_that_is_left_open_is_ended_at_exit(path):
    script = "import sys, hydra_compress as h; file = h.open(sys.argv[1], 'w'); file.write(sys.stdin.buffer.read())"
    subprocess.run([sys.executable, "-c", script, path], input=RAW, check=True)
    assert hydra.decompress(path.read_bytes()) == RAW


def test_reading(path):
    with hydra.open(str(path)) as file:
        out = bytearray(100_000)
        assert file.peek().startswith(file.read(10))
        assert file.readinto(out) == len(out)
        assert out + file.read1(5) + file.read() == RAW[10:]
        assert (file.read(), file.tell(), file.name) == (b"", len(RAW), str(path))
    with pytest.raises(ValueError, match="closed"):
        file.read()


def test_text_and_append(tmp_path):
    for mode, line in [("xt", "größe\n"), ("at", "two\n")]:
        with hydra.open(tmp_path / "log", mode, encoding="latin-1", newline="\r\n", level=1) as file:
            file.write(line)
    assert hydra.decompress((tmp_path / "log").read_bytes()) == b"gr\xf6\xdfe\r\ntwo\r\n"
    with hydra.open(tmp_path / "log", "rt", encoding="latin-1") as file:
        assert list(file) == ["größe\n", "two\n"]


def test_seeking_spans_frames_and_counts_from_where_the_file_stood():
    inner = io.BytesIO(b"header" + PACKED + PACKED)
    inner.seek(6)
    with hydra.open(inner) as file:
        assert file.read(3) == RAW[:3]
        assert (file.seek(len(RAW) - 5), file.read(10)) == (len(RAW) - 5, RAW[-5:] + RAW[:5])
        assert (file.seek(-4, os.SEEK_END), file.read()) == (2 * len(RAW) - 4, RAW[-4:])
        assert (file.seek(1 - 2 * len(RAW), os.SEEK_CUR), file.read(3)) == (1, RAW[1:4])
        assert (file.seek(10**9), file.read()) == (10**9, b"")
        with pytest.raises(ValueError, match="negative"):
            file.seek(-1)
    assert not inner.closed


def test_damage_fails_every_read_in_order_and_a_seek_passes_it():
    with hydra.open(io.BytesIO(PACKED[:100] + b"damage" + PACKED[106:])) as file:
        for _ in range(2):
            with pytest.raises(hydra.CorruptError):
                file.read(1)
        file.seek(150_000)
        assert file.read() == RAW[150_000:]


@pytest.mark.parametrize("end", [0, 3, 5000, len(PACKED) - 1])
def test_a_truncated_file_never_reaches_its_end(end):
    with hydra.open(io.BytesIO(PACKED[:end])) as file:
        for _ in range(2):
            with pytest.raises(hydra.TruncatedError):
                file.read()


def test_a_pipe_gives_what_has_been_flushed():
    read_end, write_end = os.pipe()
    with open(read_end, "rb") as source, hydra.open(source) as reader:
        with open(write_end, "wb") as sink, hydra.open(sink, "w") as writer:
            writer.write(b"one\n")
            writer.flush()
            assert (reader.readline(), reader.seekable()) == (b"one\n", False)
        assert reader.read() == b""


def test_tarfile_works_through_it(path):
    with hydra.open(path, "w") as file, tarfile.open(fileobj=file, mode="w") as tar:
        tar.add(__file__, "a")
    with hydra.open(path) as file, tarfile.open(fileobj=file) as tar:
        assert tar.extractfile("a").read().startswith(b"import errno")


def test_short_writes_lose_nothing():
    class Narrow(io.RawIOBase):
        taken = b""

        def write(self, data):
            self.taken += data[:1000]
            return len(data[:1000])

    with hydra.open(sink := Narrow(), "w", **OPTIONS) as file:
        file.write(RAW)
    assert sink.taken == PACKED


def test_a_failed_write_never_becomes_a_whole_file():
    class FullOnce(io.BytesIO):
        def write(self, data):
            self.write = super().write
            raise OSError(errno.ENOSPC, "full")

    with pytest.raises(OSError, match="full"), hydra.open(FullOnce(), "w", **OPTIONS) as file:
        file.write(RAW)
    file = hydra.open(sink := FullOnce(), "w", **OPTIONS)
    with pytest.raises(OSError, match="full"):
        file.write(RAW)
    with pytest.raises(hydra.HydraError, match="incomplete"):
        file.close()
    assert (file.closed, sink.getvalue()) == (True, b"")


def test_an_error_of_the_file_arrives_as_it_is_and_the_read_can_be_repeated():
    class Flaky(io.BytesIO):
        def read(self, size):
            self.read = super().read
            raise ZeroDivisionError

    with hydra.open(Flaky(PACKED)) as file:
        with pytest.raises(ZeroDivisionError):
            file.read()
        assert file.read() == RAW


@pytest.mark.parametrize(
    ("mode", "arguments", "kind"),
    [
        ("w", {"level": 0}, ValueError),
        ("wt", {"encoding": "no such"}, LookupError),
        ("wb", {"encoding": "utf-8"}, ValueError),
        ("w+", {}, ValueError),
        ("x", {}, FileExistsError),
        ("r", {"level": 3}, TypeError),
    ],
)
def test_bad_arguments_leave_the_file(path, mode, arguments, kind):
    with pytest.raises(kind):
        hydra.open(path, mode, **arguments)
    assert path.read_bytes() == PACKED
