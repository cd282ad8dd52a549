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
ByInputs = Callable[[Mapping[str, FloatArray]], float]
Partials = dict[str, FloatArray]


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
) -> Partials:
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


def differenced_partials(margin: ByInputs, inputs: Mapping[str, FloatArray], scale: float) -> Partials:
    """Central differences by each element of `inputs`. `scale` is the margin's scatter.

    A step is in proportion to its element, but grows where rounding swamps it: the element may be merely
    close to zero.
    """
    partials = {}
    for name, value in inputs.items():
        partials[name] = np.empty(value.size)
        largest = 1e-6 * max(1.0, np.abs(value).max())
        for i, element in enumerate(value.ravel()):
            shift = np.zeros(value.shape)
            shift.flat[i] = step = 1e-6 * abs(element) if abs(element) > 1e-30 else largest
            while True:
                change = margin({**inputs, name: value + shift}) - margin({**inputs, name: value - shift})
                if step >= largest or not abs(change) < 1e-10 * scale:
                    break
                shift.flat[i] = step = min(100 * step, largest)
            partials[name][i] = change / (2 * step)
    return partials


def check_partials(
    margin: ByInputs, inputs: Mapping[str, FloatArray], partials: Mapping[str, FloatArray], scale: float
) -> None:
    """Refuse `partials` that differences contradict: a driver would stop at a false optimum."""
    here = margin(inputs)
    for name, value in inputs.items():
        shift = 1e-3 * value * np.cos(0.5 + 1.7 * np.arange(value.size)).reshape(value.shape)
        if not shift.any():
            shift = np.full(value.shape, 1e-6)
        try:
            ahead, behind = (margin({**inputs, name: value + s}) for s in (shift, -shift))
        except (ArithmeticError, ValueError):  # the design is at the edge of the model's domain
            continue
        terms = partials[name] * shift.ravel()
        low, high = np.sort([here - behind, ahead - here])
        slack = 0.02 * np.abs(terms).sum() + 1e-5 * scale
        if np.isfinite(high - low) and not low - slack <= terms.sum() <= high + slack:
            raise ValueError(
                f"The derivative by {name!r} disagrees with differences of the model: for a small step it "
                f"gives a change of {terms.sum():.6g}, and they give {(low + high) / 2:.6g}. Correct it (in "
                "OpenMDAO, see declare_partials and check_partials)."
            )
