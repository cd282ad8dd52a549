"""The tables of a `detection-window` study."""

import numpy as np

from rbdo.studies.kinds.detection_window.findings import Findings
from rbdo.studies.result import Column, Table

_SHARES = (0.05, 0.5, 0.95)


def tables(found: Findings) -> list[Table]:
    return [_window(found), _risk_by_interval(found), _crack_history(found)]


def _window(found: Findings) -> Table:
    fleet = found.fleet
    spans = {
        "To visible": fleet.visible,
        "To critical": fleet.critical,
        "Window": fleet.critical - fleet.visible,
    }
    columns = [Column("Flights"), *(Column(f"{share:.0%} point", format=",.0f") for share in _SHARES)]
    rows = [[name, *np.quantile(flights, _SHARES).tolist()] for name, flights in spans.items()]
    return Table(
        "window", "The detection window", columns, rows, f"From {fleet.visible.size:,} simulated aircraft."
    )


def _risk_by_interval(found: Findings) -> Table:
    columns = [
        Column("Interval", "flights", ",.0f"),
        Column("Risk", format=".3e"),
        Column("DTR", format=".2f"),
        Column("Relative error", format=".0e"),
        Column("Simulated risk", format=".3e"),
        Column("Standard error", format=".1e"),
        Column("Probit curve", format=".3e"),
    ]
    rows = [
        [
            interval,
            risk.pf,
            risk.dtr,
            risk.error,
            *found.fleet.risk(interval, found.study.inspection.performed),
            None if found.probit is None else float(found.probit(interval)),
        ]
        for interval, risk in zip(found.intervals.tolist(), found.curve, strict=True)
    ]
    return Table("risk-by-interval", "Risk by interval", columns, rows, in_terminal=False)


def _crack_history(found: Findings) -> Table:
    crack, study = found.crack, found.study
    length, stress = (
        study.display_unit("crack.initial_size", "mm"),
        study.display_unit("load.max_stress", "MPa"),
    )
    ln_q, exponent = crack.parameters(0.0, 0.0)
    sizes = np.geomspace(crack.initial_size, crack.critical_size, 80)
    columns = [Column("Time", "flights", ",.0f"), Column("Crack size", length.name, ".4g")]
    strengths = crack.strength_ratio(sizes)
    if study.load.max_stress is None:
        columns.append(Column("Residual strength", "× greatest stress", ".4g"))
    else:
        columns.append(Column("Residual strength", stress.name, ".4g"))
        strengths = strengths * stress.from_si(study.load.max_stress)
    rows = np.column_stack(
        [crack.flights_to(sizes, ln_q, exponent), length.from_si(sizes), strengths]
    ).tolist()
    return Table("crack-history", "The median crack over time", columns, rows, in_terminal=False)
