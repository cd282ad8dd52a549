"""How a panel is inspected, and the limits that a schedule must keep."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rbdo.arrays import FloatArray
from rbdo.inspection.detection import Detection

Replacement = Literal["new-panel", "same-material", "never-fails"]
MOST_INSPECTIONS = 200


@dataclass(frozen=True)
class Inspection:
    """What happens at every inspection.

    A replacement has a new crack and, under `new-panel`, a new growth law and toughness. It keeps its load.
    """

    detection: Detection
    repair_above: float = 0.0  # m; a smaller crack is left alone even when it is found
    replacement: Replacement = "new-panel"


@dataclass(frozen=True)
class Service:
    """A service life and its limits, in flights. `max_pf` holds for one panel in each interval."""

    life: float
    max_pf: float
    earliest: float = 0.0  # of the first inspection
    shortest: float = 0.0  # of any interval that ends in an inspection
    longest: float = math.inf  # of any interval

    def shortest_intervals(self, count: int) -> FloatArray:
        """The least length of each of the intervals that `count` inspections make."""
        least = np.append(np.full(count, max(self.shortest, 1.0)), 1.0)
        if count:
            least[0] = max(least[0], self.earliest)
        return np.asarray(np.ceil(least))

    def broken_rules(self, times: FloatArray) -> list[str]:
        """The limits on timing that a schedule breaks, in words."""
        lengths = np.diff(np.concatenate([[0.0], times, [self.life]]))
        broken = []
        if len(times) and times[0] < self.earliest:
            broken.append(
                f"the first inspection comes before the earliest allowed, {self.earliest:,.0f} flights"
            )
        if np.any(lengths[:-1] < self.shortest):
            broken.append(f"an interval is under the shortest allowed, {self.shortest:,.0f} flights")
        if np.any(lengths > self.longest):
            broken.append(f"an interval is over the longest allowed, {self.longest:,.0f} flights")
        return broken


def checked_times(times: ArrayLike, life: float) -> FloatArray:
    times = np.array(times, dtype=float).ravel()
    if not (np.all(np.diff(np.concatenate([[0.0], times, [life]])) > 0) and np.isfinite(life)):
        raise ValueError("inspection times must rise, and lie between zero and the service life")
    if len(times) > MOST_INSPECTIONS:
        raise ValueError(f"there may be at most {MOST_INSPECTIONS} inspections")
    return times
