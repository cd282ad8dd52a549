"""Fit every supported family to a list of values, some perhaps right-censored, and rank them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from rbdo.arrays import BoolArray, FloatArray, IntArray
from rbdo.fitting.errors import FitError
from rbdo.fitting.goodness import anderson_darling, draw_censoring, kolmogorov_smirnov
from rbdo.fitting.likelihood import ABOVE, EXACT, NORMAL, SMALLEST_VALUE, location_and_scale
from rbdo.reliability.distributions import (
    Distribution,
    Exponential,
    Gumbel,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
)

# The spread of A² under a true model hardly changes beyond this many values.
_LARGEST_RESAMPLE = 2000


@dataclass(frozen=True)
class FamilyFit:
    family: str
    distribution: Distribution
    log_likelihood: float
    aic: float  # Akaike's criterion; the least is best
    kolmogorov_smirnov: float
    anderson_darling: float
    p_value: float  # of A², allowing for the fitted parameters; NaN if it was not resampled


@dataclass(frozen=True)
class Ranking:
    fits: tuple[FamilyFit, ...]  # best first
    unfitted: dict[str, str]  # family: why


def rank_distributions(
    values: ArrayLike, censored: ArrayLike | None = None, *, resamples: int = 199, seed: int = 0
) -> Ranking:
    """Fit each family by maximum likelihood. A `censored` value is only a lower bound, such as a run-out."""
    values = np.asarray(values, dtype=float)
    censored = np.zeros(values.shape, bool) if censored is None else np.asarray(censored, dtype=bool)
    if values.ndim != 1 or values.shape != censored.shape or not np.all(np.isfinite(values)):
        raise ValueError("give one list of finite values, and one censoring flag for each")
    if np.count_nonzero(~censored) < 3:
        raise FitError("a distribution needs three or more values that are not censored.")
    if np.ptp(values[~censored]) == 0:
        raise FitError("the values are all the same, so they have no distribution. Use the number itself.")

    fits, unfitted = [], {}
    for family in FAMILIES:
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                fits.append(_judged(family, values, censored, resamples, np.random.default_rng(seed)))
        except (ValueError, OverflowError) as error:
            unfitted[family] = str(error)
    if not fits:
        raise FitError(f"no family can be fitted: {unfitted['normal']}")
    return Ranking(tuple(sorted(fits, key=lambda fit: fit.aic)), unfitted)


def _judged(
    family: str, values: FloatArray, censored: BoolArray, resamples: int, rng: np.random.Generator
) -> FamilyFit:
    fitted = FAMILIES[family](values, censored)
    survivals = log_ndtr(-fitted.to_normal(values[censored]))
    log_likelihood = float(fitted.logpdf(values[~censored]).sum() + survivals.sum())
    aic = 2 * (1 if family == "exponential" else 2) - 2 * log_likelihood
    distance = anderson_darling(fitted, values, censored)
    resampled = _resampled_distances(family, fitted, values, censored, resamples, rng)
    p_value = (
        (1 + sum(other >= distance for other in resampled)) / (1 + len(resampled)) if resampled else math.nan
    )
    gap = kolmogorov_smirnov(fitted, values, censored)
    return FamilyFit(family, fitted, log_likelihood, aic, gap, distance, p_value)


def _resampled_distances(
    family: str,
    fitted: Distribution,
    values: FloatArray,
    censored: BoolArray,
    resamples: int,
    rng: np.random.Generator,
) -> list[float]:
    """A² of samples that do come from the fitted law, each censored like the data and fitted afresh."""
    count = min(len(values), _LARGEST_RESAMPLE)
    all_stops = draw_censoring(values, censored, resamples * count, rng).reshape(resamples, count)
    distances = []
    for stops in all_stops:
        draws = fitted.sample(rng, count)
        sample, stopped = np.minimum(draws, stops), draws > stops
        if np.count_nonzero(~stopped) >= 3:  # as is asked of the data
            try:
                distances.append(anderson_darling(FAMILIES[family](sample, stopped), sample, stopped))
            except (ValueError, OverflowError):
                continue
    return distances


def _sides(censored: BoolArray) -> IntArray:
    return np.where(censored, ABOVE, EXACT)


def _positive(values: FloatArray) -> FloatArray:
    if values.min() <= 0:
        raise FitError("it needs every value to be above zero.")
    return values


def _normal(values: FloatArray, censored: BoolArray) -> Distribution:
    return Normal(*location_and_scale(NORMAL, values, _sides(censored)))


def _lognormal(values: FloatArray, censored: BoolArray) -> Distribution:
    return Lognormal.from_log(*location_and_scale(NORMAL, np.log(_positive(values)), _sides(censored)))


def _weibull(values: FloatArray, censored: BoolArray) -> Distribution:
    location, scale = location_and_scale(SMALLEST_VALUE, np.log(_positive(values)), _sides(censored))
    return Weibull(1 / scale, math.exp(location))


def _gumbel(values: FloatArray, censored: BoolArray) -> Distribution:
    location, scale = location_and_scale(SMALLEST_VALUE, -values, -_sides(censored))
    return Gumbel.from_location(-location, scale)


def _exponential(values: FloatArray, censored: BoolArray) -> Distribution:
    return Exponential(float(_positive(values).sum() / np.count_nonzero(~censored)))


def _uniform(values: FloatArray, censored: BoolArray) -> Distribution:
    """The likeliest limits are the extreme values, which is too narrow, so each moves out by a mean gap."""
    low, high = float(values[~censored].min()), float(values.max())
    stops = values[censored & (values > low)] - low
    count = int(np.count_nonzero(~censored)) + len(stops)
    if stops.size:
        # The likeliest width w solves Σ w / (w − stop) = count. The sum falls as w rises.
        narrow, wide = high - low, (high - low) * count
        for _ in range(60):
            width = math.sqrt(narrow * wide)
            with np.errstate(divide="ignore"):
                narrow, wide = (width, wide) if np.sum(width / (width - stops)) > count else (narrow, width)
        high = low + wide
    gap = (high - low) / (count - 1)
    return Uniform(low - gap, high + gap)


FAMILIES: dict[str, Callable[[FloatArray, BoolArray], Distribution]] = {
    "lognormal": _lognormal,
    "weibull": _weibull,
    "normal": _normal,
    "gumbel": _gumbel,
    "exponential": _exponential,
    "uniform": _uniform,
}
