"""Find the failure regions, by routes with different blind spots, and put a sampling centre in each.

Gradient searches miss what is flat or broken, and subset simulation misses what falling values do not lead
to. Samples with their scatter widened see only whether a point fails, so neither trap holds them.
"""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from rbdo.arrays import BoolArray, FloatArray
from rbdo.reliability.first_order import Hunt, solve_form
from rbdo.reliability.limit_state import LimitState
from rbdo.reliability.subset import Walker

_WIDTHS = (1.5, 2.0, 3.0, 4.5)
_SEARCHES_AT_ONCE = 12
_MOST_SEARCHES = 480
_MOST_CLUSTERS = 60
_HEAVIEST = 200.0  # a point is covered if some centre weights it at under this many times the probability


def widened_failures(
    limit_state: LimitState, rng: np.random.Generator, count: int
) -> tuple[FloatArray, float]:
    """Failing points of wide samples, walked in to the likely parts of their regions, and a rough pf.

    The walkers are never resampled, so every region that was hit keeps its own.
    """
    walker = Walker(limit_state, rng)
    found, rough = [], 0.0
    for width in _WIDTHS:
        points = width * rng.standard_normal((count, limit_state.size))
        failing = points[walker.ranked(points) < 0]
        found.append(failing[: count // 10])
        if len(failing) and rough == 0:  # as if the region were a half-space
            rough = float(ndtr(width * ndtri(min(len(failing) / count, 0.4))))
        if sum(map(len, found)) >= count // 5:
            break
    points = np.vstack(found)
    values = np.full(len(points), -1.0)
    for _ in range(40 if len(points) else 0):
        points, values = walker.step(points, values, 0.0)
    return points, rough


def uncovered(points: FloatArray, centres: FloatArray, pf: float) -> BoolArray:
    """Which failing points no centre would sample often enough."""
    reach = points @ centres.T - 0.5 * np.sum(centres**2, axis=1)
    return np.asarray(reach.max(axis=1, initial=-np.inf) < -math.log(_HEAVIEST * pf))


class Centres:
    """Sampling centres, gathered in stages so that those found survive if the calls run out."""

    def __init__(self, limit_state: LimitState, rng: np.random.Generator):
        self.limit_state, self.rng = limit_state, rng
        self._hunt = Hunt(limit_state, tolerance=1e-3, max_iterations=30)
        self._clusters: list[FloatArray] = []

    @property
    def points(self) -> FloatArray:
        centres = [point.normal for point in self._hunt.points] + self._clusters
        return np.array(centres).reshape(-1, self.limit_state.size)

    def add_design_points(self) -> None:
        if self.limit_state.at_origin > 0:
            self._hunt.points += solve_form(self.limit_state, tolerance=1e-3, max_iterations=40).points

    def search_from(self, failures: FloatArray, pf: float) -> None:
        """Design points are exact in any dimension, so look for them while that covers new ground."""
        left = failures[uncovered(failures, self.points, pf)]
        for _ in range(_MOST_SEARCHES // _SEARCHES_AT_ONCE if self.limit_state.at_origin > 0 else 0):
            if not len(left):
                break
            starts = self.rng.permutation(left)[:_SEARCHES_AT_ONCE]
            self._hunt.search(starts)
            left = left[uncovered(left, self.points, pf)]
            if uncovered(starts, self.points, pf).mean() > 0.7:
                break

    def cluster(self, failures: FloatArray, pf: float) -> None:
        """Cover the rest with the means of groups that lie in one direction."""
        left = failures[uncovered(failures, self.points, pf)]
        depth = max(0.0, -float(ndtri(pf)))
        while len(left) and len(self._clusters) < _MOST_CLUSTERS:
            seed = centre = left[np.argmin(np.sum(left**2, axis=1))]
            for _ in range(3):
                group = left[left @ centre >= 0.7 * depth**2]
                moved = group.mean(axis=0) if len(group) else centre
                if uncovered(seed[None], moved[None], pf)[0]:
                    break
                centre = moved
            self._clusters.append(centre)
            left = left[uncovered(left, centre[None], pf) & (left != seed).any(axis=1)]
