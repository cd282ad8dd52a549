"""SORM: correct each design point's probability for the curvature of the limit state."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from rbdo.arrays import FloatArray
from rbdo.reliability.design_point import DesignPoint
from rbdo.reliability.first_order import FormResult, Starts, solve_form
from rbdo.reliability.joint import JointDistribution, Variables
from rbdo.reliability.limit_state import LimitState
from rbdo.reliability.marginal import normal_logpdf
from rbdo.reliability.nataf import Correlation
from rbdo.reliability.user_function import Function

# The formula divides by the root of 1 + ψκ. Below this it more than triples the probability on the strength
# of the curvature at one point, which by then says little of the region.
_LEAST_FACTOR = 0.1


@dataclass(frozen=True)
class SormResult:
    """Unless `converged`, `pf` is NaN and `message` says why."""

    pf: float
    converged: bool
    message: str
    curvatures: tuple[float, ...]  # principal, at the nearest point; positive bends away from the median
    form: FormResult
    calls: int

    @property
    def beta(self) -> float:
        """The generalised index, −Φ⁻¹(pf)."""
        return float(-ndtri(self.pf))


def sorm(
    function: Function,
    variables: Variables,
    *,
    correlation: Correlation | None = None,
    gradient: Function | None = None,
    vectorised: bool | None = None,
    starts: Starts = (),
    explore: bool = True,
    tolerance: float = 1e-5,
    step: float = 1e-6,
    max_iterations: int = 100,
) -> SormResult:
    """Hohenbichler's probability, over all design points. The arguments are those of `form`."""
    limit_state = LimitState(function, JointDistribution(variables, correlation), gradient, vectorised, step)
    first = solve_form(limit_state, starts, explore, tolerance, max_iterations)
    if not first.converged:
        return SormResult(math.nan, False, first.message, (), first, limit_state.calls)
    points = [point for point in first.points if ndtr(-abs(point.beta)) >= 1e-3 * ndtr(-abs(first.beta))]
    curvatures = [_curvatures(limit_state, point) for point in points]
    beyond = [_probability_beyond(abs(p.beta), kappa) for p, kappa in zip(points, curvatures, strict=True)]
    nearest = tuple(curvatures[0].tolist())
    total = _union(points, beyond) if all(0 <= share < 1 for share in beyond) else math.nan
    if not total <= 1:
        message = (
            "SORM does not apply: at a design point the limit state has a kink, or curves round the median "
            "almost as tightly as a sphere. Use failure_probability."
        )
        return SormResult(math.nan, False, message, nearest, first, limit_state.calls)
    pf = 1 - total if limit_state.at_origin < 0 else total
    return SormResult(pf, True, "Converged.", nearest, first, limit_state.calls)


def _curvatures(limit_state: LimitState, point: DesignPoint) -> FloatArray:
    """By second differences in the tangent plane. NaN where two step sizes disagree, as at a kink."""
    tangents = np.linalg.svd(point.gradient[None])[2][1:]
    scale = (-1.0 if limit_state.at_origin < 0 else 1.0) / np.linalg.norm(point.gradient)
    centre = limit_state(point.normal[None])[0]

    def bend(directions: FloatArray, step: float) -> FloatArray:
        values = limit_state(point.normal + step * np.vstack([directions, -directions])).reshape(2, -1)
        return np.asarray((values.sum(axis=0) - 2 * centre) * scale / step**2)

    if not len(tangents):
        return np.empty(0)
    step = min(0.3, 10 * math.sqrt(max(limit_state.step, limit_state.resolvable(0.0))))
    diagonal, wider = bend(tangents, step), bend(tangents, 2 * step)
    hessian = np.diag(diagonal)
    for i in range(1, len(tangents)):
        hessian[i, :i] = (bend(tangents[i] + tangents[:i], step) - diagonal[i] - diagonal[:i]) / 2
    smooth = (np.abs(diagonal - wider) <= 0.01 + 0.05 * np.abs(diagonal)).all()
    if point.at_corner or not smooth or not np.isfinite(hessian).all():
        return np.full(len(tangents), np.nan)
    return np.linalg.eigvalsh(hessian, UPLO="L").astype(np.float64)


def _probability_beyond(distance: float, curvatures: FloatArray) -> float:
    factors = 1 + math.exp(normal_logpdf(distance) - log_ndtr(-distance)) * curvatures
    if not (factors > _LEAST_FACTOR).all():
        return math.nan
    return math.exp(log_ndtr(-distance) - 0.5 * np.log(factors).sum())


def _union(points: Sequence[DesignPoint], probabilities: Sequence[float]) -> float:
    """Ditlevsen's upper bound, on half-spaces with the same directions and probabilities."""
    normals = [point.gradient / np.linalg.norm(point.gradient) for point in points]
    total = 0.0
    for i, probability in enumerate(probabilities):
        overlaps = [_both(probability, probabilities[j], float(normals[i] @ normals[j])) for j in range(i)]
        total += probability - max(overlaps, default=0.0)
    return total


def _both(first: float, second: float, cosine: float) -> float:
    """The probability of two half-spaces at once, by the midpoint rule over the less probable."""
    small, large = sorted((first, second))
    if small == 0:
        return 0.0
    depths = -ndtri(small * (np.arange(400) + 0.5) / 400)
    return small * float(ndtr((cosine * depths + ndtri(large)) / math.sqrt(max(1 - cosine**2, 1e-12))).mean())
