"""Field types for inputs that may be fixed or random. Each becomes a `Distribution` of the SI value.

Declare another with `Annotated[Distribution, Random(AREA)]`.
"""

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import GetCoreSchemaHandler, ValidationInfo
from pydantic_core import CoreSchema, core_schema

from rbdo.reliability.distributions import (
    Distribution,
    Exponential,
    Fixed,
    Gumbel,
    Lognormal,
    Normal,
    Tabulated,
    Truncated,
    Uniform,
    Weibull,
)
from rbdo.studies.errors import InputError
from rbdo.studies.schema.files import Source
from rbdo.studies.schema.points import FILE_KEYS, read_points
from rbdo.studies.schema.quantities import LENGTH, NUMBER, STRESS, TOUGHNESS, Measure, Quantity
from rbdo.studies.schema.section import choice
from rbdo.studies.schema.spec import Spec

LARGEST_COV = 1000
_MOMENTS = ("mean", "std", "cov")
_BY_MOMENTS: dict[str, Callable[[float, float], Distribution]] = {
    "normal": Normal,
    "lognormal": Lognormal,
    "weibull": Weibull.from_moments,
    "gumbel": Gumbel,
    "uniform": Uniform.from_moments,
    "exponential": lambda mean, std: Exponential(mean, mean - std),
}
_OWN_KEYS = {
    "normal": (),
    "lognormal": ("log_mean", "log_std", "median"),
    "weibull": ("shape", "scale"),
    "gumbel": ("location", "scale"),
    "uniform": ("low", "high"),
    "exponential": ("rate", "low"),
}


@dataclass(frozen=True)
class Random(Quantity):
    """Marks a `Distribution` field. Unless `sign` is "any", a law that can go below zero is cut off there."""

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        written = core_schema.plain_serializer_function_ser_schema(lambda law: _written(law, self.measure))
        return core_schema.with_info_plain_validator_function(self.read, serialization=written)

    def read(self, value: Any, info: ValidationInfo) -> Distribution:
        if isinstance(value, Distribution):
            return value
        if not isinstance(value, Mapping):
            return Fixed(self.measure.read(value, self.sign))
        spec = Spec(value, self.measure)
        family = choice(spec.values.get("distribution"), (*_OWN_KEYS, "table"), key="distribution")
        try:
            law = (
                _tabulated(spec, info.context or Source()) if family == "table" else _parametric(spec, family)
            )
            return law if self.sign == "any" else _positive(law, spec)
        except (OverflowError, ZeroDivisionError):
            raise InputError("has parameters too large or too small to use.") from None


def _positive(law: Distribution, spec: Spec) -> Distribution:
    if not law.mean > 0:
        key = "mean" if "mean" in spec.values else None
        raise InputError("must be above zero." if key else "must have a mean above zero.", key=key)
    return Truncated(law) if law.support[0] < 0 else law


def _parametric(spec: Spec, family: str) -> Distribution:
    spec.allow("distribution", *_MOMENTS, *_OWN_KEYS[family], "unit")
    own = [key for key in _OWN_KEYS[family] if key in spec.values]
    if family == "exponential" and not {"std", "cov"} & set(spec.values):
        return _exponential(spec)
    moments = [key for key in _MOMENTS if key in spec.values]
    if own and moments:
        raise InputError(
            f"cannot go with {moments[0]}. Give mean with std or cov, or else neither.", key=own[0]
        )
    if own:
        return _by_own_parameters(spec, family)
    mean = spec.quantity("mean", "positive" if family in ("lognormal", "weibull") else "any")
    std = _std(spec, mean)
    return _BY_MOMENTS[family](mean, std) if std else Fixed(mean)


def _std(spec: Spec, mean: float) -> float:
    if "std" in spec.values and "cov" in spec.values:
        raise InputError("cannot go with std. Give one of the two.", key="cov")
    if "std" in spec.values:
        return spec.quantity("std", "non-negative")
    if "cov" not in spec.values:
        raise InputError("is missing. Give std, or cov (std over mean), with the mean.", key="std")
    if mean == 0:
        raise InputError("cannot go with a mean of zero. Give std instead.", key="cov")
    cov = spec.number("cov", "non-negative")
    if cov > LARGEST_COV:
        raise InputError(f"is above {LARGEST_COV}. It is std over mean: write 0.05 for 5%.", key="cov")
    return cov * abs(mean)


def _by_own_parameters(spec: Spec, family: str) -> Distribution:
    if family == "lognormal":
        return Lognormal.from_log(_log_mean(spec), spec.number("log_std", "positive"))
    if family == "weibull":
        return Weibull(spec.number("shape", "positive"), spec.quantity("scale", "positive"))
    if family == "gumbel":
        return Gumbel.from_location(spec.quantity("location"), spec.quantity("scale", "positive"))
    if spec.quantity("high") <= spec.quantity("low"):
        raise InputError("must be above low.", key="high")
    return Uniform(spec.quantity("low"), spec.quantity("high"))


def _log_mean(spec: Spec) -> float:
    if "median" not in spec.values:
        return spec.number("log_mean") + math.log(_unit_size(spec, "log_mean"))
    if "log_mean" in spec.values:
        raise InputError("cannot go with median. Give one of the two.", key="log_mean")
    return math.log(spec.quantity("median", "positive"))


def _exponential(spec: Spec) -> Exponential:
    low = spec.quantity("low") if "low" in spec.values else 0.0
    if "rate" in spec.values and "mean" in spec.values:
        raise InputError("cannot go with mean. Give one of the two.", key="rate")
    if "rate" in spec.values:
        return Exponential(low + _unit_size(spec, "rate") / spec.number("rate", "positive"), low)
    if spec.quantity("mean") <= low:
        raise InputError(f"must be above {'low' if low else 'zero'}.", key="mean")
    return Exponential(spec.quantity("mean"), low)


def _unit_size(spec: Spec, key: str) -> float:
    """The size of the unit that a parameter with no unit of its own refers to."""
    unit = spec.unit
    if unit is None and spec.measure.si_unit:
        usual = spec.measure.examples[0].partition(" ")[2]
        raise InputError(
            f'is missing, and {key} means nothing without it. Write unit = "{usual}".', key="unit"
        )
    return unit.size if unit else 1.0


def _tabulated(spec: Spec, source: Source) -> Tabulated:
    spec.allow("distribution", "value", "probability", *FILE_KEYS)
    points = read_points(spec, "value", "probability", source)
    shares = points.shares()
    points.require(np.diff(shares, prepend=0) >= 0, "the probability falls. Give cumulative probabilities.")
    place = np.arange(len(shares))
    advice = "Nothing is assumed beyond a table, so add a row for the"
    points.require((place > 0) | (shares == 0), f"the first probability is not 0. {advice} least value.")
    points.require((place < place[-1]) | (shares == 1), f"the last probability is not 1. {advice} greatest.")
    return Tabulated(points.x, shares)


def _written(law: Distribution, measure: Measure) -> Any:
    """A default as a study file would give it."""
    if isinstance(law, Fixed):
        return measure.written(law.value)
    if isinstance(law, Truncated):
        return _written(law.base, measure)
    assert dataclasses.is_dataclass(law)
    parameters = {
        key: (NUMBER if key == "shape" else measure).written(x) for key, x in dataclasses.asdict(law).items()
    }
    return {"distribution": type(law).__name__.lower(), **parameters}


RandomNumber = Annotated[Distribution, Random(NUMBER, "any")]
RandomPositive = Annotated[Distribution, Random(NUMBER)]
RandomLength = Annotated[Distribution, Random(LENGTH)]
RandomStress = Annotated[Distribution, Random(STRESS)]
RandomToughness = Annotated[Distribution, Random(TOUGHNESS)]
