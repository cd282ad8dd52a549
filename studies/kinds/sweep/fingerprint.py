"""A digest of all that a sweep's rows depend on. A checkpoint serves only a run with the same one."""

import functools
import hashlib
import importlib
import importlib.metadata
import json
from pathlib import Path

import rbdo
from rbdo.studies.kinds.sweep.checkpoint import FORMAT
from rbdo.studies.kinds.sweep.schema import SweepStudy

_PACKAGES = ("rbdo", "rbdo.components", "rbdo.surrogates", "rbdo.studies")
_LIBRARIES = ("numpy", "scipy", "numba", "openmdao", "smt", "scikit-learn")


def fingerprint(study: SweepStudy) -> str:
    """The title and the choice of the best point are left out: they change no row."""
    axes = [(axis.key, axis.values) for axis in study.sweep.values.axes]
    files = sorted((name, file.sha256) for name, file in study.files.items())
    parts = [FORMAT, study.base, axes, files, rbdo.__version__, _software()]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


@functools.cache
def _software() -> str:
    """The libraries' versions and our own source, which changes between releases in an install from git."""
    digest = hashlib.sha256()
    for name in _LIBRARIES:
        digest.update(
            next((found.version for found in importlib.metadata.distributions(name=name)), "").encode()
        )
    for package in _PACKAGES:
        for path in sorted(Path(importlib.import_module(package).__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()
