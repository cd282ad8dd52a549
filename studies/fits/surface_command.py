"""The options of `rbdo fit surface`."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rbdo.studies.delivery import FiguresOption, JsonOption, OutOption, deliver_outcome
from rbdo.studies.fits.commands import Decimal, Delimiter, Encoding, File, HeaderRow, Sheet
from rbdo.studies.fits.requests import TableRequest

if TYPE_CHECKING:
    from rbdo.studies.context import RunContext
    from rbdo.studies.result import Outcome


class Side(StrEnum):
    low = "low"
    high = "high"


def surface(
    file: File,
    output: Annotated[str, typer.Option(metavar="COLUMN", help="What the surface predicts.")],
    inputs: Annotated[
        list[str] | None,
        typer.Option("--input", metavar="COLUMN", help="May be repeated. Default: every other column."),
    ] = None,
    family: Annotated[
        str, typer.Option(metavar="NAME", help="auto, polynomial, gaussian-process, kriging, rbf or spline.")
    ] = "auto",
    log: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Fit on a log scale. May be repeated, or be none."),
    ] = None,
    unsafe: Annotated[
        Side | None, typer.Option(case_sensitive=False, help="Which error flatters a design.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the surface. Default: surface.npz under --out.")
    ] = None,
    sheet: Sheet = None,
    delimiter: Delimiter = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    header_row: HeaderRow = None,
    out: OutOption = None,
    as_json: JsonOption = False,
    figures: FiguresOption = None,
) -> None:
    """Train and audit a response surface on a table of runs."""
    from rbdo.studies.fits.readings import Readings
    from rbdo.studies.fits.surface import SurfaceRequest, fit

    table = TableRequest(file, sheet, delimiter, decimal, encoding, header_row)
    request = SurfaceRequest(output, inputs, family, log, unsafe.value if unsafe else None)
    files: dict[str, str] = {}

    def compute(context: "RunContext") -> "Outcome":
        readings = Readings(table, context.warn)
        outcome = fit(readings, request, save or (context.out and context.out / "surface.npz"))
        files.update(readings.files)
        return readings.accounted(outcome)

    given = asdict(table) | {"file": str(file)} | asdict(request)
    deliver_outcome(
        compute,
        kind="fit surface",
        title=file.name,
        inputs={option: value for option, value in given.items() if value is not None},
        files=files,
        out=out,
        as_json=as_json,
        figures=figures,
    )
