"""Accept a continuous `scipy.stats` distribution wherever one of ours will do."""

import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from rbdo.arrays import FloatArray
from rbdo.reliability.families import Exponential, Fixed, Gumbel, Lognormal, Normal, Uniform, Weibull
from rbdo.reliability.marginal import Distribution, floats


@dataclass(frozen=True)
class ScipyLaw(Distribution):
    """`shift + stretch × law`, where `law` is frozen, or is one of SciPy's newer random variables."""

    law: Any
    shift: float = 0.0
    stretch: float = 1.0

    def _call(self, frozen_name: str, newer_name: str, *arguments: FloatArray) -> FloatArray:
        name = frozen_name if hasattr(self.law, "ppf") else newer_name
        return floats(getattr(self.law, name)(*arguments))

    @property
    def mean(self) -> float:
        return self.shift + self.stretch * float(self.law.mean())

    @property
    def std(self) -> float:
        return self.stretch * float(self._call("std", "standard_deviation"))

    @property
    def support(self) -> tuple[float, float]:
        low, high = self.shift + self.stretch * floats(self.law.support())
        return float(low), float(high)

    @cached_property
    def _least_upper_tail(self) -> float:
        """Some laws work out their upper tail from 1 − p, and give infinity where that rounds to 1."""
        return 1e-300 if np.isfinite(self._call("isf", "iccdf", floats(1e-18))) else 2e-16

    def from_normal(self, u: ArrayLike) -> FloatArray:
        u = floats(u)
        tail, upper = floats(ndtr(-np.abs(u))), u > 0
        x = np.empty(u.shape)
        x[upper] = self._call("isf", "iccdf", np.maximum(tail[upper], self._least_upper_tail))
        x[~upper] = self._call("ppf", "icdf", np.maximum(tail[~upper], 1e-300))
        return self.shift + self.stretch * x

    def to_normal(self, x: ArrayLike) -> FloatArray:
        x = (floats(x) - self.shift) / self.stretch
        below, above = self._call("cdf", "cdf", x), self._call("sf", "ccdf", x)
        return np.where(below < above, ndtri(below), -ndtri(above))

    def logpdf(self, x: ArrayLike) -> FloatArray:
        return floats(self.law.logpdf((floats(x) - self.shift) / self.stretch)) - math.log(self.stretch)

    def with_moments(self, mean: float, std: float) -> "ScipyLaw":
        """Shifted and stretched, with the same shape."""
        self._require_positive(std=std)
        stretch = self.stretch * std / self.std
        return ScipyLaw(self.law, mean - stretch * float(self.law.mean()), stretch)


def as_distribution(name: str, variable: object) -> Distribution:
    """One of our distributions, from itself, a plain number or a `scipy.stats` distribution."""
    if isinstance(variable, Distribution):
        return variable
    if isinstance(variable, Real):
        return Fixed(float(variable))
    law: Any = variable
    if _is_continuous(law):
        native = _native(law)
        if native is not None:
            return native
        adapted = ScipyLaw(law)
        try:
            median = adapted._call("ppf", "icdf", floats(0.5))
        except TypeError:  # a family whose shape has not been given
            median = floats(np.nan)
        if median.ndim == 0 and np.isfinite(median):
            return adapted
    raise ValueError(
        f"Variable {name!r} is not a single continuous distribution with valid parameters. Give a number, "
        "one of ours such as Normal(4, 1), or a frozen one such as scipy.stats.norm(4, 1)."
    )


def _is_continuous(law: Any) -> bool:
    if hasattr(law, "ppf"):
        return hasattr(law, "logpdf") and not hasattr(getattr(law, "dist", law), "pmf")
    if isinstance(law, type) or not hasattr(law, "icdf"):
        return False
    return not hasattr(law, "pmf") or bool(np.all(law.pmf(law.median()) == 0))


def _native(law: Any) -> Distribution | None:
    """Our own form of the common families, which is much quicker to call. None for any other."""
    family = getattr(law, "dist", None)
    if family is None or not type(family).__module__.startswith("scipy."):
        return None
    names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0.0, "scale": 1.0, **dict(zip(names, law.args, strict=False)), **law.kwds}
    if any(np.ndim(value) for value in given.values()) or not given["scale"] > 0:
        return None
    loc, scale = float(given["loc"]), float(given["scale"])
    try:
        match family.name:
            case "norm":
                return Normal(loc, scale)
            case "uniform":
                return Uniform(loc, loc + scale)
            case "expon":
                return Exponential(loc + scale, loc)
            case "gumbel_r":
                return Gumbel.from_location(loc, scale)
            case "lognorm" if loc == 0:
                return Lognormal.from_log(math.log(scale), float(given["s"]))
            case "weibull_min" if loc == 0:
                return Weibull(float(given["c"]), scale)
    except ValueError:
        pass
    return None
