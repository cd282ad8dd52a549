"""One point of a sweep, as a worker computes it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rbdo.studies.context import RunContext, user_cache_dir
from rbdo.studies.errors import InputError
from rbdo.studies.loading import validate
from rbdo.studies.running import run_in
from rbdo.studies.schema import InputFile
from rbdo.studies.schema.document import overridden

_NAME = "point"  # stands in for the study file's name, which a row does not repeat


@dataclass(frozen=True)
class Point:
    """All that a worker needs, the content of data files included."""

    index: int
    values: Mapping[str, Any]
    base: Mapping[str, Any]
    files: Mapping[str, InputFile]
    folder: Path
    cache_dir: Path | None  # None on a cluster, where each worker has its own


@dataclass(frozen=True)
class Computed:
    """A row of the result. It is `final` unless the failure might not happen another time."""

    index: int
    row: dict[str, Any]
    final: bool = True


def compute(point: Point) -> Computed:
    """The point's result as the same study would give it alone, less its `run`, or else why there is none."""
    try:
        study = validate(overridden(point.base, point.values), point.folder, point.files, name=_NAME)
        result = run_in(
            study, RunContext(cache_dir=point.cache_dir or user_cache_dir(), say=lambda text: None)
        ).to_dict()
    except InputError as error:
        return _failed(point, str(error).removeprefix(f"{_NAME}: ").replace(f"\n{_NAME}: ", "\n"), final=True)
    except Exception as error:  # whatever goes wrong at one point, the rest go on
        return _failed(point, f"{type(error).__name__}: {error}".removesuffix(": "), final=False)
    del result["run"]
    return Computed(point.index, {"values": point.values, "result": result})


def lost(point: Point) -> Computed:
    """The row of a point that never came back."""
    reason = "It killed its worker every time that it was tried. The usual cause is a lack of memory."
    return _failed(point, reason, final=False)


def _failed(point: Point, reason: str, *, final: bool) -> Computed:
    return Computed(point.index, {"values": point.values, "error": reason}, final)
