import json
import tomllib
from pathlib import Path

import pytest

from rbdo.studies import load_study

SAMPLES = Path(__file__).resolve().parents[4] / "shared" / "data"


@pytest.fixture
def run_fit(rbdo_command):
    """`run_fit("growth", text, *options)` writes the text to a file and runs the fit on it."""

    def run(name, text, *options):
        Path("data.csv").write_text(text, encoding="utf-8")
        return rbdo_command("fit", name, "data.csv", *options)

    return run


@pytest.fixture
def fitted(run_fit):
    """As `run_fit`, but the fit must succeed, and its result is returned."""

    def run(*arguments):
        done = run_fit(*arguments, "--json")
        assert done.status == 0, done.err
        return json.loads(done.out)

    return run


@pytest.fixture
def study_with():
    """`study_with(example, fragment)` loads a bundled study with the fragment's keys in place of its own."""

    def load(example, fragment, **others):
        sections = tomllib.loads(fragment)
        if "growth" not in sections:
            sections = {
                f"{name}.{key}": value for name, keys in sections.items() for key, value in keys.items()
            }
        return load_study(example, overrides=sections | others)

    return load


@pytest.fixture
def sample():
    def read(name):
        if not (SAMPLES / name).exists():
            pytest.skip(f"the public data set {name} is not beside this checkout")
        return (SAMPLES / name).read_text()

    return read
