"""Fitting a surface to points, and choosing its family by cross-validation."""

import importlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.surrogates.domain import Domain
from rbdo.surrogates.families import FAMILIES
from rbdo.surrogates.families.model import Settings
from rbdo.surrogates.surface import BAND_DEVIATIONS, BAND_LEVEL, Output, Surface

# Like `map`, but free to work in other processes.
Spread = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]

_FOLDS = 5
# This many left-out rows rank the families well, so a large plan needs only its first folds.
_ENOUGH_LEFT_OUT = 500
# With fewer left-out rows than this, cross-validation may widen a band but not narrow it.
_ENOUGH_TO_NARROW = 100
_SHORTENING = 0.7


class TrainingError(ValueError):
    """The data cannot give a surface, or not one of the family asked for."""


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """Distinct, finite points, in an order whose first rows already cover the domain."""

    domain: Domain
    output: Output
    points: FloatArray
    values: FloatArray

    @property
    def is_constant(self) -> bool:
        """A polynomial fits a constant exactly, and SMT's families cannot fit one at all."""
        return bool(np.ptp(self.values) == 0)

    def take(self, rows: slice | np.ndarray) -> "TrainingSet":
        return replace(self, points=self.points[rows], values=self.values[rows])

    def standardised(self) -> tuple[FloatArray, FloatArray, float, float]:
        """Unit points and values of unit scatter, with the values' offset and scale."""
        fitted = np.log(self.values) if self.output.log else self.values
        offset, scale = float(fitted.mean()), float(fitted.std()) or 1.0
        return self.domain.to_unit(self.points), (fitted - offset) / scale, offset, scale


def fewest_points(dimensions: int) -> int:
    """Enough to leave rows out twice over, for a family's settings and for its score, and fit a trend."""
    return 3 * dimensions + 5


def train(data: TrainingSet, family: str = "auto", spread: Spread = map) -> Surface:
    """A surface of one family or, for "auto", of the family with the least cross-validation error."""
    if family != "auto" and family not in FAMILIES:
        raise TrainingError(f"there is no family {family!r}. Choose from auto, {', '.join(FAMILIES)}.")
    dimensions = len(data.domain.varying)
    if len(data.values) < fewest_points(dimensions):
        raise TrainingError(
            f"{len(data.values)} points are too few for {dimensions} input(s). "
            f"Give at least {fewest_points(dimensions)}; ten for each input is a better start."
        )
    if data.is_constant:
        family = "polynomial"
    tried = (
        list(spread(partial(_try_family, data), FAMILIES))
        if family == "auto"
        else [_try_family(data, family)]
    )
    trials = [trial for trial in tried if isinstance(trial, _Trial)]
    if not trials:
        raise TrainingError(" ".join(map(str, tried)))
    best = min(trials, key=lambda trial: trial.error)
    scores = {trial.family: trial.error for trial in trials}
    return replace(
        _fit(data, best.family, best.settings), band_scale=best.band_scale, cross_validation=scores
    )


def refit(surface: Surface, points: FloatArray, values: FloatArray) -> Surface:
    """The same family and settings on other points. It has no fingerprint, since its data have changed."""
    fitted = _fit(
        TrainingSet(surface.domain, surface.output, points, values), surface.family, surface.settings
    )
    return replace(fitted, band_scale=surface.band_scale, cross_validation=surface.cross_validation)


def extend(surface: Surface, points: FloatArray, values: FloatArray) -> Surface:
    """The surface refitted with more points. Those that it already has are passed over."""
    every = np.vstack([surface.points, points])
    rows = np.sort(np.unique(surface.domain.to_unit(every).round(7), axis=0, return_index=True)[1])
    if rows[-1] < len(surface.points):
        return surface
    return refit(surface, every[rows], np.append(surface.values, values)[rows])


def emphasise(surface: Surface, newest: int, weight: int) -> Surface:
    """The surface drawn closer to its `newest` points.

    Least squares counts them `weight` times. A kernel is shortened, so that it can bend to them.
    """
    if newest <= 0:
        return surface
    if not FAMILIES[surface.family].least_squares:
        lengths = [_SHORTENING * length for length in surface.settings["lengths"]]
        finer = replace(surface, settings=surface.settings | {"lengths": lengths})
        return refit(finer, surface.points, surface.values)
    count = len(surface.values)
    rows = np.append(np.arange(count), np.repeat(np.arange(count - newest, count), weight - 1))
    weighted = refit(surface, surface.points[rows], surface.values[rows])
    return replace(weighted, points=surface.points, values=surface.values)


@dataclass(frozen=True)
class _Trial:
    family: str
    settings: Settings
    error: float
    band_scale: float


def _try_family(data: TrainingSet, name: str) -> _Trial | str:
    try:
        return _cross_validate(data, name)
    except TrainingError as refusal:
        return str(refusal)


def _cross_validate(data: TrainingSet, name: str) -> _Trial:
    family = FAMILIES[name]
    shares, standard, _, _ = data.standardised()
    if len(shares) > family.max_points:
        raise TrainingError(f"The {name} family takes at most {family.max_points:,} points.")
    if shares.shape[1] > family.max_inputs:
        raise TrainingError(f"The {name} family takes at most {family.max_inputs} inputs.")
    with _solving(name):
        settings = family.tune(shares, standard, data.domain.detail)
        errors: list[float] = []
        surprises: list[float] = []  # errors in the family's own standard deviations
        for fold in range(_FOLDS):
            out = np.arange(len(shares)) % _FOLDS == _FOLDS - 1 - fold
            part = _fit(data.take(~out), name, settings)
            errors.extend(data.output.errors(part.predict(data.points[out]), data.values[out]))
            surprises.extend(_surprises(part, data.take(out)))
            if len(errors) >= _ENOUGH_LEFT_OUT:
                break
        error = float(np.sqrt(np.mean(np.square(errors))))
    if not np.isfinite(error):
        raise TrainingError(f"The {name} family gave no finite prediction on these data.")
    return _Trial(name, settings, error, _band_scale(surprises))


def _surprises(surface: Surface, left_out: TrainingSet) -> FloatArray:
    shares = surface.domain.to_unit(left_out.points)
    deviation = surface.model.deviation(shares)
    if deviation is None:
        return np.empty(0)
    fitted = np.log(left_out.values) if surface.output.log else left_out.values
    return np.asarray(
        np.abs(surface.model.value(shares) - (fitted - surface.offset) / surface.scale) / deviation
    )


def _band_scale(surprises: list[float]) -> float:
    if not surprises:
        return 1.0
    needed = float(np.quantile(surprises, BAND_LEVEL, method="higher")) / BAND_DEVIATIONS
    return needed if len(surprises) >= _ENOUGH_TO_NARROW else max(needed, 1.0)


def _fit(data: TrainingSet, name: str, settings: Settings) -> Surface:
    shares, standard, offset, scale = data.standardised()
    with _solving(name):
        model = FAMILIES[name].fit(shares, standard, settings)
    return Surface(data.domain, data.output, name, settings, model, offset, scale, data.points, data.values)


@contextmanager
def _solving(name: str) -> Iterator[None]:
    """One BLAS thread, so that a surface is the same on any number of cores, and one kind of failure."""
    from threadpoolctl import threadpool_limits

    importlib.import_module("scipy.linalg")  # its BLAS is limited only if it is already loaded
    try:
        with threadpool_limits(1), np.errstate(all="ignore"):
            yield
    except TrainingError:
        raise
    except (ValueError, ArithmeticError, KeyError, AttributeError) as error:  # SMT, after a failed solve
        raise TrainingError(f"The {name} family could not be fitted to these data ({error}).") from error
