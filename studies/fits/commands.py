"""The `rbdo fit` commands. Each imports its numerics when it runs, so that `--help` is quick."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from rbdo.studies.delivery import FiguresOption, JsonOption, OutOption, deliver_outcome
from rbdo.studies.errors import InputError
from rbdo.studies.fits.requests import (
    CurveModel,
    DetectionRequest,
    DistributionRequest,
    GrowthRequest,
    SignalScale,
    StudyForm,
    TableRequest,
)

if TYPE_CHECKING:
    from rbdo.studies.context import RunContext
    from rbdo.studies.fits.readings import Readings
    from rbdo.studies.result import Outcome

Request = TypeVar("Request", GrowthRequest, DetectionRequest, DistributionRequest)

app = typer.Typer(
    help="Fit a model to test data, and print it as part of a study.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


def _option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


File = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV, text or xlsx table.")]
SizeUnit = Annotated[str | None, _option("UNIT", "Of the sizes. Default: the header's.", "--unit")]
Sheet = Annotated[str | None, _option("NAME", "Of a workbook. Default: the first with numbers.")]
Delimiter = Annotated[str | None, _option("NAME", "comma, semicolon, tab, bar, space or none.")]
Decimal = Annotated[str | None, _option("MARK", "point or comma, where the file leaves it open.")]
Encoding = Annotated[str | None, _option("NAME", "A code page, such as cp1251.")]
HeaderRow = Annotated[int | None, _option("N", "The header's row, or 0 for none. Default: detected.")]


@app.command()
def growth(
    file: File,
    size: Annotated[
        str | None, _option("COLUMN", "Crack half-length. Alone: each other column is a specimen's cycles.")
    ] = None,
    cycles: Annotated[
        str | None, _option("COLUMN", "Cycles. Alone: each other column is a specimen's sizes.")
    ] = None,
    specimen: Annotated[str | None, _option("COLUMN", "Whose reading each row is.")] = None,
    unit: SizeUnit = None,
    skip: Annotated[list[str] | None, _option("NAME", "Leave out a specimen. May be repeated.")] = None,
    exponent: Annotated[float | None, _option("M", "For the fixed-exponent fit. Default: fitted.")] = None,
    stress_range: Annotated[
        str | None, _option("STRESS", 'Of the tests, such as "48 MPa": gives the Paris coefficient.')
    ] = None,
    width: Annotated[str | None, _option("LENGTH", "Full width of a centre-cracked specimen.")] = None,
    psi: Annotated[
        str | None, _option("VALUE|FILE", "Geometry factor: a number, or a table of size and psi.")
    ] = None,
    study: Annotated[
        StudyForm | None, typer.Option(case_sensitive=False, help="The kind of study to write the law for.")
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
    """Fit a growth law and its scatter to crack size against cycles."""
    from rbdo.studies.fits.growth import fit

    table = TableRequest(file, sheet, delimiter, decimal, encoding, header_row)
    skipped = tuple(skip or ())
    request = GrowthRequest(size, cycles, specimen, unit, skipped, exponent, stress_range, width, psi, study)
    _deliver("growth", fit, table, request, out, as_json, figures)


@app.command()
def detection(
    file: File,
    size: Annotated[str, _option("COLUMN", "Crack size.")],
    hit: Annotated[str | None, _option("COLUMN", "1/0, yes/no or hit/miss.")] = None,
    signal: Annotated[str | None, _option("COLUMN", "The measured response, in place of --hit.")] = None,
    unit: SizeUnit = None,
    model: Annotated[
        CurveModel | None, typer.Option(case_sensitive=False, help="For --hit. Default: log-logistic.")
    ] = None,
    threshold: Annotated[
        float | None, _option("SIGNAL", "A crack is called above this. Default: the least signal.")
    ] = None,
    floor: Annotated[float | None, _option("SIGNAL", "Signals at or below this are censored.")] = None,
    ceiling: Annotated[float | None, _option("SIGNAL", "Signals at or above this are censored.")] = None,
    signal_scale: Annotated[
        SignalScale | None, typer.Option(case_sensitive=False, help="Default: log. Use linear for dB.")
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
    """Fit a probability-of-detection curve, with a50, a90 and a90/95."""
    from rbdo.studies.fits.detection import fit

    table = TableRequest(file, sheet, delimiter, decimal, encoding, header_row)
    request = DetectionRequest(size, hit, signal, unit, model, threshold, floor, ceiling, signal_scale)
    _deliver("detection", fit, table, request, out, as_json, figures)


@app.command()
def distribution(
    file: File,
    column: Annotated[
        str | None, _option("COLUMN", "The values. Needless in a table of one.", "--column")
    ] = None,
    unit: Annotated[str | None, _option("UNIT", "Of the values. Default: the header's.", "--unit")] = None,
    censored: Annotated[
        str | None, _option("COLUMN", "1, yes or run-out where a value is only a lower bound.")
    ] = None,
    censored_from: Annotated[
        float | None, _option("VALUE", "Values at or above this are only lower bounds.")
    ] = None,
    family: Annotated[str | None, _option("NAME", "The family to write out. Default: the best.")] = None,
    key: Annotated[
        str | None, _option("KEY", "The study key to write, such as load.pressure.", "--key")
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
    """Rank the supported distributions on a column of values."""
    from rbdo.studies.fits.distribution import fit

    table = TableRequest(file, sheet, delimiter, decimal, encoding, header_row)
    request = DistributionRequest(column, unit, censored, censored_from, family, key)
    _deliver("distribution", fit, table, request, out, as_json, figures)


def _deliver(
    name: str,
    fit: "Callable[[Readings, Request], Outcome]",
    table: TableRequest,
    request: Request,
    out: Path | None,
    as_json: bool,
    figures: list[str] | None,
) -> None:
    from rbdo.fitting.errors import FitError
    from rbdo.studies.fits.readings import Readings

    files: dict[str, str] = {}

    def compute(context: "RunContext") -> "Outcome":
        readings = Readings(table, context.warn)
        try:
            outcome = fit(readings, request)
        except FitError as error:
            raise readings.error(str(error)) from None
        files.update(readings.files)
        return readings.accounted(outcome)

    given = asdict(table) | {"file": str(table.file)} | asdict(request)
    for option, value in given.items():
        if value != value:
            raise InputError("must be a number.", key=f"--{option.replace('_', '-')}")
    deliver_outcome(
        compute,
        kind=f"fit {name}",
        title=table.file.name,
        inputs={option: value for option, value in given.items() if value not in (None, ())},
        files=files,
        out=out,
        as_json=as_json,
        figures=figures,
    )
