"""A real Dask scheduler and its workers, as separate programs that listen on loopback only."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time

import pytest

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def _wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return found


@pytest.fixture(scope="session")
def wait_until():
    return _wait_until


@contextlib.contextmanager
def _program(module, arguments, folder):
    # With no failures allowed, a test of a deadly item costs two restarts and not eight.
    environment = os.environ | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0", "TMPDIR": str(folder)}
    command = [sys.executable, "-m", f"distributed.cli.{module}", *LOOPBACK, *arguments]
    with open(folder / f"{module}.log", "w") as log:
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=log, stderr=log, start_new_session=True
        )
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextlib.contextmanager
def _scheduler(folder):
    pytest.importorskip("distributed", reason="needs the cluster extra")
    card = folder / "scheduler.json"

    def address():
        with contextlib.suppress(OSError, ValueError):
            return json.loads(card.read_text())["address"]

    # The idle timeout clears the cluster away if pytest itself is killed.
    arguments = ["--port", "0", "--scheduler-file", str(card), "--idle-timeout", "600s"]
    with _program("dask_scheduler", arguments, folder) as process:
        yield _wait_until(address), process


@pytest.fixture
def empty_cluster(tmp_path):
    """The address and the process of a scheduler with no workers."""
    with _scheduler(tmp_path) as started:
        yield started


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    """The address of a scheduler with two workers, which start in a folder of their own."""
    folder = tmp_path_factory.mktemp("cluster")
    with (
        _scheduler(folder) as (address, _),
        _program("dask_worker", [address, "--nworkers", "2", "--nthreads", "1"], folder),
    ):
        from distributed import Client

        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address
