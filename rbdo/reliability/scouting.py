"""Cheap looks at a limit state, without gradients, that choose where searches start."""

from functools import lru_cache

import numpy as np

from rbdo.arrays import BoolArray, FloatArray
from rbdo.reliability.limit_state import LimitState

MOST_STARTS = 8
APART = np.cos(np.radians(44))  # directions closer than this usually lead to the same design point


def unit(points: FloatArray) -> FloatArray:
    lengths = np.sqrt(np.einsum("ij,ij->i", points, points))
    return np.asarray(points / np.maximum(lengths, 1e-300)[:, None])


@lru_cache(maxsize=16)
def _diagonals(size: int) -> FloatArray:
    """Fixed directions between the axes, in opposite pairs."""
    if size == 1:
        return np.empty((0, 1))
    if size == 2:
        angles = np.pi / 8 * np.array([1, 2, 3, 5, 6, 7])
        half = np.column_stack([np.cos(angles), np.sin(angles)])
    elif size == 3:
        half = np.array([p for p in np.ndindex(3, 3, 3) if p > (1, 1, 1) and p.count(1) < 2]) - 1.0
    else:
        half = np.random.default_rng(0).standard_normal((min(6 * size, 60), size))
        half[0] = 1.0  # all high or all low together, as a sum of loads or of strengths fails
    return unit(np.vstack([half, -half]))


def scout(limit_state: LimitState, radius: float) -> tuple[FloatArray, FloatArray]:
    """Unit directions, and the values at `radius` along them.

    Variables that the function ignores get no share of the diagonals, which they would only dilute.
    """
    size = limit_state.size
    axes = np.vstack([np.eye(size), -np.eye(size)])
    on_axes = limit_state(radius * axes)
    used = (on_axes != limit_state.at_origin).reshape(2, size).any(axis=0)
    if not used.all():
        used |= _matter_off_axis(limit_state, ~used, radius)
    if used.sum() < 2:
        return axes, on_axes
    pattern = _diagonals(int(used.sum()))
    diagonals = np.zeros((len(pattern), size))
    diagonals[:, used] = pattern
    return np.vstack([axes, diagonals]), np.concatenate([on_axes, limit_state(radius * diagonals)])


def _matter_off_axis(limit_state: LimitState, doubted: BoolArray, radius: float) -> BoolArray:
    """Which of the doubted variables change the value when they leave a far, skew point."""
    matter = np.zeros_like(doubted)
    half = 0.7 * radius * np.sign(np.random.default_rng(0).standard_normal((2, len(doubted))))
    half[0] = 0.7 * radius
    for base in np.vstack([half, -half]):
        values = limit_state(np.vstack([base, base * ~np.eye(len(base), dtype=np.bool_)[doubted]]))
        matter[doubted] |= values[1:] != values[0]
    return matter


def spread_out(directions: FloatArray, values: FloatArray, below: float) -> list[int]:
    """The rows with the lowest values under `below`, skipping any that is close to one already taken."""
    free = values < below
    taken: list[int] = []
    for row in np.argsort(values, kind="stable")[: int(free.sum())].tolist():
        if free[row] and len(taken) < MOST_STARTS:
            taken.append(row)
            free &= directions @ directions[row] < APART
    return taken


def ring(point: FloatArray, used: BoolArray) -> FloatArray:
    """Unit directions a few degrees around `point`. Some fail sooner than it does if it is a saddle."""
    size = int(used.sum())
    sideways = np.zeros((2 * size + len(_diagonals(size)), len(point)))
    sideways[:, used] = np.vstack([np.eye(size), -np.eye(size), _diagonals(size)])
    return unit(point / np.linalg.norm(point) + 0.12 * sideways)
