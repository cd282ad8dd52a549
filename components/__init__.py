"""OpenMDAO components and groups. Each works alone in any Problem."""

from typing import TYPE_CHECKING

from rbdo.lazy import exports

if TYPE_CHECKING:
    from rbdo.components.checked_driver import DriverOutcome, run_checked
    from rbdo.components.detection_window import DetectionWindowComponent
    from rbdo.components.panel.cost import CostComponent
    from rbdo.components.panel.driver import optimise_panel
    from rbdo.components.panel.exact_risk import ExactRiskComponent
    from rbdo.components.panel.geometry import GeometryFactorComponent
    from rbdo.components.panel.group import PanelGroup
    from rbdo.components.panel.interval import CrackUpdateComponent, ReliabilityIndexComponent
    from rbdo.components.panel.life import FatigueLifeComponent
    from rbdo.components.panel.problem import Candidate, DesignProblem, Optimum, Skipped
    from rbdo.components.probabilistic import ProbabilisticConstraint
    from rbdo.components.random_load import RandomLoadComponent
    from rbdo.components.surface import SurfaceComponent
    from rbdo.components.two_stage import TwoStageComponent

__all__ = [
    "Candidate",
    "CostComponent",
    "CrackUpdateComponent",
    "DesignProblem",
    "DetectionWindowComponent",
    "DriverOutcome",
    "ExactRiskComponent",
    "FatigueLifeComponent",
    "GeometryFactorComponent",
    "Optimum",
    "PanelGroup",
    "ProbabilisticConstraint",
    "RandomLoadComponent",
    "ReliabilityIndexComponent",
    "Skipped",
    "SurfaceComponent",
    "TwoStageComponent",
    "optimise_panel",
    "run_checked",
]

__getattr__ = exports(
    __name__,
    {
        "checked_driver": ["DriverOutcome", "run_checked"],
        "detection_window": ["DetectionWindowComponent"],
        "panel.cost": ["CostComponent"],
        "panel.driver": ["optimise_panel"],
        "panel.problem": ["Candidate", "DesignProblem", "Optimum", "Skipped"],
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
