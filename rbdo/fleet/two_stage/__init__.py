"""Crack initiation followed by stochastic growth (Liao, Xu and Yang)."""

from typing import TYPE_CHECKING

from rbdo.lazy import exports

if TYPE_CHECKING:
    from rbdo.fleet.two_stage.fracture import FractureRisk, fracture_risk
    from rbdo.fleet.two_stage.growth import GrowthLife, NoisyGrowth
    from rbdo.fleet.two_stage.miner import LoadBlock, MinerInitiation, SNCurve
    from rbdo.fleet.two_stage.notch import CyclicCurve, Notch
    from rbdo.fleet.two_stage.total_life import TwoStageLife

__all__ = [
    "CyclicCurve",
    "FractureRisk",
    "GrowthLife",
    "LoadBlock",
    "MinerInitiation",
    "NoisyGrowth",
    "Notch",
    "SNCurve",
    "TwoStageLife",
    "fracture_risk",
]

__getattr__ = exports(
    __name__,
    {
        "fracture": ["FractureRisk", "fracture_risk"],
        "growth": ["GrowthLife", "NoisyGrowth"],
        "miner": ["LoadBlock", "MinerInitiation", "SNCurve"],
        "notch": ["CyclicCurve", "Notch"],
        "total_life": ["TwoStageLife"],
    },
)
