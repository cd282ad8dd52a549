"""The first-order reliability index of a panel over one interval, with its competing design points."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rbdo.arrays import FloatArray
from rbdo.fracture.panel import VARIABLES, Design, Panel, sections
from rbdo.inspection.design_points import LARGEST_BETA, Indices, find_design_points
from rbdo.inspection.interval import Interval, Tangent
from rbdo.inspection.limit_state import LimitState, LognormalCracks


class DesignPoint(NamedTuple):
    beta: float
    values: dict[str, float]  # physical, for each random input; the coefficient is D in the law's units
    importance: dict[str, float]  # shares of β², which sum to one


def reliability_indices(
    panel: Panel,
    skin_thickness: ArrayLike,
    stiffener_area: ArrayLike,
    cycles: ArrayLike,
    crack_moments: tuple[ArrayLike, ArrayLike] | None = None,
) -> Indices:
    """Many designs in one batch. Cracks are the panel's own, or lognormal with a given mean and std."""
    given = np.broadcast_arrays(skin_thickness, stiffener_area, cycles, *(crack_moments or ()))
    thickness, area, flown, *moments = (np.array(values, dtype=float).ravel() for values in given)
    designs = zip(thickness, area, strict=True) if panel.stiffeners else [(thickness[0], area[0])]
    each = [panel.sized(Design(*design)) for design in designs]
    curves = np.array([(sized.psi, sized.stiffener_stress) for sized in each])
    crack = LognormalCracks.from_moments(*moments) if moments else panel.initial_size
    return find_design_points(
        panel, sections(panel, thickness, area, curves[:, 0], curves[:, 1]), crack, flown
    )


@dataclass(frozen=True)
class FirstOrderIndex:
    """The direct calculation of an interval's index. Its derivatives come from the design points."""

    def __call__(self, interval: Interval) -> Tangent:
        found = self._search(interval)
        count = min(2, int(np.isfinite(found.beta[0]).sum()))
        beta, peaks, rows = found.beta[0, :count], found.peaks[0, :count], np.arange(count)

        def state_of(other: Interval) -> LimitState:
            cycles = np.array([other.cycles])
            return LimitState(other.sized.panel, other.sized.section, other.crack, cycles, 0 * rows, peaks)

        def with_runner_up(indices: FloatArray) -> FloatArray:
            return np.append(indices, indices[0] + 1.0)[:2]

        if abs(beta[0]) == LARGEST_BETA:
            return Tangent(with_runner_up(beta), lambda _: with_runner_up(beta), bool(found.converged[0]))
        here = state_of(interval)
        probes = [here.probes(found.points[0, row, here.axes], row) for row in range(count)]
        points, weights = (np.concatenate(part) for part in zip(*probes, strict=True))
        owners = np.repeat(rows, [len(own) for own, _ in probes])
        margins = here(points, owners)[0]

        def nearby(other: Interval) -> FloatArray:
            rise = weights * (state_of(other)(points, owners)[0] - margins)
            return with_runner_up(beta + np.bincount(owners, rise))

        return Tangent(with_runner_up(beta), nearby, bool(found.converged[0]))

    def design_points(self, interval: Interval) -> list[DesignPoint]:
        """Nearest first; empty where failure is out of reach."""
        found, panel = self._search(interval), interval.sized.panel.with_variable(0, interval.crack)
        listed = []
        for beta, point in zip(found.beta[0], found.points[0], strict=True):
            if abs(beta) < LARGEST_BETA:
                values = [float(law.from_normal(u)) for law, u in zip(panel.variables, point, strict=True)]
                values[2] = float(np.exp(panel.growth.ln_coefficient(values[2], values[1])))
                shares = point**2 / max(point @ point, 1e-300)
                named = {VARIABLES[axis]: values[axis] for axis in panel.random}
                listed.append(
                    DesignPoint(float(beta), named, {VARIABLES[k]: float(shares[k]) for k in panel.random})
                )
        return listed

    def _search(self, interval: Interval) -> Indices:
        sized = interval.sized
        return find_design_points(
            sized.panel, sized.section, interval.crack, np.array([float(interval.cycles)])
        )
