"""Inspected panels: detection, the risk of a schedule by three methods, and the latest safe schedule."""

from typing import TYPE_CHECKING

from rbdo.lazy import exports

if TYPE_CHECKING:
    from rbdo.inspection.detection import (
        LognormalDetection,
        PalmbergDetection,
        PowerRampDetection,
        TabulatedDetection,
    )
    from rbdo.inspection.exact.risk import Exact, ExactRisk, exact_risk
    from rbdo.inspection.form_update import FormUpdate
    from rbdo.inspection.index import reliability_indices
    from rbdo.inspection.plan import Inspection, Service
    from rbdo.inspection.simulation import SimulatedRisk, simulate_risk
    from rbdo.inspection.update import MomentUpdate

__all__ = [
    "Exact",
    "ExactRisk",
    "FormUpdate",
    "Inspection",
    "LognormalDetection",
    "MomentUpdate",
    "PalmbergDetection",
    "PowerRampDetection",
    "Service",
    "SimulatedRisk",
    "TabulatedDetection",
    "exact_risk",
    "reliability_indices",
    "simulate_risk",
]

__getattr__ = exports(
    __name__,
    {
        "detection": ["LognormalDetection", "PalmbergDetection", "PowerRampDetection", "TabulatedDetection"],
        "exact.risk": ["Exact", "ExactRisk", "exact_risk"],
        "form_update": ["FormUpdate"],
        "index": ["reliability_indices"],
        "plan": ["Inspection", "Service"],
        "simulation": ["SimulatedRisk", "simulate_risk"],
        "update": ["MomentUpdate"],
    },
)
