"""What one element's run across the fleet came to."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbdo.arrays import FloatArray
from rbdo.fleet.simulation.events import Event

Log = NDArray[Any]  # rows of `events.LOG_ROW`


class Totals(NamedTuple):
    """The figures that are added over elements and averaged over replications."""

    flight_hours: float
    failures: float  # counted
    hazard: float  # accumulated; its mean is the expected number of failures
    intact_hazard: float  # the part of it that full strength would not have prevented
    outlook: float  # the hazard to be expected if nothing but periodic checks found the cracks
    cracks: float
    corrosion: float
    service_damage: float
    production_defects: float
    cracks_found: float
    corrosion_found: float
    cracks_at_retirement: float
    fail_safe_damage: float
    repairs: float
    special_inspections: float
    modifications: float
    aircraft_modified: float
    check_cost: float
    special_cost: float
    repair_cost: float
    modification_cost: float
    failure_cost: float  # of the accumulated hazard
    outlook_failure_cost: float


class Tally(NamedTuple):
    """How many there were, and the least, greatest and sum of their hours or sizes."""

    number: int = 0
    least: float = np.inf
    greatest: float = -np.inf
    total: float = 0.0

    @property
    def mean(self) -> float:
        return self.total / self.number if self.number else np.nan

    def merged(self, other: "Tally") -> "Tally":
        least, greatest = min(self.least, other.least), max(self.greatest, other.greatest)
        return Tally(self.number + other.number, least, greatest, self.total + other.total)


@dataclass(frozen=True)
class ElementRun:
    """One replication in full. Tuples by level run A, B, C, D and, where it applies, special."""

    name: str
    totals: Totals
    average_lives: tuple[float, ...]  # actual: of the original design, then of each modification
    crack_starts: Tally  # in the aircraft's flight hours
    corrosion_starts: Tally
    damage_starts: Tally
    cracks_found: tuple[Tally, ...]  # lengths, m
    corrosion_found: tuple[Tally, ...]  # areas, m²
    checks: FloatArray  # made of this element
    shortest: FloatArray  # intervals; infinite for a check that is never made
    longest: FloatArray
    log: Log

    def events(self, *kinds: Event) -> Log:
        """The log's rows of these kinds, in the order in which they happened."""
        chosen = np.zeros(len(Event), bool)
        chosen[list(kinds)] = True
        rows: Log = self.log[chosen[self.log["event"]]]
        return rows

    def history(self, aircraft: int) -> Log:
        """All that happened to a traced aircraft, numbered from 1, and to the fleet as a whole."""
        rows: Log = self.log[(self.log["aircraft"] == aircraft) | (self.log["aircraft"] == 0)]
        return rows
