"""One replication as the report's Tables 1 to 4 give it, by element and by type, in the result's keys."""

import math
from collections.abc import Sequence
from enum import IntEnum
from functools import reduce
from typing import Any

import numpy as np

from rbdo.fleet.simulation.element import Level
from rbdo.fleet.simulation.events import Event, Fate, Reason
from rbdo.fleet.simulation.outcome import ElementRun, Log, Tally, Totals
from rbdo.studies.kinds.fleet_simulation.summary import COSTS, Summary

Record = dict[str, Any]
LEVELS = ("A", "B", "C", "D", "special")
MM, MM2 = 1e3, 1e6


def word(code: IntEnum) -> str:
    return code.name.lower().replace("_", "-")


def hours(time: float) -> float:
    """Without the millionths that put simultaneous events in order."""
    return round(time, 4)


def rows(log: Log, *fields: str) -> list[tuple[Any, ...]]:
    return list(zip(*(log[field].tolist() for field in fields), strict=True))


def _spread(tallies: Sequence[Tally], unit: str, scale: float = 1.0) -> Record:
    tally = reduce(Tally.merged, tallies)
    values = {"min": tally.least, "max": tally.greatest, "mean": tally.mean}
    return {"count": tally.number} | {
        f"{key}_{unit}": scale * value if tally.number else None for key, value in values.items()
    }


def _crack_fit(ends: Log) -> Record:
    """The lengths at which the cracks ended, and least squares for ln(pf) = ln(a) + b × length."""
    lengths, pf = MM * ends["value"], -np.expm1(-ends["extra"])
    fit: Record = {
        "mean_mm": lengths.mean() if len(ends) else None,
        "std_mm": lengths.std(ddof=1) if len(ends) > 1 else None,
        "fit_a": None,
        "fit_b_per_mm": None,
    }
    x, y = lengths[pf > 0], np.log(pf[pf > 0])
    if len(x) > 1 and x.std() > 1e-6 * x.mean():
        slope = ((x - x.mean()) * y).sum() / ((x - x.mean()) ** 2).sum()
        fit.update(fit_a=math.exp(min(y.mean() - slope * x.mean(), 700.0)), fit_b_per_mm=slope)
    return fit


def _tallies(summary: Summary, runs: Sequence[ElementRun]) -> Record:
    """What an element and a type have in common."""
    totals = Totals(*(sum(values) for values in zip(*(run.totals for run in runs), strict=True)))
    costs = {key: getattr(totals, field) for key, field in COSTS.items()}
    checks = sum((run.checks for run in runs), np.zeros(len(LEVELS)))
    return {
        "cracks": _spread([run.crack_starts for run in runs], "hours"),
        "corrosion": _spread([run.corrosion_starts for run in runs], "hours"),
        "service_damage": _spread([run.damage_starts for run in runs], "hours"),
        "production_defects": {"count": totals.production_defects},
        "cracks_found": {
            name: _spread([run.cracks_found[level] for run in runs], "mm", MM)
            for level, name in enumerate(LEVELS)
        },
        "corrosion_found": {
            name: _spread([run.corrosion_found[level] for run in runs], "mm2", MM2)
            for level, name in enumerate(LEVELS)
        },
        "checks": dict(zip(LEVELS, map(int, checks), strict=True)),
        "intervals": {
            LEVELS[level]: {
                "initial": check.interval,
                "shortest": min(float(run.shortest[level]) for run in runs),
                "longest": max(float(run.longest[level]) for run in runs),
            }
            for level, check in enumerate(summary.result.programme.checks)
            if check
        },
        "repairs": totals.repairs,
        "special_inspections": totals.special_inspections,
        "modifications": totals.modifications,
        "aircraft_modified": totals.aircraft_modified,
        "flight_hours": totals.flight_hours,
        "hazard": totals.hazard,
        "cost": costs | {"total": sum(costs.values())},
    }


def incidents(run: ElementRun, event: Event) -> list[Record]:
    """Structural failures, or cracks that came down to the fail-safe strength."""
    listed = rows(run.events(event), "aircraft", "hours", "value")
    return [
        {"aircraft": number, "hours": hours(time), "crack_mm": MM * size} for number, time, size in listed
    ]


def crack_list(run: ElementRun) -> list[Record]:
    """Each crack as it ended, with the probability that it would have broken the element by then."""
    listed = rows(run.events(Event.CRACK_END), "aircraft", "hours", "value", "extra", "code")
    fates = [word(fate) for fate in Fate]
    return [
        {"aircraft": number, "hours": hours(time), "crack_mm": MM * size, "pf": -math.expm1(-hazard)}
        | {"fate": fates[fate]}
        for number, time, size, hazard, fate in listed
    ]


def interval_changes(run: ElementRun) -> list[Record]:
    listed = sorted(
        rows(run.events(Event.INTERVALS), "time", "standard", "value", "extra", "code"), key=_time
    )
    return [
        {"time": hours(time), "modification": standard, "reason": word(Reason(reason))}
        | {"C": c if c < math.inf else None, "D": d if d < math.inf else None}
        for time, standard, c, d, reason in listed
    ]


def _time(row: tuple[Any, ...]) -> float:
    return float(row[0])


def modification_list(run: ElementRun) -> list[Record]:
    listed = rows(run.events(Event.MODIFICATION), "standard", "code", "time", "value", "extra")
    retrofits = run.events(Event.RETROFIT)["value"]
    modifications = []
    for place, (number, reason, time, available, life) in enumerate(listed):
        until = listed[place + 1][3] if place + 1 < len(listed) else math.inf
        starts = retrofits[(retrofits >= available) & (retrofits < until)]
        modifications.append(
            {"number": number, "reason": word(Reason(reason)), "decided": hours(time)}
            | {"available": hours(available), "retrofit_from": hours(starts.min()) if len(starts) else None}
            | {"actual_life": life}
        )
    return modifications


def _estimates(estimates: dict[str, Any]) -> Record:
    intervals = {key: interval._asdict() for key, interval in estimates.items()}
    return {"failure_rate": estimates["failure_rate"].mean, "estimates": intervals}


def element_head(summary: Summary, place: int) -> Record:
    """An element without its lists."""
    station, element = summary.result.stations[place], summary.result.elements[place]
    run = summary.result.runs[place]
    test = run.events(Event.TEST_FAILURE)
    return {
        "name": station.name,
        "type": station.type,
        "station": station.station,
        "lowest_check": Level(element.lowest_check).name,
        **_estimates(summary.elements[place]),
        "predicted_life": element.predicted_life,
        "actual_life": run.average_lives[0],
        "final_life": run.average_lives[-1],
        "fatigue_test_life": float(test["value"][0]) if len(test) else None,
        "fatigue_test_failed_at": float(test["time"][0]) if len(test) else None,
        **_tallies(summary, [run]),
    }


def element_lists(run: ElementRun) -> Record:
    specials = rows(run.events(Event.SPECIAL), "time", "code", "value")
    return {
        "failures": incidents(run, Event.FAILURE),
        "fail_safe_damage": incidents(run, Event.FAIL_SAFE),
        "interval_changes": interval_changes(run),
        "modification_list": modification_list(run),
        "special_inspection_list": [
            {"time": hours(time), "reason": word(Reason(reason)), "aircraft": int(count)}
            for time, reason, count in specials
        ],
        "crack_list": crack_list(run),
        "corroded_aircraft": run.events(Event.CORROSION)["aircraft"].tolist(),
        "defective_aircraft": run.events(Event.PRODUCTION_DEFECT)["aircraft"].tolist(),
    }


def type_record(summary: Summary, name: str, places: Sequence[int]) -> Record:
    """Its counts cover the simulated stations; its estimates cover the type's whole population."""
    stations, runs = [summary.result.stations[p] for p in places], [summary.result.runs[p] for p in places]
    ends = np.concatenate([run.events(Event.CRACK_END) for run in runs])

    def at_stations(event: Event) -> list[Record]:
        pairs = zip(stations, runs, strict=True)
        return [{"station": s.station} | incident for s, run in pairs for incident in incidents(run, event)]

    return {
        "name": name,
        "stations": len(places),
        "population": round(sum(station.weight for station in stations), 6),
        **_estimates(summary.types[name]),
        **_tallies(summary, runs),
        "crack_lengths": _crack_fit(ends),
        "crack_fates": {word(fate): int((ends["code"] == fate).sum()) for fate in Fate},
        "failures": at_stations(Event.FAILURE),
        "fail_safe_damage": at_stations(Event.FAIL_SAFE),
    }
