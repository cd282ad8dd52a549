"""Inspections between a crack turning visible and turning critical (Paramonov et al.)."""

from typing import TYPE_CHECKING

from rbdo.lazy import exports

if TYPE_CHECKING:
    from rbdo.fleet.detection_window.crack import WindowCrack, critical_size
    from rbdo.fleet.detection_window.interval import SafeInterval, longest_interval
    from rbdo.fleet.detection_window.risk import WindowRisk, damage_tolerance_rating, window_risk
    from rbdo.fleet.detection_window.simulation import ProbitCurve, SimulatedFleet

__all__ = [
    "ProbitCurve",
    "SafeInterval",
    "SimulatedFleet",
    "WindowCrack",
    "WindowRisk",
    "critical_size",
    "damage_tolerance_rating",
    "longest_interval",
    "window_risk",
]

__getattr__ = exports(
    __name__,
    {
        "crack": ["WindowCrack", "critical_size"],
        "interval": ["SafeInterval", "longest_interval"],
        "risk": ["WindowRisk", "damage_tolerance_rating", "window_risk"],
        "simulation": ["ProbitCurve", "SimulatedFleet"],
    },
)
