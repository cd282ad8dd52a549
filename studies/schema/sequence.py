"""A load sequence that a study reads from a file."""

from functools import cached_property
from typing import Self

import numpy as np
from pydantic import model_validator

from rbdo.arrays import FloatArray
from rbdo.studies.errors import InputError
from rbdo.studies.schema.files import FilePath
from rbdo.studies.schema.quantities import PositiveCount
from rbdo.studies.schema.section import Section


class TurningPoints(Section):
    """One repeat of the load, as a column of a file."""

    file: FilePath
    column: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header_row: PositiveCount | None = None

    @cached_property
    def read(self) -> tuple[FloatArray, list[str]]:
        """The values, and how doubtful things in the file were read."""
        from rbdo.studies.tables import read_table

        options = self.model_dump(include={"sheet", "delimiter", "decimal", "encoding", "header_row"})
        table = read_table(self.file.content, name=self.file.name, **options)
        if self.column is None and len(table.names) > 1:
            raise InputError(f"is missing. Name one of {', '.join(table.names[:20])}.", key="column")
        values = table.numbers(0 if self.column is None else self.column)
        return values[~np.isnan(values)], list(table.notes)

    def cycles(self, scale: float = 1.0) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Rainflow peaks, troughs and counts, where a value of 1 stands for `scale`."""
        from rbdo.fracture.spectrum import count_cycles

        return count_cycles(scale * self.read[0])

    @model_validator(mode="after")
    def _varies(self) -> Self:
        values = self.read[0]
        if values.size == 0 or values.min() == values.max():
            raise InputError("holds no cycles: the load never changes.", key="file")
        return self
