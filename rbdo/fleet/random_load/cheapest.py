"""The number of inspections with the least expected cost, under a limit on the risk (Eqs. 43 to 46)."""

import bisect
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from rbdo.fleet.random_load.part import RandomLoadPart
from rbdo.fleet.random_load.renewal import RiskHistory
from rbdo.fleet.random_load.spacing import BestTimes, best_times


def relative_cost(risk: RiskHistory, cost_ratio: float) -> float:
    """γN + P: the expected cost of one aircraft, in units of the cost of losing it (Eq. 45)."""
    return cost_ratio * risk.inspection_times.size + risk.pf


@dataclass(frozen=True)
class CostTrade:
    """With a `cost_ratio` of None, the cheapest plan is the one with the fewest inspections."""

    cost_ratio: float | None  # γ: the cost of one inspection over that of one failure
    max_pf: float = 1.0  # for one aircraft

    def cost(self, risk: RiskHistory) -> float:
        return risk.inspection_times.size if self.cost_ratio is None else relative_cost(risk, self.cost_ratio)

    def cheapest(self, plans: Iterable[RiskHistory]) -> RiskHistory | None:
        """None if no plan meets the limit."""
        return min((plan for plan in plans if plan.pf <= self.max_pf), key=self.cost, default=None)

    def cheapest_unequal(
        self, part: RandomLoadPart, life: float, counts: range, shortest_interval: float = 0.0
    ) -> BestTimes | None:
        """The cheapest count where each has its best times, or None if none meets the limit.

        Bisection relies on each further inspection lowering the risk, and by less than the one before.
        """

        fitting = math.floor(life / max(shortest_interval, part.flight_hours))
        counts = range(counts.start, min(counts.stop, max(fitting, 1)))

        @cache
        def best(count: int) -> BestTimes:
            return best_times(part, life, count, shortest_interval)

        def enough(count: int) -> bool:
            if best(count).risk.pf > self.max_pf:
                return False
            if self.cost_ratio is None or count == counts[-1] or best(count).risk.pf <= self.cost_ratio:
                return True
            return self.cost(best(count + 1).risk) >= self.cost(best(count).risk)

        index = bisect.bisect_left(counts, True, key=enough)
        return best(counts[index]) if index < len(counts) else None
