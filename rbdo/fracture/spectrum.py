"""Rainflow counting of a load sequence that repeats flight after flight."""

import numpy as np
import rainflow
from numpy.typing import ArrayLike

from rbdo.arrays import FloatArray


def count_cycles(turning_points: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Peaks, troughs and counts of the cycles in one flight, in the unit of the points.

    The flight repeats, so the count starts and ends at its highest peak and every cycle closes (the
    simplified rainflow count of ASTM E1049). Points that are not reversals are passed over. Equal cycles
    are merged, and a constant load has none.
    """
    loads = np.asarray(turning_points, dtype=float)
    if loads.ndim != 1 or not np.all(np.isfinite(loads)):
        raise ValueError("a load sequence must be one list of finite numbers")
    if loads.size == 0 or loads.min() == loads.max():
        return np.empty(0), np.empty(0), np.empty(0)

    highest = int(np.argmax(loads))
    closed = np.concatenate([loads[highest:], loads[: highest + 1]])
    closed = closed[np.append(True, np.diff(closed) != 0)]
    found = np.array([cycle[2:] for cycle in rainflow.extract_cycles(closed.tolist())])
    ends = np.sort(closed[found[:, 1:].astype(np.int64)], axis=1)
    cycles, which = np.unique(ends, axis=0, return_inverse=True)
    return cycles[:, 1], cycles[:, 0], np.bincount(which.ravel(), weights=found[:, 0]).astype(float)
