"""Cracked panels: geometry factors, critical size and fatigue life."""

from typing import TYPE_CHECKING

from rbdo.lazy import exports

if TYPE_CHECKING:
    from rbdo.fracture.geometry import FiniteWidth, InfinitePlate, TabulatedGeometry
    from rbdo.fracture.growth import GrowthLaw
    from rbdo.fracture.life import PanelValues, critical_size, fatigue_life, size_after
    from rbdo.fracture.loading import Loading
    from rbdo.fracture.panel import Design, FixedGeometry, Panel
    from rbdo.fracture.stiffeners import Stiffeners
    from rbdo.fracture.swift import SwiftGeometry

__all__ = [
    "Design",
    "FiniteWidth",
    "FixedGeometry",
    "GrowthLaw",
    "InfinitePlate",
    "Loading",
    "Panel",
    "PanelValues",
    "Stiffeners",
    "SwiftGeometry",
    "TabulatedGeometry",
    "critical_size",
    "fatigue_life",
    "size_after",
]

__getattr__ = exports(
    __name__,
    {
        "geometry": ["FiniteWidth", "InfinitePlate", "TabulatedGeometry"],
        "growth": ["GrowthLaw"],
        "life": ["PanelValues", "critical_size", "fatigue_life", "size_after"],
        "loading": ["Loading"],
        "panel": ["Design", "FixedGeometry", "Panel"],
        "stiffeners": ["Stiffeners"],
        "swift": ["SwiftGeometry"],
    },
)
