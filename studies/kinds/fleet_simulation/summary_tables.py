"""Tables of the estimates over all replications."""

from typing import Any

from rbdo.studies.kinds.fleet_simulation.findings import Findings, ProgrammeFindings
from rbdo.studies.kinds.fleet_simulation.records import Record
from rbdo.studies.kinds.fleet_simulation.summary import MEASURES
from rbdo.studies.result import Column, Table


def _basis(findings: Findings) -> str:
    settings = findings.study.simulation
    if settings.replications == 1:
        return "One replication."
    return f"Means of {settings.replications:,} replications, with {100 * settings.confidence:g}% limits."


def _fleet_table(findings: Findings) -> Table:
    estimates = findings.programmes[0].summary.fleet
    return Table(
        "fleet",
        "The fleet, over its whole life",
        [Column("Quantity"), *(Column(label) for label in ("Mean", "Low", "High"))],
        [[measure.label, *estimates[key]] for key, measure in MEASURES.items()],
        note=f"{_basis(findings)} Each type is scaled up to its population.",
    )


def _comparison_table(findings: Findings) -> Table:
    first, second = (programme.summary.fleet for programme in findings.programmes)
    labels = "Programme", "Alternative", "Difference", "Low", "High"
    return Table(
        "comparison",
        "The two programmes, on common random numbers",
        [Column("Quantity"), *(Column(label) for label in labels)],
        [
            [m.label, first[key].mean, second[key].mean, *findings.difference[key]]
            for key, m in MEASURES.items()
        ],
        note=f"{_basis(findings)} The limits are those of the alternative less the programme.",
    )


def _rate_row(record: Record) -> list[Any]:
    estimates = record["estimates"]
    counted = estimates["counted_failure_rate"]
    means = (estimates[key]["mean"] for key in ("outlook_failure_rate", "cost"))
    return [*estimates["failure_rate"].values(), counted["mean"], counted["high"], *means]


def _rate_table(findings: Findings, scope: str) -> Table:
    def records(programme: ProgrammeFindings) -> list[Record]:
        return programme.types if scope == "type" else programme.elements

    compared = bool(findings.difference)
    rates = [
        Column(label, "1/h", ".2e")
        for label in ("From hazard", "Low", "High", "Counted", "Counted, high", "Outlook")
    ]
    columns = [
        Column(scope.capitalize()),
        *[Column("Programme")] * compared,
        *rates,
        Column("Cost", "", ",.0f"),
    ]
    rows = [
        [record["name"], *[programme.label] * compared, *_rate_row(record)]
        for same in zip(*map(records, findings.programmes), strict=True)
        for programme, record in zip(findings.programmes, same, strict=True)
    ]
    title, scaled = f"Failure rate and cost by {scope}", " Scaled up to each population." * (scope == "type")
    return Table(
        f"{scope}-rates", title, columns, rows, _basis(findings) + scaled, in_terminal=scope == "type"
    )


def summary_tables(findings: Findings) -> list[Table]:
    first = _comparison_table(findings) if findings.difference else _fleet_table(findings)
    return [first, _rate_table(findings, "type"), _rate_table(findings, "element")]
