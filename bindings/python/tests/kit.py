"""What the tests share."""

import os
import random
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
FIXTURES = ROOT / "fixtures"


def text(size, seed=0):
    rng = random.Random(seed)
    words = ["".join(rng.choices("etaoinshrdlu", k=rng.randint(2, 9))) for _ in range(300)]
    return " ".join(rng.choices(words, k=size // 3 + 1)).encode()[:size]


def command(*arguments):
    """Run `hydra`, which must have been built from this source."""
    program = os.environ.get("HYDRA_COMMAND", ROOT / "target/debug/hydra")
    return subprocess.run([program, *map(str, arguments)], check=True, stdout=subprocess.PIPE).stdout


def make_tree(root):
    """Small files of several kinds, copies, a large and an empty file, an executable and an empty folder."""
    rng = random.Random(1)
    files = {
        f"maps/{n % 7}/{n}.{rng.choice(['json', 'xml', 'lua'])}": text(rng.randint(1, 2000), n) for n in range(150)
    }
    files |= {"big.bin": text(40_000), "copies/big.bin": text(40_000), "empty": b"", "run.sh": b"#!/bin/sh\n"}
    files |= {"a.txt": b"twin", "z/é ü.xml": b"twin"}
    for name, contents in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(contents)
    (root / "run.sh").chmod(0o755)
    (root / "saves").mkdir()
    return files


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())
