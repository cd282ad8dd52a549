"""Run a fleet simulation, and say what it found and how far that can be trusted."""

import math
from collections.abc import Iterator

from rbdo.fleet.simulation.estimates import Interval, column
from rbdo.fleet.simulation.programme import MAX_MODIFICATIONS
from rbdo.studies.context import RunContext
from rbdo.studies.kinds.fleet_simulation.detail_tables import detail_tables
from rbdo.studies.kinds.fleet_simulation.figures import figures
from rbdo.studies.kinds.fleet_simulation.findings import Findings
from rbdo.studies.kinds.fleet_simulation.schema import FleetSimulationStudy
from rbdo.studies.kinds.fleet_simulation.summary import Summary
from rbdo.studies.kinds.fleet_simulation.summary_tables import summary_tables
from rbdo.studies.kinds.fleet_simulation.work import simulate
from rbdo.studies.result import Outcome


def run(study: FleetSimulationStudy, context: RunContext) -> Outcome:
    findings = Findings.of(study, simulate(study, context))
    for programme in findings.programmes:
        for doubt in _doubts(programme.summary):
            context.warn(doubt)
    return Outcome(
        data=findings.data(),
        answer=list(_answer(findings)),
        tables=[*summary_tables(findings), *detail_tables(findings)],
        figures=list(figures(findings)),
    )


def _doubts(summary: Summary) -> Iterator[str]:
    label, rate, outlook = (
        summary.result.label,
        summary.fleet["failure_rate"],
        summary.fleet["outlook_failure_rate"],
    )
    if math.isnan(rate.high):
        yield "One replication gives no confidence limits but those of the counted failures."
    elif rate.high > 3 * rate.mean and outlook.mean > 2 * rate.mean:
        yield (
            f"{label}: these replications may hold too few of the rare, long-missed cracks that carry "
            "the risk, so the failure rate may be too low. Go by its upper limit, or raise "
            "simulation.replications."
        )
    if column(summary.result.totals, "modifications").max() >= MAX_MODIFICATIONS:
        yield (
            f"{label}: an element reached the limit of {MAX_MODIFICATIONS} modifications, and got no more. "
            "Check its modified_life and its costs."
        )


def _with_limits(interval: Interval, format: str) -> str:
    limits = "" if math.isnan(interval.high) else f" ({interval.low:{format}} to {interval.high:{format}})"
    return f"{interval.mean:{format}}{limits}"


def _verdict(difference: Interval, format: str) -> str:
    size = _with_limits(difference, f"+{format}")
    if math.isnan(difference.high):
        return f"changes by {size}, in this one replication"
    if difference.low > 0 or difference.high < 0:
        return f"is {'higher' if difference.mean > 0 else 'lower'}: {size}"
    return f"cannot be told from the programme's: {size}"


def _answer(findings: Findings) -> Iterator[str]:
    study, first = findings.study, findings.programmes[0]
    fleet, settings, name = first.summary.fleet, study.simulation, study.fleet.name
    yield (
        f"{name + ': ' if name else ''}{study.fleet.aircraft:,} aircraft for {study.fleet.service_life:,.0f} "
        f"hours each. Elements simulated: {len(first.elements):,}. Replications: {settings.replications:,}; "
        f"brackets hold {100 * settings.confidence:g}% confidence limits."
    )
    yield (
        f"Failures per flight hour: {_with_limits(fleet['failure_rate'], '.2e')} from accumulated hazard, "
        f"and {_with_limits(fleet['counted_failure_rate'], '.2e')} as counted."
    )
    outlook = _with_limits(fleet["outlook_failure_rate"], ".2e")
    yield f"With the luck of detection averaged out, and no credit for alarms (the outlook): {outlook}."
    if len(first.types) > 1 and fleet["failure_rate"].mean > 0:
        worst = max(first.types, key=lambda record: record["failure_rate"])
        share = worst["failure_rate"] / fleet["failure_rate"].mean
        yield f"The largest share, {share:.0%}, is in {worst['name']}."
    cracks, found, left = (fleet[key].mean for key in ("cracks", "cracks_found", "cracks_at_retirement"))
    yield f"Cracks in the fleet's life: {cracks:,.0f}. Found: {found:,.0f}. Left at retirement: {left:,.0f}."
    costed = any(programme.summary.fleet["cost"].mean > 0 for programme in findings.programmes)
    if costed:
        yield f"Cost: {_with_limits(fleet['cost'], ',.0f')}."
    if findings.difference:
        yield f"The alternative's failure rate {_verdict(findings.difference['failure_rate'], '.2e')}."
    if findings.difference and costed:
        yield f"Its cost {_verdict(findings.difference['cost'], ',.0f')}."
