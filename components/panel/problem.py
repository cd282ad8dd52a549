"""What the design driver is asked, and what it answers."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.cost import CostParts, Costs
from rbdo.fracture.panel import Design, Panel
from rbdo.inspection.exact.risk import Exact
from rbdo.inspection.form_update import FormUpdate
from rbdo.inspection.plan import Service

Spacing = Literal["free", "latest", "uniform"]


@dataclass(frozen=True)
class DesignProblem:
    """Find the cheapest design between two bounds, and a schedule that keeps it within its limits."""

    panel: Panel
    method: Exact | FormUpdate
    service: Service
    costs: Costs
    lightest: Design
    heaviest: Design
    inspections: tuple[int, int]  # the fewest and the most
    spacing: Spacing = "free"

    def least_cost(self, inspections: int) -> float:
        """What no design with so many inspections can beat."""
        mass = self.costs.mass(self.panel, self.lightest)
        return self.costs.parts(mass, self.service.life, np.zeros(inspections), np.zeros(1)).total


@dataclass(frozen=True)
class Candidate:
    """The best design found for one number of inspections, assessed afresh at its whole-flight times."""

    design: Design
    times: FloatArray
    cost: CostParts
    pf: FloatArray  # by the problem's method
    feasible: bool  # every limit holds, by that method
    converged: bool  # the driver ended at a local optimum
    note: str = ""  # what went wrong, if anything
    # [interval]: what a unit rise in the required index would add to the cost. Only for a smooth winner.
    prices: FloatArray | None = None


class Skipped(NamedTuple):
    reason: str
    least_cost: float | None = None


@dataclass(frozen=True)
class Optimum:
    by_count: dict[int, Candidate | Skipped]

    @property
    def best(self) -> Candidate | None:
        """The cheapest feasible candidate; failing that, the one nearest to the limit."""
        found = [each for each in self.by_count.values() if isinstance(each, Candidate)]
        feasible = [each for each in found if each.feasible]
        if feasible:
            return min(feasible, key=lambda each: each.cost.total)
        return min(found, key=lambda each: float(each.pf.sum()), default=None)
