"""How far a surface can be trusted, judged on points that played no part in making it."""

import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rbdo.arrays import FloatArray
from rbdo.surrogates.families import FAMILIES
from rbdo.surrogates.surface import Output, Surface
from rbdo.surrogates.training import TrainingError, TrainingSet, fewest_points, refit, train

_LEARNING_SHARES = (1 / 16, 1 / 8, 1 / 4, 1 / 2)


@dataclass(frozen=True)
class Errors:
    """Prediction less truth, in the output's unit or, for a relative output, as a share of the truth."""

    points: int
    rms_error: float
    p99_error: float
    max_error: float
    bias: float
    unsafe_share: float | None  # None where the output has no unsafe side
    band_coverage: float | None  # the share of true values inside the 95% band, where there is one


@dataclass(frozen=True)
class FamilyScore:
    """One family, trained on the surface's own points. `errors` is None where `refusal` says why."""

    family: str
    errors: Errors | None = None
    cross_validation: float | None = None
    training_seconds: float = 0.0
    prediction_seconds: float = 0.0  # for each point, when all are asked for at once
    refusal: str = ""


@dataclass(frozen=True, eq=False)
class Audit:
    """`learning_curve` pairs numbers of training points with the RMS error that they give."""

    output: Output
    family: str
    errors: Errors
    learning_curve: tuple[tuple[int, float], ...]
    families: tuple[FamilyScore, ...]
    points: FloatArray = field(repr=False)
    true: FloatArray = field(repr=False)
    predicted: FloatArray = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The figures as JSON values, without the timings: those differ from run to run."""
        families = {
            score.family: asdict(score.errors) | {"cross_validation_rms": score.cross_validation}
            if score.errors
            else {"refused": score.refusal}
            for score in self.families
        }
        return asdict(self.errors) | {
            "family": self.family,
            "error_unit": "relative" if self.output.relative else self.output.unit,
            "learning_curve": [{"points": count, "rms_error": error} for count, error in self.learning_curve],
            "families": families,
        }


def audit_surface(surface: Surface, points: ArrayLike, true: ArrayLike, *, compare: bool = True) -> Audit:
    """Audit on fresh points. With `compare`, every family is also trained on the surface's own points."""
    points, true = np.atleast_2d(np.asarray(points, dtype=float)), np.asarray(true, dtype=float).ravel()
    predicted = surface.predict(points)
    if len(true) != len(points) or not len(true) or not np.isfinite(true).all():
        raise ValueError("an audit needs one or more points, with a finite true value for each")
    if surface.output.relative and not true.all():
        raise ValueError("a relative error needs true values other than zero")
    seen = {tuple(point) for point in surface.points.tolist()}
    if repeated := sum(tuple(point) in seen for point in points.tolist()):
        raise ValueError(f"{repeated} of the audit's points were used for training. Leave them out.")
    errors = measure_errors(surface.output, predicted, true, surface.band(points))
    curve = [*_learning_curve(surface, points, true), (len(surface.values), errors.rms_error)]
    data = TrainingSet(surface.domain, surface.output, surface.points, surface.values)
    scores = tuple(_score(data, name, points, true) for name in FAMILIES) if compare else ()
    return Audit(surface.output, surface.family, errors, tuple(curve), scores, points, true, predicted)


def measure_errors(
    output: Output, predicted: FloatArray, true: FloatArray, band: tuple[FloatArray, FloatArray] | None = None
) -> Errors:
    errors = output.errors(predicted, true)
    unsafe = errors > 0 if output.unsafe == "high" else errors < 0
    return Errors(
        points=len(errors),
        rms_error=float(np.sqrt(np.mean(errors**2))),
        p99_error=float(np.quantile(np.abs(errors), 0.99)),
        max_error=float(np.abs(errors).max()),
        bias=float(errors.mean()),
        unsafe_share=float(unsafe.mean()) if output.unsafe else None,
        band_coverage=float(np.mean((band[0] <= true) & (true <= band[1]))) if band else None,
    )


def shortest_time(work: Callable[[], object], repeats: int = 3) -> float:
    """Seconds of this thread's own time, which other work on the machine does not inflate."""
    times = []
    for _ in range(repeats):
        start = time.thread_time()
        work()
        times.append(time.thread_time() - start)
    return max(min(times), 1e-9)


def _learning_curve(surface: Surface, points: FloatArray, true: FloatArray) -> list[tuple[int, float]]:
    counts = [int(share * len(surface.values)) for share in _LEARNING_SHARES]
    curve = []
    for count in counts:
        if count < fewest_points(len(surface.domain.varying)):
            continue
        try:
            smaller = refit(surface, surface.points[:count], surface.values[:count])
        except TrainingError:  # these few rows happen not to span the inputs
            continue
        with np.errstate(over="ignore", invalid="ignore"):
            error = measure_errors(surface.output, smaller.predict(points), true).rms_error
        if np.isfinite(error):
            curve.append((count, error))
    return curve


def _score(data: TrainingSet, family: str, points: FloatArray, true: FloatArray) -> FamilyScore:
    start = time.thread_time()
    try:
        surface = train(data, family)
    except TrainingError as refusal:
        return FamilyScore(family, refusal=str(refusal))
    training = time.thread_time() - start
    errors = measure_errors(data.output, surface.predict(points), true, surface.band(points))
    prediction = shortest_time(lambda: surface.predict(points)) / len(points)
    return FamilyScore(family, errors, surface.cross_validation[family], training, prediction)
