"""The `load` section of a `two-stage` study: one range, a spectrum of levels, or a sequence to count."""

from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from rbdo.arrays import FloatArray
from rbdo.fleet.two_stage.miner import LoadBlock
from rbdo.studies.errors import InputError
from rbdo.studies.schema import FilePath, Positive, PositiveCount, RandomStress, Section, SignedStress, Stress


class Level(Section):
    peak: SignedStress
    trough: SignedStress
    cycles: Positive

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.trough >= self.peak:
            raise InputError("must be below peak.", key="trough")
        return self


class LoadSequence(Section):
    """Turning points in a column of a file; `scale` is the stress that a value of 1 stands for."""

    file: FilePath
    scale: Stress
    column: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header_row: PositiveCount | None = None

    @cached_property
    def read(self) -> tuple[FloatArray, list[str]]:
        """The stresses, and how doubtful things in the file were read."""
        from rbdo.studies.tables import read_table

        options = self.model_dump(include={"sheet", "delimiter", "decimal", "encoding", "header_row"})
        table = read_table(self.file.content, name=self.file.name, **options)
        if self.column is None and len(table.names) > 1:
            raise InputError(f"is missing. Name one of {', '.join(table.names[:20])}.", key="column")
        values = table.numbers(0 if self.column is None else self.column)
        return self.scale * values[~np.isnan(values)], list(table.notes)

    @model_validator(mode="after")
    def _varies(self) -> Self:
        stresses = self.read[0]
        if stresses.size == 0 or stresses.min() == stresses.max():
            raise InputError("holds no cycles: the load never changes.", key="file")
        return self


class Load(Section):
    stress_range: Stress | None = None
    spectrum: Annotated[list[Level], Field(min_length=1, max_length=10_000)] | None = None
    sequence: LoadSequence | None = None
    max_stress: RandomStress | None = None

    @model_validator(mode="after")
    def _one_history(self) -> Self:
        given = [key for key in ("stress_range", "spectrum", "sequence") if getattr(self, key) is not None]
        if not given:
            raise InputError(
                'is missing. Write "150 MPa", or give a spectrum or a sequence.', key="stress_range"
            )
        if len(given) > 1:
            raise InputError(f"cannot go with {given[0]}. Give one of the two.", key=given[1])
        if max(self.block.peaks) <= 0:
            raise InputError("has no cycle in tension, so no crack can grow.", key=given[0])
        return self

    @cached_property
    def block(self) -> LoadBlock:
        if self.stress_range is not None:
            return LoadBlock((self.stress_range,), (0.0,), (1.0,))
        if self.sequence is not None:
            from rbdo.fracture.spectrum import count_cycles

            return LoadBlock(*(tuple(column.tolist()) for column in count_cycles(self.sequence.read[0])))
        levels = [(level.peak, level.trough, level.cycles) for level in self.spectrum or ()]
        return LoadBlock(*zip(*levels, strict=True))
