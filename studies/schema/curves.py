"""Field types for curves against crack size: detection, and the geometry factor."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator, ValidationInfo

from rbdo.arrays import FloatArray
from rbdo.fracture.geometry import FiniteWidth, GeometryFactor, InfinitePlate, TabulatedGeometry
from rbdo.inspection.detection import (
    Detection,
    LognormalDetection,
    PalmbergDetection,
    PowerRampDetection,
    TabulatedDetection,
)
from rbdo.studies.errors import InputError
from rbdo.studies.schema.files import Source
from rbdo.studies.schema.points import FILE_KEYS, Points, read_points
from rbdo.studies.schema.quantities import AREA, LENGTH, Measure
from rbdo.studies.schema.section import choice, folded
from rbdo.studies.schema.spec import Spec
from rbdo.studies.schema.units import Dimension, Unit, read_unit

_DETECTION_KEYS = {
    "palmberg": ("half_size", "exponent", "unit"),
    "lognormal": ("half_size", "log_std", "unit"),
    "power-ramp": ("lower", "upper", "exponent", "unit"),
    "table": ("size", "probability", *FILE_KEYS),
}
_GEOMETRY_KEYS = {
    "infinite-plate": (),
    "finite-width": ("width",),
    "table": ("size", "psi", "k_over_stress", *FILE_KEYS),
}


def _model(
    value: Any, keys: Mapping[str, tuple[str, ...]], example: str, measure: Measure = LENGTH
) -> tuple[str, Spec]:
    if not isinstance(value, Mapping):
        raise InputError(f"must be a table. Write {example}.")
    spec = Spec(value, measure)
    model = choice(spec.values.get("model"), keys, key="model")
    spec.allow("model", *keys[model])
    return model, spec


def _detection(value: Any, info: ValidationInfo, measure: Measure = LENGTH) -> Detection:
    example = f'{{ model = "palmberg", half_size = "{measure.examples[0]}", exponent = 3 }}'
    model, spec = _model(value, _DETECTION_KEYS, example, measure)
    if model == "palmberg":
        return PalmbergDetection(spec.quantity("half_size", "positive"), spec.number("exponent", "positive"))
    if model == "lognormal":
        return LognormalDetection(spec.quantity("half_size", "positive"), spec.number("log_std", "positive"))
    if model == "power-ramp":
        lower, upper = spec.quantity("lower", "non-negative"), spec.quantity("upper")
        if upper <= lower:
            raise InputError("must be above lower.", key="upper")
        return PowerRampDetection(lower, upper, spec.number("exponent", "positive"))
    points = read_points(spec, "size", "probability", info.context or Source())
    points.require(points.x >= 0, "the size is below zero.")
    return TabulatedDetection(tuple(points.x.tolist()), tuple(points.shares().tolist()))


def _geometry(value: Any, info: ValidationInfo) -> GeometryFactor:
    if isinstance(value, str) and folded(value) == "infinite_plate":
        return InfinitePlate()
    model, spec = _model(
        value, _GEOMETRY_KEYS, '"infinite-plate" or { model = "finite-width", width = "1 m" }'
    )
    if model == "infinite-plate":
        return InfinitePlate()
    if model == "finite-width":
        return FiniteWidth(spec.quantity("width", "positive"))
    given = [key for key in ("psi", "k_over_stress") if key in spec.values]
    if len(given) != 1:
        raise InputError('needs one of psi and k_over_stress. Write psi = "its column", for example.')
    points = read_points(spec, "size", given[0], info.context or Source())
    points.require(points.x >= 0, "the size is below zero.")
    if given == ["psi"]:
        points.require(points.y > 0, "ψ must be above zero.")
    factors = points.y if given == ["psi"] else _factors_from_intensity(points)
    return TabulatedGeometry(tuple(points.x.tolist()), tuple(factors.tolist()))


def _factors_from_intensity(points: Points) -> FloatArray:
    """ψ = (K/σ) / √(π a). A row at zero size says only that K vanishes, so it takes the next ψ."""
    points.require((points.x == 0) | (points.y > 0), "K over stress must be above zero.")
    points.require((points.x > 0) | (points.y == 0), "K over stress must be zero at zero size. Is this ψ?")
    cracked = points.x > 0
    factors = points.y[cracked] * _root_length(points) / np.sqrt(np.pi * points.x[cracked])
    return factors if cracked.all() else np.concatenate([factors[:1], factors])


def _root_length(points: Points) -> float:
    """The SI size of K over stress: that in the column's header, or else the root of the sizes' unit."""
    if points.y_unit and points.y_unit != "-":
        try:
            unit: Unit | None = read_unit(points.y_unit)
        except InputError:
            unit = None
        if unit is None or unit.dimension != Dimension(length=0.5):
            raise InputError(
                f"is headed with the unit {points.y_unit}, but must be the root of a length, such as mm^0.5.",
                key="k_over_stress",
            )
        return unit.size
    if points.x_unit is None:
        raise InputError('is missing: K over stress is in its square root. Write unit = "mm".', key="unit")
    return float(points.x_unit.size**0.5)


def beyond_table(
    key: str, geometry: GeometryFactor, smallest: float, largest: float, unit: Unit
) -> str | None:
    """The warning due if sizes from `smallest` to `largest` (m) leave the geometry table at `key`."""
    if not isinstance(geometry, TabulatedGeometry):
        return None
    low, high = geometry.size_range
    if smallest >= low * (1 - 1e-9) and largest <= high * (1 + 1e-9):
        return None
    return (
        f"{key}: the table runs from {unit.show(low)} to {unit.show(high)}, but cracks from "
        f"{unit.show(smallest)} to {unit.show(largest)} matter here. Outside it, ψ keeps its end value."
    )


def _written_geometry(geometry: GeometryFactor) -> str:
    assert isinstance(geometry, InfinitePlate), "only the infinite plate is a default"
    return "infinite-plate"


DetectionCurve = Annotated[Detection, PlainValidator(_detection)]
AreaDetectionCurve = Annotated[Detection, PlainValidator(lambda value, info: _detection(value, info, AREA))]
Geometry = Annotated[GeometryFactor, PlainValidator(_geometry), PlainSerializer(_written_geometry)]
