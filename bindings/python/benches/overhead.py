"""Compares the installed package with the Rust library, on the first MiB of each file: overhead.py FILE...

The two take turns on one core, and the quickest call of each counts.
"""

import json
import os
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path

import hydra_compress as hydra

SIZE = 1 << 20
ROUNDS = 12


def build_library_side() -> str:
    command = ["cargo", "bench", "--bench=library", "--no-run", "--message-format=json-render-diagnostics"]
    messages = map(json.loads, subprocess.check_output(command, cwd=Path(__file__).parent).splitlines())
    return next(str(message["executable"]) for message in messages if message.get("executable"))


def compare(program: str, name: str, raw: bytes, copy: Path) -> None:
    packed, out = hydra.compress(raw), bytearray(len(raw))
    compressor, decompressor = hydra.HydraCompressor(threads=1), hydra.HydraDecompressor()
    calls: dict[str, tuple[Callable[[], object], int]] = {
        "compress": (lambda: hydra.compress(raw, threads=1), 3),
        "HydraCompressor": (lambda: compressor.compress(raw, compressor.FLUSH_FRAME), 3),
        "decompress": (lambda: hydra.decompress(packed), 30),
        "HydraDecompressor": (lambda: decompressor.decompress_into(packed, out), 30),
    }
    copy.write_bytes(raw)
    with subprocess.Popen([program, copy], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as library:
        assert library.stdin is not None
        assert library.stdout is not None
        for call, (run, repeats) in calls.items():
            rust = python = float("inf")
            for _ in range(ROUNDS):
                print(call, repeats, file=library.stdin, flush=True)
                rust = min(rust, float(library.stdout.readline()))
                python = min(python, *timeit.repeat(run, repeat=repeats, number=1))
            speeds = f"{len(raw) / rust / 1e6:10.1f} {len(raw) / python / 1e6:12.1f}"
            print(f"{name:16} {call:18} {speeds} {rust / python:6.3f}")


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    program = build_library_side()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"{'file':16} {'call':18} {'Rust MB/s':>10} {'Python MB/s':>12} {'ratio':>6}")
    with tempfile.TemporaryDirectory() as folder:
        for path in map(Path, sys.argv[1:]):
            with path.open("rb") as file:
                compare(program, path.name, file.read(SIZE), Path(folder, "raw"))


if __name__ == "__main__":
    main()
