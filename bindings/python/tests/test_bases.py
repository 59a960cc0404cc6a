import io
import pickle

import pytest

import hydra_compress as hydra
from kit import command, text

OLD = text(50_000)
NEW = OLD[:20_000] + b"a new room" + OLD[20_000:]


def test_a_trained_dictionary_shrinks_small_files_and_suits_the_command(tmp_path):
    samples = [OLD[start : start + 400] for start in range(0, 12_000, 400)]
    dictionary = hydra.train_dict(iter(samples), 4096)
    packed = hydra.compress(samples[3], base=dictionary)
    assert len(dictionary.dict_content) <= 4096
    assert len(packed) < len(hydra.compress(samples[3]))
    assert hydra.decompress(packed, base=pickle.loads(pickle.dumps(dictionary))) == samples[3]
    (tmp_path / "dict").write_bytes(dictionary.dict_content)
    (tmp_path / "a.hyd").write_bytes(packed)
    assert command("d", "-c", "-D", tmp_path / "dict", tmp_path / "a.hyd") == samples[3]
    with pytest.raises(ValueError, match="nothing to train on"):
        hydra.train_dict([])


def test_every_decoder_applies_a_patch(tmp_path):
    (tmp_path / "old").write_bytes(OLD)
    base, out = hydra.OldFile(tmp_path / "old"), bytearray(len(NEW))
    patch = hydra.compress(NEW, base=base)
    assert len(patch) < 200
    assert patch == hydra.compress(NEW, base=hydra.OldFile(OLD))
    hydra.decompress_into(patch, out, base=base)
    assert out == hydra.decompress(patch, base=base) == hydra.HydraDecompressor(base=base).decompress(patch) == NEW
    with hydra.open(io.BytesIO(patch), base=base) as file:
        assert (file.seek(20_000), file.read(10)) == (20_000, b"a new room")


@pytest.mark.parametrize(("given", "words"), [(None, "missing base"), (hydra.OldFile(NEW), "wrong base")])
def test_the_base_that_is_needed_is_named(given, words):
    base = hydra.OldFile(OLD)
    with pytest.raises(hydra.NeedsBaseError, match=words) as raised:
        hydra.decompress(hydra.compress(NEW, base=base), base=given)
    assert raised.value.hash == base.hash
