"""A fleet's inspection programme, simulated element by element (SAIFE: Dinkeloo and Moran, 1978).

The report's blocks are in lives (1), fatigue_test (2), defects (3), growth (4), detection and checks (5),
repair (6), alarms (7) and economics (8). The loop that calls them is in engine.
"""

from typing import TYPE_CHECKING

from rbdo.lazy import exports

if TYPE_CHECKING:
    from rbdo.fleet.simulation.cracking import (
        Cracking,
        PowerLawGrowth,
        TabulatedExceedance,
        TabulatedGrowth,
        TabulatedStrength,
    )
    from rbdo.fleet.simulation.element import Corrosion, Element, ElementCosts, Level, ProductionDefects
    from rbdo.fleet.simulation.events import Event
    from rbdo.fleet.simulation.programme import Check, FatigueTest, Fleet, Look, Modifications, Programme
    from rbdo.fleet.simulation.simulate import simulate_element

__all__ = [
    "Check",
    "Corrosion",
    "Cracking",
    "Element",
    "ElementCosts",
    "Event",
    "FatigueTest",
    "Fleet",
    "Level",
    "Look",
    "Modifications",
    "PowerLawGrowth",
    "ProductionDefects",
    "Programme",
    "TabulatedExceedance",
    "TabulatedGrowth",
    "TabulatedStrength",
    "simulate_element",
]

__getattr__ = exports(
    __name__,
    {
        "cracking": [
            "Cracking",
            "PowerLawGrowth",
            "TabulatedExceedance",
            "TabulatedGrowth",
            "TabulatedStrength",
        ],
        "element": ["Corrosion", "Element", "ElementCosts", "Level", "ProductionDefects"],
        "events": ["Event"],
        "programme": ["Check", "FatigueTest", "Fleet", "Look", "Modifications", "Programme"],
        "simulate": ["simulate_element"],
    },
)
