"""Audits as tables and sentences. A study's surfaces and a surface from a user's table share them."""

from collections.abc import Sequence
from dataclasses import dataclass

from rbdo.studies.result import Column, Table
from rbdo.surrogates.audit import Audit


@dataclass(frozen=True)
class Shown:
    """An audit, with the reader's words for its output and the size of that unit in the surface's own."""

    audit: Audit
    label: str
    unit: str = ""
    unit_size: float = 1.0

    @property
    def error_unit(self) -> str:
        return "%" if self.audit.output.relative else self.unit

    @property
    def error_scale(self) -> float:
        return 100.0 if self.audit.output.relative else 1.0 / self.unit_size

    @property
    def error_label(self) -> str:
        return f"{self.label} ({self.error_unit})" if self.error_unit else self.label


def finding(shown: Shown) -> str:
    errors = shown.audit.errors
    unit = f" {shown.error_unit}".rstrip().replace(" %", "%")
    rms, worst = (f"{error * shown.error_scale:.2g}{unit}" for error in (errors.rms_error, errors.max_error))
    return (
        f"{shown.label} ({' and '.join(shown.audit.used)}): RMS error {rms}, and at worst {worst}, "
        f"on {errors.points:,} fresh points."
    )


def audit_tables(audits: Sequence[Shown]) -> list[Table]:
    return [_errors(audits), _families(audits), _learning(audits)]


def _errors(audits: Sequence[Shown]) -> Table:
    columns = [Column("Surface"), *(Column(label, format=".2g") for label in ("RMS", "99%", "Maximum"))]
    columns += [Column("Bias", format="+.1g"), Column("Unsafe", "%", ".0f"), Column("In band", "%", ".0f")]
    rows = []
    for shown in audits:
        errors = shown.audit.errors
        sizes = (errors.rms_error, errors.p99_error, errors.max_error, errors.bias)
        shares = (_percent(errors.unsafe_share), _percent(errors.band_coverage))
        rows.append([shown.error_label, *(size * shown.error_scale for size in sizes), *shares])
    note = (
        "Prediction less truth, on points used for neither training nor choosing. Unsafe: the share of "
        "errors that flatter the design. In band: the share of true values inside the 95% band, if any."
    )
    return Table("surface-errors", "Errors", columns, rows, note)


def _families(audits: Sequence[Shown]) -> Table:
    columns = [Column("Surface"), Column("Family"), Column("Used")]
    columns += [Column(label, format=".2g") for label in ("Cross-validation RMS", "Fresh RMS", "Maximum")]
    columns += [Column("In band", "%", ".0f"), Column("Training", "s", ".2f"), Column("A point", "µs", ".3g")]
    rows = []
    for shown in audits:
        for score in shown.audit.families:
            if score.errors and score.cross_validation is not None:
                sizes = (score.cross_validation, score.errors.rms_error, score.errors.max_error)
                names = (shown.error_label, score.family, score.family in shown.audit.used)
                times = (score.training_seconds, 1e6 * score.prediction_seconds)
                errors = (size * shown.error_scale for size in sizes)
                rows.append([*names, *errors, _percent(score.errors.band_coverage), *times])
    refusals = dict.fromkeys(score.refusal for shown in audits for score in shown.audit.families)
    note = " ".join(["Every family on the same points. Only cross-validation chooses among them.", *refusals])
    return Table("surface-families", "Families", columns, rows, note.strip(), in_terminal=len(audits) == 1)


def _learning(audits: Sequence[Shown]) -> Table:
    columns = [Column("Surface"), Column("Training points"), Column("Fresh RMS", format=".2g")]
    rows = [
        [shown.error_label, count, error * shown.error_scale]
        for shown in audits
        for count, error in shown.audit.learning_curve
    ]
    return Table("surface-learning", "Learning curves", columns, rows, in_terminal=False)


def _percent(share: float | None) -> float | None:
    return None if share is None else 100.0 * share
