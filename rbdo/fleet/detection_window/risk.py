"""The chance that every inspection in the window is skipped, or that none falls in it (Eq. 12)."""

import math
from dataclasses import dataclass

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.fleet.detection_window.crack import WindowCrack
from rbdo.fleet.detection_window.crossings import AcrossFlights, AcrossLnQ, exponent_rule
from rbdo.fleet.quadrature import refine

TOLERANCE = 1e-3
# A risk under this is judged to an absolute accuracy.
NEGLIGIBLE = 1e-15


@dataclass(frozen=True)
class WindowRisk:
    pf: float
    error: float  # relative
    converged: bool

    @property
    def dtr(self) -> float:
        return damage_tolerance_rating(self.pf)


def damage_tolerance_rating(pf: float) -> float:
    """The number of even chances of detection that would leave the same risk (Eq. 15)."""
    return abs(math.log2(pf)) if pf > 0 else math.inf


def inspections_between(visible: FloatArray, critical: FloatArray, interval: float) -> FloatArray:
    return np.asarray(np.maximum(np.floor(critical / interval) - np.floor(visible / interval), 0.0))


def window_risk(crack: WindowCrack, interval: float, performed: float) -> WindowRisk:
    """The risk with inspections every `interval` flights, each made with probability `performed`."""
    if not (0 < interval < math.inf and 0 <= performed <= 1):
        raise ValueError("interval must be positive, and performed lie between 0 and 1")
    if performed == 0 or crack.detectable_size >= crack.critical_size:
        return WindowRisk(1.0, 0.0, converged=True)
    left_out = [0.0]

    def evaluate(level: int) -> FloatArray:
        pf, left_out[0] = risk_at_level(crack, interval, performed, level)
        return np.array(pf)

    estimate = refine(evaluate, range(6 if crack.own_std > 0 else 4), TOLERANCE / 4, NEGLIGIBLE)
    pf = min(float(estimate.value), 1.0)
    error = estimate.error + left_out[0] / max(pf, NEGLIGIBLE)
    return WindowRisk(pf, error, error <= TOLERANCE)


def risk_at_level(
    crack: WindowCrack, interval: float, performed: float, level: int, worst_phase: bool = False
) -> tuple[float, float]:
    """The risk by one rule, and a bound on what its sums leave out.

    `worst_phase` has every window open just after an inspection. That gives an upper bound which rises
    steadily with the interval.
    """
    if crack.own_std > 0:
        return AcrossLnQ(crack, level, worst_phase).mean_risk(interval, 1.0 - performed)
    if crack.flight_cov > 0:
        return AcrossFlights(crack, level, worst_phase).mean_risk(interval, 1.0 - performed)
    # One random variable at most, in which the times need not be monotonic: a very fine rule.
    scores, weights = exponent_rule(crack, level + 11)
    visible, critical = crack.mean_times(*crack.parameters(scores, 0.0))
    if worst_phase:
        visible, critical = 0 * visible, critical - visible
    return float(weights @ (1.0 - performed) ** inspections_between(visible, critical, interval)), 0.0
