"""The first-order reliability index of a panel over one interval, with its competing design points."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rbdo.arrays import BoolArray, FloatArray, IntArray
from rbdo.fracture.panel import LN_INTENSITY, VARIABLES, Design, Panel, Sections, sections
from rbdo.inspection.interval import Interval, Tangent
from rbdo.inspection.limit_state import LimitState, LognormalCracks
from rbdo.reliability.distributions import Distribution
from rbdo.reliability.search import search_design_points

# Stands for an index that is out of a search's reach; its probability is below 1e-190.
LARGEST_BETA = 30.0
_SAME_POINT = 0.3  # standard deviations
# Searches start toward a large crack, a low exponent, both at once, and a high exponent; then, where it can
# matter, toward a high load (which may defeat a stiffener) and a low toughness.
_STARTS = np.array(
    [
        [4.0, 0, 1, 1, 0],
        [0.5, -3, 1, 3, 0],
        [5, -1.5, 1, 2.5, 0],
        [1, 3, 1, 1, 0],
        [0.5, 0, 0, 5, -1],
        [0.5, 0, 0, 1, -5],
    ]
)


class Indices(NamedTuple):
    """For each design, its distinct design points from the nearest outward. The rest have an infinite β."""

    beta: FloatArray  # [design, point]
    points: FloatArray  # [design, point, variable], in standard normal space
    converged: BoolArray  # [design]: the nearest point is on the limit state, in line with its gradient
    peaks: IntArray  # [design, point]: see `LimitState`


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
    """Many designs and intervals in one batch. Cracks are the panel's own, or lognormal with a mean and std."""
    given = np.broadcast_arrays(skin_thickness, stiffener_area, cycles, *(crack_moments or ()))
    thickness, area, flown, *moments = (np.array(values, dtype=float).ravel() for values in given)
    designs = zip(thickness, area, strict=True) if panel.stiffeners else [(thickness[0], area[0])]
    each = [panel.sized(Design(*design)) for design in designs]
    curves = np.array([(sized.psi, sized.stiffener_stress) for sized in each])
    crack = LognormalCracks.from_moments(*moments) if moments else panel.initial_size
    return _search(panel, sections(panel, thickness, area, curves[:, 0], curves[:, 1]), crack, flown)


def _search(
    panel: Panel, section: Sections, crack: Distribution | LognormalCracks, cycles: FloatArray
) -> Indices:
    count = len(cycles)
    peaks = _peaks(panel, section)
    state = LimitState(
        panel, section, crack, cycles, np.repeat(np.arange(count), peaks.shape[1]), peaks.ravel()
    )
    origin = state(np.zeros((peaks.size, len(state.axes))), np.arange(peaks.size))[0]
    out_of_reach = np.where(origin.reshape(count, -1).min(axis=1) < 0, -LARGEST_BETA, LARGEST_BETA)
    if not state.axes:
        return Indices(
            out_of_reach[:, None], np.zeros((count, 1, len(VARIABLES))), np.full(count, True), peaks[:, :1]
        )
    wanted = [True, True, True, True, len(section.curves[0, 0]) > 2, panel.toughness.std > 0]
    starts = np.unique(_STARTS[wanted][:, state.axes], axis=0)
    state = replace(state, designs=np.repeat(state.designs, len(starts)), peaks=np.repeat(peaks, len(starts)))
    origin = np.repeat(origin, len(starts))
    found = search_design_points(
        state, np.tile(starts, (peaks.size, 1)), tolerance=1e-5, origin_values=origin
    )

    distance = np.linalg.norm(found.point, axis=1)
    on_surface = np.abs(found.value) <= 1e-4 * np.linalg.norm(found.gradient, axis=1)
    usable = (found.converged | on_surface) & (distance < LARGEST_BETA)
    # An unconverged point on the limit state still bounds the index, and counts only where it is the nearer.
    distance = np.where(usable, distance + 1e-3 * ~found.converged, np.inf).reshape(peaks.size, -1)
    nearest = distance.min(axis=1, keepdims=True)
    fails = origin.reshape(distance.shape) < 0
    beta = np.where(
        fails, np.where(usable.reshape(fails.shape) & (distance == nearest), -distance, np.inf), distance
    )
    order = (
        np.argsort(beta.reshape(count, -1), axis=1, kind="stable")
        + beta.size // count * np.arange(count)[:, None]
    )
    points = np.zeros((*order.shape, len(VARIABLES)))
    points[:, :, state.axes] = found.point[order]
    repeats = np.tril(np.linalg.norm(points[:, :, None] - points[:, None], axis=3) < _SAME_POINT, -1).any(
        axis=2
    )
    beta = np.where(repeats, np.inf, beta.ravel()[order])
    converged = found.converged[order[:, 0]]
    lost = np.isinf(beta[:, 0]) | ((beta[:, 0] > 0) & (out_of_reach < 0))
    if lost.any():  # sound only where every search walked far out without a change of sign
        far = (np.linalg.norm(found.point, axis=1) > 8).reshape(count, -1).all(axis=1)
        beta[lost, 0], converged[lost], points[lost, 0] = out_of_reach[lost], far[lost], 0.0
    keep = np.arange(count)[:, None], np.argsort(np.isinf(beta), axis=1, kind="stable")
    return Indices(beta[keep], points[keep], converged, state.peaks[order][keep])


def _peaks(panel: Panel, section: Sections) -> IntArray:
    """[design, mode]: -1, then the place of each highest-yet peak of K at which an unarrested crack can fail."""
    intensity = section.curves[:, LN_INTENSITY]
    record = intensity[:, :-1] >= np.maximum.accumulate(intensity, axis=1)[:, :-1]
    is_peak = record & (intensity[:, 1:] < intensity[:, :-1])
    if panel.stiffeners and panel.stiffeners.crack_arrest:
        is_peak[:] = False
    places = np.where(is_peak, np.arange(is_peak.shape[1]), -1)
    most = int(is_peak.sum(axis=1).max())
    return np.column_stack([np.full(len(places), -1), -np.sort(-places, axis=1)[:, :most]])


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
        return _search(sized.panel, sized.section, interval.crack, np.array([float(interval.cycles)]))
