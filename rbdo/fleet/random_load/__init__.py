"""Reliability under gusts, with inspection and renewal (Yang and Trapp, 1974)."""

from typing import TYPE_CHECKING

from rbdo.lazy import exports

if TYPE_CHECKING:
    from rbdo.fleet.random_load.cheapest import CostTrade
    from rbdo.fleet.random_load.gusts import Gusts
    from rbdo.fleet.random_load.part import RandomLoadPart
    from rbdo.fleet.random_load.renewal import RiskHistory, first_failure, periodic_risk, scheduled_risk
    from rbdo.fleet.random_load.residual import FailSafeStrength, FractureStrength
    from rbdo.fleet.random_load.rise_and_fall import envelope_correlation, rise_and_fall_factor
    from rbdo.fleet.random_load.spacing import BestTimes, best_times

__all__ = [
    "BestTimes",
    "CostTrade",
    "FailSafeStrength",
    "FractureStrength",
    "Gusts",
    "RandomLoadPart",
    "RiskHistory",
    "best_times",
    "envelope_correlation",
    "first_failure",
    "periodic_risk",
    "rise_and_fall_factor",
    "scheduled_risk",
]

__getattr__ = exports(
    __name__,
    {
        "cheapest": ["CostTrade"],
        "gusts": ["Gusts"],
        "part": ["RandomLoadPart"],
        "renewal": ["RiskHistory", "first_failure", "periodic_risk", "scheduled_risk"],
        "residual": ["FailSafeStrength", "FractureStrength"],
        "rise_and_fall": ["envelope_correlation", "rise_and_fall_factor"],
        "spacing": ["BestTimes", "best_times"],
    },
)
