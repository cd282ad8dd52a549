"""Weighted points in the standard normal space of every input but the initial size.

Points have one column for each of `rbdo.fracture.panel.VARIABLES`. Each level is finer than the last and
shares no points with it, so that the change between levels measures the error.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from rbdo.arrays import FloatArray
from rbdo.fracture.panel import EXPONENT, INITIAL_SIZE, LOAD, VARIABLES, Panel

REPLICATES = 8
CENTRES = 56  # of an importance density; eight more shares of its 64 cover the whole space
_WIDE_SHARES, _WIDE_STD, _CENTRE_STD = 8, 2.6, 0.85
_GOLDEN = (math.sqrt(5) - 1) / 2


class Rule(NamedTuple):
    points: FloatArray
    weights: FloatArray
    # Where the initial size is fixed, failure is a step in the other inputs. This much of each one's standard
    # deviation is then taken from the points, and integrated exactly along the gradient of life instead.
    borrowed: float = 0.0
    replicates: int = 1  # equal, independent parts, each a rule of its own


def outer_axes(panel: Panel) -> list[int]:
    return [axis for axis in panel.random if axis != INITIAL_SIZE]


def is_sampled(panel: Panel) -> bool:
    """Whether a grid would be too large."""
    return len(outer_axes(panel)) > 2


def _fixed_size(panel: Panel) -> bool:
    return INITIAL_SIZE not in panel.random


def _line(step: float, reach: float, shift: float) -> FloatArray:
    return step * (np.arange(-math.ceil(reach / step), math.ceil(reach / step) + 1) + shift)


def lattice(axes: Sequence[int], steps: Sequence[float], reach: float, shift: float = 0.0) -> Rule:
    """The trapezoid rule on up to two axes, within a radius.

    Successive rows are offset by the golden ratio, so that a sharp edge never lines up with the grid.
    """
    if not axes:
        return Rule(np.zeros((1, len(VARIABLES))), np.ones(1))
    coordinates = _line(steps[0], reach, shift)[:, None]
    if len(axes) == 2:
        offsets = (_GOLDEN * np.arange(len(coordinates)) + shift) % 1 - 0.5
        second = _line(steps[1], reach, 0.0) + steps[1] * offsets[:, None]
        coordinates = np.stack(np.broadcast_arrays(coordinates, second), axis=-1).reshape(-1, 2)
    squared = np.sum(coordinates**2, axis=1)
    inside = squared <= reach**2
    points = np.zeros((np.count_nonzero(inside), len(VARIABLES)))
    points[:, axes] = coordinates[inside]
    weights = np.exp(-0.5 * squared[inside])
    return Rule(points, weights / weights.sum())


def _sobol(dimensions: int, count: int, seed: Sequence[int]) -> FloatArray:
    from scipy.stats import qmc

    uniform = qmc.Sobol(dimensions, rng=np.random.default_rng(seed)).random(count)
    return np.asarray(uniform + 2.0**-31)  # off the generator's grid, which holds zero


def _importance_rule(axes: Sequence[int], level: int, centres: FloatArray | None, seed: int) -> Rule:
    """Scrambled Sobol points from normal densities around the centres, or from one wide density."""
    count = 2 ** (9 + level)
    uniform = np.vstack([_sobol(len(axes) + 1, count, (seed, level, part)) for part in range(REPLICATES)])
    near = np.empty((0, len(axes))) if centres is None else centres[:, axes]
    means = np.vstack([near, np.zeros((_WIDE_SHARES, len(axes)))])
    stds = np.append(np.full(len(near), _CENTRE_STD), np.full(_WIDE_SHARES, _WIDE_STD))
    chosen = (uniform[:, 0] * len(means)).astype(int)
    coordinates = means[chosen] + stds[chosen, None] * ndtri(uniform[:, 1:])
    squared = np.sum(coordinates**2, axis=1)
    density = _WIDE_SHARES * np.exp(-0.5 * squared / _WIDE_STD**2) / _WIDE_STD ** len(axes)
    for mean in near:
        distance = squared - 2 * coordinates @ mean + mean @ mean
        density += np.exp(-0.5 * distance / _CENTRE_STD**2) / _CENTRE_STD ** len(axes)
    points = np.zeros((len(coordinates), len(VARIABLES)))
    points[:, axes] = coordinates
    weights = np.exp(-0.5 * squared) * len(means) / (density * len(points))
    return Rule(points, weights, replicates=REPLICATES)


def tail_rule(panel: Panel, level: int, smallest_pf: float, centres: FloatArray | None, seed: int) -> Rule:
    """For failure probabilities down to `smallest_pf`. Each level has about twice the points of the last."""
    axes = outer_axes(panel)
    if is_sampled(panel):
        rule, step = _importance_rule(axes, level, centres, seed), 0.2 * 2 ** (-level / len(axes))
    else:
        step = (0.42 * 2 ** (-level / 2) if len(axes) == 2 else 0.03 * 2.0**-level) / (1 + _fixed_size(panel))
        steps = [step if axis == EXPONENT else 0.7 * step for axis in axes]
        rule = lattice(
            axes, steps, math.sqrt(-2 * math.log(1e-4 * smallest_pf)), _GOLDEN * (level + 1) % 1 - 0.5
        )
    return _borrow(panel, rule, 0.35 * step)


def _borrow(panel: Panel, rule: Rule, share: float) -> Rule:
    if not _fixed_size(panel):
        return rule
    return rule._replace(points=rule.points * math.sqrt(1 - share**2), borrowed=share)


def bulk_rule(panel: Panel, level: int, seed: int = 0) -> tuple[Rule, FloatArray]:
    """For common events: a rule over the material's inputs, and evenly spaced values of the load's u.

    The loads reach far into the tails, because the chance of a replacement is interpolated between them.
    """
    axes = [axis for axis in outer_axes(panel) if axis != LOAD]
    fineness = 2 ** (-level / 2)
    step = 0.5 * fineness / (1 + 2 * _fixed_size(panel))
    if len(axes) > 1:
        points = np.zeros((2 ** (7 + (level + 1) // 2 + _fixed_size(panel)), len(VARIABLES)))
        points[:, axes] = ndtri(_sobol(len(axes), len(points), (seed, level, REPLICATES)))
        materials = Rule(points, np.full(len(points), 1 / len(points)))
    else:
        materials = lattice(axes, [step], 4.8, _GOLDEN * level % 1 - 0.5)
    load_step = 1.4 * fineness**0.5 if axes else 0.5 * step
    loads = _line(load_step, 6.5, 0.0) if LOAD in panel.random else np.zeros(1)
    return _borrow(panel, materials, 0.2 * step), loads


def size_cells(panel: Panel, level: int, rough: bool) -> FloatArray:
    """Centres and probabilities of cells in the initial size's u; narrower for a rough detection curve."""
    step = 0.8 * 2 ** (-level / 2) / (1 + rough) / (1 if outer_axes(panel) else 8)
    centres = _line(max(step, 0.8) if _fixed_size(panel) else max(step, 0.01), 4.4, 0.0)
    weights = np.exp(-0.5 * centres**2)
    return np.array([centres, weights / weights.sum()])


def gauss_rule(order: int) -> FloatArray:
    """Nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return np.array([0.5 * (nodes + 1), 0.5 * weights])


def choose_centres(points: FloatArray, shares: FloatArray) -> FloatArray:
    """Centres for an importance density, drawn systematically in proportion to each point's share of risk."""
    # Order the points along their main direction, so that equal steps of share spread over all the regions.
    offsets = points - np.average(points, axis=0, weights=shares)
    direction = np.linalg.eigh(offsets.T @ (shares[:, None] * offsets))[1][:, -1]
    order = np.argsort(offsets @ direction, kind="stable")
    cumulative = np.cumsum(shares[order])
    return points[order[np.searchsorted(cumulative, (np.arange(CENTRES) + 0.5) / CENTRES * cumulative[-1])]]
