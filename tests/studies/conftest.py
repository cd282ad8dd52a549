"""A small kind of study, so that loading and output are tested apart from any physics."""

import types
from typing import Annotated, Literal

import pytest
from pydantic import Field, model_validator

from rbdo.studies import InputError, kinds
from rbdo.studies.result import Column, Figure, Outcome, Table
from rbdo.studies.schema import (
    FLEXIBILITY,
    DetectionCurve,
    Geometry,
    Length,
    LengthUnit,
    NonNegativeLength,
    OpenProbability,
    Positive,
    PositiveCount,
    Quantity,
    RandomLength,
    RandomNumber,
    Section,
    Study,
    read_unit,
)

STRIP = """\
kind = "strip"
title = "A strip"

[strip]
thickness = "2 mm"
crack = { distribution = "lognormal", mean = "0.01 in", cov = 0.3 }
"""


class Bolted(Section):
    model: Literal["bolted"]
    hole: Length


class Bonded(Section):
    model: Literal["bonded-joint"]


class Strip(Section):
    thickness: Length
    crack: RandomLength
    gap: NonNegativeLength = 0.0
    length_unit: LengthUnit = read_unit("m")
    shift: RandomNumber | None = None
    detection: DetectionCurve | None = None
    geometry: Geometry | None = None
    repair: Literal["new-panel", "same-material"] = "new-panel"
    flexibility: Annotated[float | Literal["rigid"], Quantity(FLEXIBILITY, words=("rigid",))] = "rigid"
    joints: tuple[Annotated[Bolted | Bonded, Field(discriminator="model")], ...] = ()


class Service(Section):
    life: Positive = 1000.0
    times: tuple[Positive, ...] = ()
    rows: PositiveCount = 3
    max_pf: OpenProbability = 1e-3
    table: str = "risk"

    @model_validator(mode="after")
    def _in_service(self):
        if any(time > self.life for time in self.times):
            raise InputError("has a time after retirement. Write earlier times.", key="times")
        return self


class StripStudy(Study):
    strip: Strip
    service: Service = Service()


def run_strip(study, context):
    print("a library's chatter")
    rows = [(index, 1e-5 * (index + 1), study.title) for index in range(study.service.rows)]
    table = Table(
        study.service.table, "Risk", [Column("Row"), Column("Pf", "", ".1e"), Column("Title")], rows
    )

    def draw(figure):
        axes = figure.subplots()
        axes.semilogy([1, 2], [1e-7, 1e-4], label=study.title or "risk")
        axes.legend()

    data = {"pf": 1e-5, "beta": float("inf")}
    figures = [Figure("risk", "Risk", draw)]
    return Outcome(data, ["Pf is 1e-05."], study.service.max_pf >= 1e-5, tables=[table], figures=figures)


@pytest.fixture
def strip_kind(monkeypatch):
    """Registers the kind "strip". A test may replace the `runner` of what this returns."""
    kind = types.SimpleNamespace(runner=run_strip)

    class StripKind(kinds.Kind):
        def model(self):
            return StripStudy

        def run(self):
            return kind.runner

    monkeypatch.setitem(kinds.KINDS, "strip", StripKind("strip", "StripStudy", "strip"))
    return kind


@pytest.fixture
def strip_file(strip_kind, tmp_path):
    path = tmp_path / "strip.toml"
    path.write_text(STRIP, encoding="utf-8")
    return path


@pytest.fixture
def strip(strip_file):
    """`strip(crack="1 mm")` loads the strip study with other values in its [strip] section."""
    from rbdo.studies import load_study

    return lambda **values: load_study(strip_file, {f"strip.{key}": value for key, value in values.items()})
