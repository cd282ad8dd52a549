"""Integration rules for the fleet models, and the refinement that measures their error.

SciPy's adaptive rules choose nodes for each integral. These models share one set of nodes among thousands
of integrals, and feed their results to optimisers, which need them to vary smoothly with the inputs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import expit

from rbdo.arrays import FloatArray


@dataclass(frozen=True)
class Estimate:
    """A computed array, with the largest relative change that the last refinement made to it."""

    value: FloatArray
    error: float
    converged: bool
    level: int = 0


def refine(
    evaluate: Callable[[int], FloatArray], levels: range, tolerance: float, floor: float = 1e-30
) -> Estimate:
    """Evaluate at finer and finer levels until two agree. Values under `floor` are judged against it."""
    value, error, level = evaluate(levels[0]), np.inf, levels[0]
    for level in levels[1:]:
        coarse, value = value, evaluate(level)
        error = float(np.max(np.abs(value - coarse) / np.maximum(np.abs(value), floor), initial=0.0))
        if error <= tolerance:
            break
    return Estimate(value, error, error <= tolerance, level)


@cache
def _unit_rule(level: int) -> tuple[FloatArray, FloatArray]:
    t = np.linspace(-3.5, 3.0, 13 * 2**level + 1)
    stretch = np.pi * np.sinh(t)
    weights = np.cosh(t) * expit(stretch) * expit(-stretch)
    return expit(stretch), weights / weights.sum()


def tanh_sinh(edges: FloatArray, level: int) -> tuple[FloatArray, FloatArray]:
    """Nodes and weights between successive `edges`, which rise along the last axis.

    The nodes crowd towards each edge, so a jump, a root or a thin layer there costs no accuracy.
    Each level doubles their number.
    """
    nodes, weights = _unit_rule(level)
    widths = np.diff(edges)[..., None]
    shape = (*edges.shape[:-1], widths.shape[-2] * nodes.size)
    return (edges[..., :-1, None] + widths * nodes).reshape(shape), (widths * weights).reshape(shape)


def normal_rule(edges: FloatArray, level: int) -> tuple[FloatArray, FloatArray]:
    """As `tanh_sinh`, with the standard normal density in the weights."""
    nodes, weights = tanh_sinh(edges, level)
    return nodes, weights * np.exp(-0.5 * nodes**2) / np.sqrt(2 * np.pi)
