import io
import os
import signal
import subprocess
import sys

import psutil
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import hydra_compress as hydra
from kit import command, make_tree, names_in


@pytest.fixture(scope="module")
def client():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **local) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def tree(tmp_path):
    make_tree(tmp_path / "tree")
    return tmp_path / "tree"


@pytest.fixture
def on_second_task(client, tmp_path_factory):
    """Has one worker run an action, once, as it starts its second task. Returns a file that then has its process id."""
    marker = tmp_path_factory.mktemp("marker") / "pid"

    def register(action):
        class Hook(WorkerPlugin):
            started = 0

            def transition(self, key, start, finish, **details):
                self.started += finish == "executing"
                if finish == "executing" and self.started == 2:
                    try:
                        with marker.open("x") as file:
                            file.write(str(os.getpid()))
                    except FileExistsError:
                        return
                    action()

        client.register_plugin(Hook(), name="hook")
        return marker

    yield register
    client.unregister_worker_plugin("hook")


def test_a_cook_survives_a_killed_worker_and_has_the_bytes_of_the_command(client, tree, tmp_path, on_second_task):
    before = set(client.run(os.getpid).values())
    marker = on_second_task(lambda: os.kill(os.getpid(), signal.SIGKILL))
    hydra.cook(client, tree, tmp_path / "cooked", level=5, sstb=64, chunk_size=8192)
    command("pack", "--level=5", "--sstb=64", "--chunk-size=8192", "-o", tmp_path / "wanted", tree)
    assert (tmp_path / "cooked").read_bytes() == (tmp_path / "wanted").read_bytes()
    assert names_in(tmp_path) == ["cooked", "tree", "wanted"]
    assert int(marker.read_text()) in before
    assert not psutil.pid_exists(int(marker.read_text()))


def test_each_cook_reads_the_tree_anew_and_leaves_out_its_output(client, tree, monkeypatch):
    monkeypatch.chdir(tree)
    for contents in [b"one!", b"two!"]:
        (tree / "a.txt").write_bytes(contents)
        hydra.cook(client, ".", "game.pack")
        cooked = (tree / "game.pack").read_bytes()
        command("pack", "-f", "-o", "game.pack", ".")
        assert cooked == (tree / "game.pack").read_bytes()


def test_an_empty_tree(client, tmp_path):
    hydra.cook(client, tmp_path, cooked := io.BytesIO())
    hydra.pack({}, wanted := io.BytesIO())
    assert cooked.getvalue() == wanted.getvalue()


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        (os.remove, FileNotFoundError),
        (lambda path: os.truncate(path, 1), hydra.BadEntryError),
        (lambda path: os.utime(path, (1, 1)), hydra.BadEntryError),
    ],
)
def test_a_tree_that_changes_meanwhile_leaves_the_old_output(client, tree, tmp_path, on_second_task, change, kind):
    (tmp_path / "out").write_bytes(b"old")
    on_second_task(lambda: change(tree / "big.bin"))
    with pytest.raises(kind, match=r"big\.bin"):
        hydra.cook(client, tree, tmp_path / "out", chunk_size=8192)
    assert ((tmp_path / "out").read_bytes(), names_in(tmp_path)) == (b"old", ["out", "tree"])


def test_a_link_is_refused_as_by_the_command(client, tree, tmp_path):
    (tree / "link").symlink_to("a.txt")
    with pytest.raises(hydra.BadEntryError, match="link: it is a link"):
        hydra.cook(client, tree, tmp_path / "out")
    assert names_in(tmp_path) == ["tree"]


def test_a_worker_of_another_version_is_refused(client, tree, monkeypatch):
    monkeypatch.setattr(hydra._native, "VERSION", "0.0.0")
    with pytest.raises(hydra.HydraError, match=r"the client 0\.0\.0"):
        hydra.cook(client, tree, io.BytesIO())


def test_the_package_needs_no_extra():
    script = "import sys, hydra_compress; assert not {'distributed', 'numcodecs', 'numpy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
