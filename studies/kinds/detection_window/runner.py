"""Runs a `detection-window` study, and puts what it finds into JSON keys and words."""

import math
from typing import Any

from rbdo.fleet.detection_window.risk import NEGLIGIBLE, ROUNDING, damage_tolerance_rating
from rbdo.studies.context import RunContext
from rbdo.studies.kinds.detection_window.figures import figures
from rbdo.studies.kinds.detection_window.findings import Findings, find
from rbdo.studies.kinds.detection_window.schema import DetectionWindowStudy
from rbdo.studies.kinds.detection_window.tables import tables
from rbdo.studies.result import Outcome


def run(study: DetectionWindowStudy, context: RunContext) -> Outcome:
    found = find(study)
    risk, limit = found.risk, study.service.max_pf
    within = None if limit is None else risk.pf <= limit * (1 + ROUNDING)
    if within and risk.converged and study.inspection.interval > (found.safe_flights or 0) * (1 + 1e-6):
        context.warn(
            "This interval meets the limit only in a dip of the risk curve: some shorter ones do not."
        )
    if 0 < risk.pf < NEGLIGIBLE:
        context.warn(f"A risk under {NEGLIGIBLE:g}, and its rating, are not computed to a relative accuracy.")
    if found.probit is None and study.analysis.probit_intervals:
        context.warn(
            "There is no probit curve: the simulated risk does not rise between analysis.probit_intervals."
        )
    data, listed = _data(found), tables(found)
    return Outcome(
        data=data,
        answer=_answer(found, data),
        meets_limit=within and risk.converged,
        limit_in_doubt=bool(within) and not risk.converged,
        problems=_problems(found),
        tables=listed,
        figures=figures(found, listed),
    )


def _data(found: Findings) -> dict[str, Any]:
    study, probit = found.study, found.probit
    interval, performed = study.inspection.interval, study.inspection.performed
    simulated, standard_error = found.fleet.risk(interval, performed)
    pf = found.risk.pf if study.analysis.method == "exact" else simulated
    visible, critical = study.median_times
    return {
        "pf": pf,
        "dtr": damage_tolerance_rating(pf),
        "exact_pf": found.risk.pf,
        "pf_error": found.risk.error,
        "longest_interval": found.safe_flights,
        "visible_time": visible,
        "critical_time": critical,
        "critical_size_mm": 1e3 * study.critical_size,
        "simulation": {
            "pf": simulated,
            "standard_error": standard_error,
            "pf_upper": found.fleet.upper_risk(interval, performed),
            "probit_intervals": found.probit_intervals,
            "probit_centre": probit and probit.centre,
            "probit_spread": probit and probit.spread,
            "longest_interval": found.probit_flights,
        },
    }


def _answer(found: Findings, data: dict[str, Any]) -> list[str]:
    study, limit = found.study, found.study.service.max_pf
    rating = f" (DTR {found.risk.dtr:.1f})" if found.risk.pf > 0 else ""
    simulated = data["simulation"]
    lines = [
        f"With an inspection due every {study.inspection.interval:,g} flights, the crack is missed with "
        f"probability {found.risk.pf:.3g}{rating}" + ("." if limit is None else f"; the limit is {limit:g}."),
        f"A median crack is visible after {data['visible_time']:,.0f} flights and critical after "
        f"{data['critical_time']:,.0f}.",
    ]
    if found.safe_flights is not None:
        lines.append(f"Every interval up to {math.floor(found.safe_flights):,} flights meets the limit.")
    elif limit is not None:
        lines.append("No interval is safe: an inspection after every flight does not meet the limit.")
    lines.append(
        f"A simulation of {study.analysis.samples:,} aircraft gives {simulated['pf']:.3g}, "
        f"and under {simulated['pf_upper']:.2g} with 95% confidence."
    )
    if (smoothed := found.probit_flights) is not None:
        too_long = ", which is too long" if smoothed > (found.safe_flights or 0) else ""
        lines.append(f"Its probit curve puts the longest interval at {smoothed:,.0f} flights{too_long}.")
    return lines


def _problems(found: Findings) -> list[str]:
    problems = []
    if not found.risk.converged:
        problems.append(
            f"The risk did not converge: it may be off by {found.risk.error:.2%}. "
            'Compare it with analysis.method = "monte-carlo" and many samples.'
        )
    if found.longest is not None and not found.longest.converged:
        problems.append(
            "The longest interval rests on risks that did not converge; it errs on the short side."
        )
    return problems
