"""How the margin at a design point moves with the design. The search itself is never differenced.

To first order the point's own movement changes nothing, so the performance measure moves as the margin does,
and β as the margin over the length of its gradient.
"""

from collections.abc import Callable, Mapping
from typing import Literal

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.reliability.design_point import DesignPoint
from rbdo.reliability.joint import JointDistribution
from rbdo.reliability.limit_state import LimitState
from rbdo.reliability.marginal import Distribution

Hold = Literal["std", "cov"]


def with_mean(law: Distribution, mean: float, hold: Hold) -> Distribution:
    """`law` moved to `mean`, keeping its standard deviation or its coefficient of variation."""
    if hold == "cov" and law.mean == 0:
        raise ValueError("A distribution whose mean is zero has no coefficient of variation to hold.")
    return law.with_moments(mean, law.std if hold == "std" else law.std * abs(mean / law.mean))


def index_per_margin(point: DesignPoint) -> float:
    """dβ/dg."""
    return 1 / float(np.linalg.norm(point.gradient))


def margin_by_mean(joint: JointDistribution, point: DesignPoint, name: str, hold: Hold) -> float:
    """dg/d(mean of `name`), with no call of the model. It includes the change in Nataf's correlations."""
    law, u = joint.variables[name], point.normal[None]
    step = 1e-4 * (min(law.std, abs(law.mean)) if hold == "cov" or law.support[0] == 0 else law.std)
    means = law.mean + step, law.mean - step
    ahead, behind = (
        JointDistribution({**joint.variables, name: with_mean(law, mean, hold)}, joint.correlation)
        for mean in means
    )
    rates = (ahead.to_physical(u) - behind.to_physical(u))[0] / (means[0] - means[1])
    moved = rates != 0
    return float(joint.score_gradient(point.gradient)[moved] @ (rates[moved] / joint.slopes(u)[0, moved]))


def margin_by_inputs(
    limit_state: LimitState,
    point: DesignPoint,
    partials: Callable[[Mapping[str, float]], Mapping[str, FloatArray]],
) -> dict[str, FloatArray]:
    """The model's `partials` at the point; at a corner, those of its faces, mixed as their gradients are."""
    if not point.at_corner:
        return dict(partials(point.values))
    from scipy.optimize import nnls

    askew = np.random.default_rng(0).standard_normal((4 * limit_state.size + 8, limit_state.size))
    around = point.normal + 1e-3 * np.vstack([askew, -askew])
    weights = nnls(limit_state.margin(around)[1].T, point.gradient)[0]
    faces = {row: partials(limit_state.joint.named(around[row])) for row in np.flatnonzero(weights)}
    names = next(iter(faces.values()))
    return {
        name: np.sum([weights[row] * face[name] for row, face in faces.items()], axis=0) for name in names
    }


def differenced_partials(
    function: Callable[[Mapping[str, FloatArray]], float], inputs: Mapping[str, FloatArray]
) -> dict[str, FloatArray]:
    """Central differences of `function` by each element of `inputs`, with steps in proportion to it."""
    partials = {}
    for name, value in inputs.items():
        partials[name] = np.empty(value.size)
        for i, element in enumerate(value.ravel()):
            shift = np.zeros(value.size)
            for step in (1e-6 * abs(element), 1e-6 * np.abs(value).max(), 1e-6):
                if step == 0:
                    continue
                shift[i] = step
                ahead, behind = (
                    function({**inputs, name: value + s.reshape(value.shape)}) for s in (shift, -shift)
                )
                if ahead != behind:  # else the element may be merely close to zero, and the step lost
                    break
            partials[name][i] = (ahead - behind) / (2 * shift[i])
    return partials
