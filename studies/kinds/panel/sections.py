"""The sections of a panel study."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationInfo, model_validator

from rbdo.fracture.geometry import InfinitePlate
from rbdo.fracture.growth import GrowthLaw
from rbdo.fracture.stiffeners import CrackPosition, Stiffeners
from rbdo.inspection.plan import MOST_INSPECTIONS, Replacement
from rbdo.reliability.distributions import Distribution, Fixed, Lognormal
from rbdo.studies.errors import InputError
from rbdo.studies.schema import (
    FLEXIBILITY,
    NUMBER,
    Area,
    Count,
    Density,
    DetectionCurve,
    Geometry,
    Length,
    LengthUnit,
    NonNegative,
    NonNegativeLength,
    Number,
    OpenProbability,
    Positive,
    PositiveCount,
    PricePerMass,
    Probability,
    Quantity,
    Random,
    RandomLength,
    RandomPositive,
    RandomStress,
    RandomToughness,
    Section,
    Seed,
    Stress,
    StressUnit,
)
from rbdo.studies.schema.sequence import TurningPoints
from rbdo.studies.schema.spec import Spec

MOST_FASTENERS = 600  # in a quarter of the panel: one unknown force each
MOST_OPTIMISED_INSPECTIONS = 40
_LARGEST_LN_D = 200

T = TypeVar("T", int, float)


def _as_range(value: Any) -> Any:
    if isinstance(value, list) and len(value) != 2:
        raise InputError("must have two items, [least, most], or be a single value.")
    return value if isinstance(value, list) else [value, value]


def _rising(pair: list[T]) -> list[T]:
    if pair[0] > pair[1]:
        raise InputError("has its bounds the wrong way round. Write [least, most].")
    return pair


Range = Annotated[list[T], BeforeValidator(_as_range), AfterValidator(_rising)]
Flights = Annotated[Positive, Field(ge=1, le=1e12)]


class PanelSection(Section):
    radius: Length | None = None
    width: Annotated[Length, Field(ge=1e-4)]
    length: Length
    skin_thickness: Length


class StiffenersSection(Section):
    count: Annotated[PositiveCount, Field(le=100)]
    area: Area
    thickness: Length
    crack_position: CrackPosition = "mid-bay"
    crack_arrest: bool = False
    fastener_diameter: Annotated[Length, Field(ge=1e-5)]
    fastener_pitch: Length
    first_fastener: Length
    fasteners_per_side: Annotated[PositiveCount, Field(le=MOST_FASTENERS)]
    fastener_flexibility: Annotated[
        float | Literal["swift", "rigid"], Quantity(FLEXIBILITY, "non-negative", words=("swift", "rigid"))
    ] = "swift"

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if self.fastener_pitch < self.fastener_diameter:
            raise InputError(
                "is less than fastener_diameter, so the fasteners overlap.", key="fastener_pitch"
            )
        if self.first_fastener <= 0.5 * self.fastener_diameter:
            raise InputError(
                "must be more than half of fastener_diameter, or the fastener lies on the crack.",
                key="first_fastener",
            )
        most = MOST_FASTENERS // len(self.layout().offsets(1.0))
        if self.fasteners_per_side > most:
            raise InputError(
                f"must be at most {most} with {self.count} stiffeners.", key="fasteners_per_side"
            )
        return self

    def layout(self) -> Stiffeners:
        given = self.fastener_flexibility
        shape = {name: value for name, value in self if name not in ("area", "fastener_flexibility")}
        return Stiffeners(
            **shape, fastener_flexibility=None if given == "swift" else 0.0 if given == "rigid" else given
        )


class MaterialSection(Section):
    youngs_modulus: Stress | None = None
    poissons_ratio: Annotated[Number, Field(gt=-1, le=0.5)] = 0.3
    yield_stress: Stress | None = None
    toughness: RandomToughness | None = None
    density: Density | None = None


class CoefficientLine(Section):
    """ln D = ln_intercept + ln_slope × m, with a normal scatter of ln_std about that line."""

    ln_intercept: float
    ln_slope: float = 0.0
    ln_std: float = 0.0


def _coefficient(value: Any, info: ValidationInfo) -> Distribution | CoefficientLine:
    if not isinstance(value, Mapping) or "distribution" in (spec := Spec(value, NUMBER)).values:
        law = Random(NUMBER).read(value, info)
        if not math.exp(-_LARGEST_LN_D) <= law.mean <= math.exp(_LARGEST_LN_D):
            raise InputError(f"has a logarithm beyond ±{_LARGEST_LN_D}, which no growth law has.")
        return law
    spec.allow("ln_intercept", "ln_slope", "ln_std", "distribution")
    line = CoefficientLine(
        ln_intercept=spec.number("ln_intercept", "any"),
        ln_slope=spec.number("ln_slope", "any") if "ln_slope" in spec.values else 0.0,
        ln_std=spec.number("ln_std", "non-negative") if "ln_std" in spec.values else 0.0,
    )
    for key, most in (("ln_intercept", _LARGEST_LN_D), ("ln_slope", 50), ("ln_std", 5)):
        if abs(getattr(line, key)) > most:
            raise InputError(f"is beyond ±{most}, which no growth law is.", key=key)
    return line


class GrowthSection(Section):
    law: Literal["paris", "walker"] = "paris"
    exponent: RandomPositive
    coefficient: Annotated[Distribution | CoefficientLine, PlainValidator(_coefficient)]
    walker_exponent: Probability | None = None
    length_unit: LengthUnit
    stress_unit: StressUnit
    geometry: Geometry = InfinitePlate()

    @model_validator(mode="after")
    def _a_growth_law(self) -> Self:
        if self.law == "walker" and self.walker_exponent is None:
            raise InputError("is missing. Walker's law needs it; 0.5 is typical.", key="walker_exponent")
        if self.law == "paris" and self.walker_exponent is not None:
            raise InputError('is not used by Paris\'s law. Write law = "walker".', key="walker_exponent")
        if self.exponent.mean > 20:
            raise InputError("must be at most 20. Metals lie between 2 and 6.", key="exponent")
        return self

    def growth_law(self) -> GrowthLaw:
        given, units = self.coefficient, (self.length_unit.size, self.stress_unit.size)
        if isinstance(given, Distribution):
            return GrowthLaw(self.exponent, given, 0.0, 0.0, *units)
        scatter = Lognormal.from_log(0.0, given.ln_std) if given.ln_std else Fixed(1.0)
        return GrowthLaw(self.exponent, scatter, given.ln_intercept, given.ln_slope, *units)


class LoadSection(Section):
    pressure: RandomStress | None = None
    stress: RandomStress | None = None
    at_thickness: Length | None = None
    stress_ratio: Annotated[Number, Field(lt=1)] = 0.0
    cycles_per_flight: Annotated[Positive, Field(le=1e12)] = 1.0
    sequence: TurningPoints | None = None

    @model_validator(mode="after")
    def _one_load(self) -> Self:
        if self.pressure is None and self.stress is None:
            raise InputError(
                "is missing. Give it, or stress for a part that is not pressurised.", key="pressure"
            )
        for key in ("stress", "at_thickness"):
            if self.pressure is not None and getattr(self, key) is not None:
                raise InputError("cannot go with pressure. Remove one of the two.", key=key)
        if self.sequence is not None and self.stress_ratio:
            raise InputError("cannot go with sequence, whose cycles have their own.", key="stress_ratio")
        if self.sequence is not None and self.sequence.read[0].max() <= 0:
            raise InputError("is never in tension, so no crack can grow.", key="sequence")
        return self

    @property
    def key(self) -> str:
        return "load.stress" if self.pressure is None else "load.pressure"


class CrackSection(Section):
    initial_size: RandomLength


class InspectionSection(Section):
    detection: DetectionCurve
    repair_above: NonNegativeLength = 0.0
    replacement: Replacement = "new-panel"
    times: Annotated[list[Positive], Field(max_length=MOST_INSPECTIONS)] = Field(default_factory=list)
    earliest: Flights | None = None
    shortest_interval: Flights | None = None
    longest_interval: Flights | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if np.any(np.diff(self.times) <= 0):
            raise InputError(
                "must rise, with no time given twice. They count from entry into service.", key="times"
            )
        for key in ("earliest", "shortest_interval"):
            if (getattr(self, key) or 0) > (self.longest_interval or math.inf):
                raise InputError("is more than longest_interval.", key=key)
        return self


class ServiceSection(Section):
    life: Flights
    max_pf: OpenProbability

    @model_validator(mode="after")
    def _resolvable(self) -> Self:
        if self.max_pf < 1e-12:
            raise InputError("is below 1e-12, the smallest probability that can be checked.", key="max_pf")
        return self


class CostSection(Section):
    panels: Annotated[PositiveCount, Field(le=10**9)]
    material: PricePerMass
    fuel_per_flight: PricePerMass
    inspection: Annotated[NonNegative, Field(le=1e18)]
    replacement: Annotated[NonNegative, Field(le=1e18)] = 0.0
    failure: Annotated[NonNegative, Field(le=1e18)] = 0.0


class AnalysisSection(Section):
    method: Literal["exact", "form-update", "monte-carlo"] = "exact"
    tolerance: Annotated[Positive, Field(ge=1e-4, le=0.01)] = 0.005
    samples: Annotated[PositiveCount, Field(le=10**11)] = 1_000_000
    seed: Seed = 0
    curve_steps: Annotated[Count, Field(le=5000)] = 100


class OptimiseSection(Section):
    skin_thickness: Range[Length] | None = None
    stiffener_area: Range[Area] | None = None
    inspections: Range[Annotated[Count, Field(le=MOST_OPTIMISED_INSPECTIONS)]] = Field(default=[0, 8])
    spacing: Literal["free", "latest", "uniform"] = "free"
    every_count: bool = False


class GeometryFactorSection(Section):
    sizes: Annotated[list[Length], Field(min_length=1, max_length=5000)]
