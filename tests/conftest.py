"""Fixtures that every test may use."""

import functools
import os
from typing import NamedTuple

import pytest


class Done(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    """Tests neither read nor fill the user's own cache. Parallel workers share one, and so train once."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "cache"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RBDO_CACHE_DIR", str(folder))
        yield


@pytest.fixture(scope="session")
def example_result():
    """`example_result(name)` is the result of a bundled example, which is run at most once."""
    from rbdo.studies import load_study, run_study

    return functools.cache(lambda name: run_study(load_study(name)))


@pytest.fixture
def rbdo_command(tmp_path, monkeypatch, capsys):
    """`rbdo_command("run", "wing.toml")` runs the command line in this process, in an empty folder."""
    from rbdo.studies.cli import main

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Done(status, *capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    return run
