import io
import os

import pytest

import hydra_compress as hydra
from kit import command, make_tree, names_in


def packed(tree, **arguments):
    hydra.pack(tree, output := io.BytesIO(), **arguments)
    return output.getvalue()


def test_a_tree_has_the_bytes_of_the_command_and_comes_back(tmp_path):
    files = make_tree(tree := tmp_path / "tree")
    command("pack", "-o", tmp_path / "wanted", tree)
    for _ in range(2):
        hydra.pack(tree, tree / "own.pack")
        assert (tree / "own.pack").read_bytes() == (tmp_path / "wanted").read_bytes()

    with hydra.HydraPack(tree / "own.pack") as pack:
        pack.verify()
        assert {entry.name: pack.read(entry.name) for entry in pack.entries() if not entry.is_folder} == files
        assert pack.entries("copies/") == [hydra.PackEntry("copies/big.bin", 40_000, False, False)]
        assert pack.find("run.sh").is_executable
        assert ("saves" in pack, "nothing" in pack) == (True, False)
        assert (pack.read_into("a.txt", out := bytearray(5)), out) == (4, b"twin\0")
        pack.unpack(tmp_path / "all")
        pack.unpack(tmp_path / "some", ["copies", "empty"])
    assert packed(tmp_path / "all") == (tmp_path / "wanted").read_bytes()
    assert names_in(tmp_path / "some") == ["copies", "empty"]
    with pytest.raises(ValueError, match="closed"):
        pack.read("a.txt")


def test_reading_errors_name_their_cause(tmp_path):
    whole = packed({"a": b"four"})
    pack = hydra.HydraPack(io.BytesIO(whole))
    with pytest.raises(KeyError, match=r"^b: the pack has no such file$"):
        pack.read("b")
    with pytest.raises(hydra.OutputLimitError):
        pack.read("a", max_size=3)
    with pytest.raises(hydra.OutputLimitError):
        pack.read_into("a", bytearray(3))
    with pytest.raises(hydra.OutputLimitError):
        pack.unpack(tmp_path, max_size=3)
    (tmp_path / "a").write_bytes(b"mine")
    with pytest.raises(FileExistsError, match="a already exists"):
        pack.unpack(tmp_path)
    pack.unpack(tmp_path, overwrite=True)
    assert (tmp_path / "a").read_bytes() == b"four"
    with pytest.raises(hydra.NotHydraError, match="HydraPack"):
        hydra.decompress(whole)
    with pytest.raises(hydra.NotHydraError, match="not a pack"):
        hydra.HydraPack(io.BytesIO(hydra.compress(b"a")))
    for end in range(len(whole)):
        with pytest.raises(hydra.HydraError):
            hydra.HydraPack(io.BytesIO(whole[:end]))


def test_reuse_may_be_the_output_and_changes_no_byte(tmp_path):
    files = make_tree(tmp_path / "tree")
    hydra.pack(files, path := tmp_path / "game.pack", level=1)
    files["a.txt"] = bytearray(b"changed")
    hydra.pack(files, path, reuse=path, level=1)
    assert path.read_bytes() == packed(files, level=1)
    with pytest.raises(hydra.NotHydraError):
        packed(files, reuse=tmp_path / "tree/big.bin")


def test_merging(tmp_path):
    hydra.pack({"a": b"one"}, path := tmp_path / "all")
    hydra.merge([path, io.BytesIO(packed({"b": b"two"}))], path)
    with pytest.raises(hydra.BadEntryError, match="differs"):
        hydra.merge([path, io.BytesIO(packed({"b": b"other"}))], path)
    with hydra.HydraPack(path) as pack:
        assert (pack.read("a"), pack.read("b"), names_in(tmp_path)) == (b"one", b"two", ["all"])


def test_a_failure_leaves_the_old_output(tmp_path):
    (tree := tmp_path / "tree").mkdir()
    (tree / "link").symlink_to("anywhere")
    (output := tmp_path / "out").write_bytes(b"old")
    for source, words in [(tree, "link"), ({"../up": b""}, "cannot be packed")]:
        with pytest.raises(hydra.BadEntryError, match=words):
            hydra.pack(source, output)
    with pytest.raises(FileNotFoundError, match="missing"):
        hydra.pack(tmp_path / "missing", output)
    with pytest.raises(FileNotFoundError, match="missing/out"):
        hydra.pack({}, tmp_path / "missing/out")
    assert (output.read_bytes(), names_in(tmp_path)) == (b"old", ["out", "tree"])


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_reported():
    with open("/dev/full", "wb", buffering=0) as full, pytest.raises(OSError, match="No space"):
        hydra.pack({"a": b"one"}, full)


def test_a_special_file_is_written_and_not_replaced(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    with open(os.open(fifo, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        hydra.pack({"a": b"one"}, fifo)
        assert (reader.read(), fifo.is_fifo()) == (packed({"a": b"one"}), True)
