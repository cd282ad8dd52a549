"""OpenMDAO components and groups. Each works alone in any Problem."""

from typing import TYPE_CHECKING

from rbdo.lazy import exports

if TYPE_CHECKING:
    from rbdo.components.checked_driver import DriverOutcome, run_checked
    from rbdo.components.detection_window import DetectionWindowComponent
    from rbdo.components.panel.cost import CostComponent
    from rbdo.components.panel.exact_risk import ExactRiskComponent
    from rbdo.components.panel.geometry import GeometryFactorComponent
    from rbdo.components.panel.group import PanelGroup
    from rbdo.components.panel.interval import CrackUpdateComponent, ReliabilityIndexComponent
    from rbdo.components.panel.life import FatigueLifeComponent
    from rbdo.components.probabilistic import ProbabilisticConstraint
    from rbdo.components.random_load import RandomLoadComponent
    from rbdo.components.surface import SurfaceComponent
    from rbdo.components.two_stage import TwoStageComponent

__all__ = [
    "CostComponent",
    "CrackUpdateComponent",
    "DetectionWindowComponent",
    "DriverOutcome",
    "ExactRiskComponent",
    "FatigueLifeComponent",
    "GeometryFactorComponent",
    "PanelGroup",
    "ProbabilisticConstraint",
    "RandomLoadComponent",
    "ReliabilityIndexComponent",
    "SurfaceComponent",
    "TwoStageComponent",
    "run_checked",
]

__getattr__ = exports(
    __name__,
    {
        "checked_driver": ["DriverOutcome", "run_checked"],
        "detection_window": ["DetectionWindowComponent"],
        "panel.cost": ["CostComponent"],
        "panel.exact_risk": ["ExactRiskComponent"],
        "panel.geometry": ["GeometryFactorComponent"],
        "panel.group": ["PanelGroup"],
        "panel.interval": ["CrackUpdateComponent", "ReliabilityIndexComponent"],
        "panel.life": ["FatigueLifeComponent"],
        "probabilistic": ["ProbabilisticConstraint"],
        "random_load": ["RandomLoadComponent"],
        "surface": ["SurfaceComponent"],
        "two_stage": ["TwoStageComponent"],
    },
)
