"""Estimates over all the replications: for the fleet, for a type or an element, and between programmes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.fleet.simulation import estimates
from rbdo.fleet.simulation.estimates import Interval
from rbdo.studies.kinds.fleet_simulation.work import Simulated

COSTS = {
    "checks": "check_cost",
    "special_inspections": "special_cost",
    "repairs": "repair_cost",
    "modifications": "modification_cost",
    "failures": "failure_cost",
}


class Measure(NamedTuple):
    label: str
    totals: tuple[str, ...]  # the fields of `Totals` that add up to it

    per_hour: bool = False


MEASURES = {
    "failure_rate": Measure("Failures per hour, from hazard", ("hazard",), per_hour=True),
    "counted_failure_rate": Measure("Failures per hour, counted", ("failures",), per_hour=True),
    "outlook_failure_rate": Measure("Failures per hour, outlook", ("outlook",), per_hour=True),
    "intact_failure_rate": Measure("Failures per hour at full strength", ("intact_hazard",), per_hour=True),
    "expected_failures": Measure("Failures, from hazard", ("hazard",)),
    "outlook_failures": Measure("Failures, outlook", ("outlook",)),
    "failures": Measure("Failures, counted", ("failures",)),
    "fail_safe_damage": Measure("Cracks down to fail-safe strength", ("fail_safe_damage",)),
    "cracks": Measure("Cracks", ("cracks",)),
    "cracks_found": Measure("Cracks found", ("cracks_found",)),
    "cracks_at_retirement": Measure("Cracks left at retirement", ("cracks_at_retirement",)),
    "corrosion": Measure("Corroded areas", ("corrosion",)),
    "corrosion_found": Measure("Corroded areas found", ("corrosion_found",)),
    "service_damage": Measure("Service damage", ("service_damage",)),
    "production_defects": Measure("Production defects", ("production_defects",)),
    "repairs": Measure("Repairs", ("repairs",)),
    "special_inspections": Measure("Special inspections", ("special_inspections",)),
    "modifications": Measure("Modifications", ("modifications",)),
    "aircraft_modified": Measure("Elements modified in service", ("aircraft_modified",)),
    **{f"cost_of_{key}": Measure(f"Cost of {key.replace('_', ' ')}", (c,)) for key, c in COSTS.items()},
    "cost": Measure("Cost in all", tuple(COSTS.values())),
}

# Accumulated hazard may lack the rare cracks that matter most. The outlook and the count both allow for them.
_BY_OUTLOOK = {
    "failure_rate": MEASURES["outlook_failure_rate"],
    "expected_failures": MEASURES["outlook_failures"],
    "cost_of_failures": Measure("", ("outlook_failure_cost",)),
    "cost": Measure("", tuple((COSTS | {"failures": "outlook_failure_cost"}).values())),
}
_BY_COUNT = {"failure_rate": "counted_failure_rate", "expected_failures": "failures"}


@dataclass(frozen=True)
class Sample:
    """The replications of some elements, each weighted by the number that it stands for."""

    totals: FloatArray
    weights: FloatArray
    confidence: float

    @classmethod
    def of(cls, result: Simulated, confidence: float, places: Sequence[int] | None = None) -> "Sample":
        if places is None:
            return cls(result.totals, result.weights, confidence)
        weights = np.array([result.stations[place].weight for place in places])
        return cls(result.totals[list(places)], weights, confidence)

    def values(self, measure: Measure) -> FloatArray:
        """One for each replication."""
        if measure.per_hour:
            return estimates.rate_samples(self.totals, self.weights, *measure.totals)
        return estimates.summed(self.totals, self.weights, *measure.totals)

    def _spread(self, measure: Measure) -> Interval:
        return estimates.skewed_interval(self.values(measure), self.confidence)

    @cached_property
    def failures_are_rare(self) -> bool:
        """Too rare for their count to bound the risk as closely as the outlook does."""
        return self.estimate("outlook_failure_rate").high < self.estimate("counted_failure_rate").high

    def estimate(self, key: str) -> Interval:
        if key == "counted_failure_rate":
            return estimates.counted_rate(self.totals, self.weights, self.confidence)
        if key == "failures":
            return estimates.counted_failures(self.totals, self.weights, self.confidence)
        interval = self._spread(MEASURES[key])
        if key in _BY_OUTLOOK and self.failures_are_rare:
            return estimates.raised_to(interval, self._spread(_BY_OUTLOOK[key]).high)
        if key in _BY_COUNT:
            return estimates.raised_to(interval, self.estimate(_BY_COUNT[key]).high)
        return interval

    def estimates(self) -> dict[str, Interval]:
        return {key: self.estimate(key) for key in MEASURES}


def differences(programme: Sample, alternative: Sample) -> dict[str, Interval]:
    """The alternative less the programme, replication by replication, as they share their random numbers.

    Where failures are rare, the limits take in those of the outlook.
    """

    def paired(measure: Measure) -> Interval:
        change = alternative.values(measure) - programme.values(measure)
        return estimates.student_interval(change, programme.confidence)

    changes = {key: paired(measure) for key, measure in MEASURES.items()}
    if programme.failures_are_rare and alternative.failures_are_rare:
        for key, measure in _BY_OUTLOOK.items():
            own, outlook = changes[key], paired(measure)
            changes[key] = Interval(own.mean, min(own.low, outlook.low), max(own.high, outlook.high))
    return changes


@dataclass(frozen=True)
class Summary:
    """One programme's estimates."""

    result: Simulated
    sample: Sample
    fleet: dict[str, Interval]
    types: dict[str, dict[str, Interval]]
    elements: list[dict[str, Interval]]  # of one element each, unweighted

    @classmethod
    def of(cls, result: Simulated, confidence: float) -> "Summary":
        sample, keys = (
            Sample.of(result, confidence),
            ("failure_rate", "counted_failure_rate", "outlook_failure_rate", "cost"),
        )
        types = {
            name: Sample.of(result, confidence, places).estimates()
            for name, places in result.places_by_type().items()
        }
        singles = (Sample(totals[None], np.ones(1), confidence) for totals in result.totals)
        elements = [{key: single.estimate(key) for key in keys} for single in singles]
        return cls(result, sample, sample.estimates(), types, elements)
