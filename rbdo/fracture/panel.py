"""A cracked panel, its uncertain inputs, and the two dimensions that a designer chooses."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from rbdo.arrays import FloatArray, Floats
from rbdo.fracture.geometry import GeometryFactor, InfinitePlate
from rbdo.fracture.growth import GrowthLaw
from rbdo.fracture.loading import Loading
from rbdo.fracture.stiffeners import Stiffeners
from rbdo.reliability.distributions import Distribution

SMALLEST_SIZE = 1e-7  # m; ψ is constant below it

# The order of the uncertain inputs in every array of them.
VARIABLES = ("initial_size", "exponent", "coefficient", "load", "toughness")
INITIAL_SIZE, EXPONENT, COEFFICIENT, LOAD, TOUGHNESS = range(len(VARIABLES))


class Design(NamedTuple):
    skin_thickness: float  # m
    stiffener_area: float = 0.0  # m², of one stiffener


class Curves(NamedTuple):
    psi: FloatArray  # [size]
    stiffener_stress: FloatArray  # [size, stiffener]: over the remote stress, from the crack centre outward


class PanelGeometry(Protocol):
    """The geometry factor of every design of one panel: a direct calculation, or a surface trained on it."""

    @property
    def sizes(self) -> FloatArray:
        """Rising half-lengths, from `SMALLEST_SIZE`, between which ψ is close to a power law.

        A crack that reaches the last one has failed the panel.
        """

    def curves(self, design: Design, sizes: FloatArray | None = None) -> Curves:
        """The curves at the given half-lengths, or at `self.sizes`."""

    def slopes(self, design: Design, sizes: FloatArray | None = None) -> tuple[Curves, Curves]:
        """Their derivatives by skin thickness and by stiffener area."""


@dataclass(frozen=True)
class FixedGeometry:
    """A geometry factor that does not change with the design."""

    factor: GeometryFactor
    width: float  # m

    @cached_property
    def sizes(self) -> FloatArray:
        largest = min(
            0.4995 * self.width, self.factor.size_range[1]
        )  # short of the edge, where ψ is infinite
        if isinstance(self.factor, InfinitePlate):
            return np.array([SMALLEST_SIZE, largest])
        # Keep the points of a fine grid that are needed to follow ln ψ to about 1e-4.
        fine = np.geomspace(SMALLEST_SIZE, largest, 20_000)
        bend = np.cumsum(np.sqrt(np.abs(np.diff(np.log(self.factor(fine)), 2))))
        steps = np.floor(bend / max(0.025, bend[-1] / 600) + np.arange(len(bend)) / 2000)
        return np.asarray(fine[np.r_[0, 1 + np.flatnonzero(np.diff(steps)), len(fine) - 1]])

    def curves(self, design: Design, sizes: FloatArray | None = None) -> Curves:
        psi = self.factor(self.sizes if sizes is None else sizes)
        return Curves(psi, np.empty((len(psi), 0)))

    def slopes(self, design: Design, sizes: FloatArray | None = None) -> tuple[Curves, Curves]:
        count = len(self.sizes if sizes is None else sizes)
        flat = Curves(np.zeros(count), np.empty((count, 0)))
        return flat, flat


@dataclass(frozen=True)
class Panel:
    """Everything about a panel except its design. SI units."""

    width: float  # along the crack
    length: float
    density: float
    yield_stress: float
    toughness: Distribution
    growth: GrowthLaw
    load: Loading
    initial_size: Distribution  # half-length of the crack that every new panel has
    geometry: PanelGeometry
    stiffeners: Stiffeners | None = None

    @property
    def variables(self) -> tuple[Distribution, ...]:
        """The uncertain inputs, in the order of `VARIABLES`."""
        growth = self.growth
        return (self.initial_size, growth.exponent, growth.coefficient, self.load.magnitude, self.toughness)

    @cached_property
    def random(self) -> tuple[int, ...]:
        """Which of `variables` have any scatter."""
        return tuple(index for index, variable in enumerate(self.variables) if variable.std > 0)

    def with_variable(self, index: int, variable: Distribution) -> "Panel":
        size, exponent, coefficient, load, toughness = (
            variable if place == index else other for place, other in enumerate(self.variables)
        )
        return replace(
            self,
            initial_size=size,
            growth=replace(self.growth, exponent=exponent, coefficient=coefficient),
            load=replace(self.load, magnitude=load),
            toughness=toughness,
        )

    def section_area(self, skin_thickness: Floats, stiffener_area: Floats) -> Floats:
        """Of the skin and all the stiffeners, in m²."""
        return (
            skin_thickness * self.width + (self.stiffeners.count if self.stiffeners else 0) * stiffener_area
        )

    def stress_per_load(self, skin_thickness: Floats, stiffener_area: Floats) -> Floats:
        """Remote stress across the crack for a unit magnitude of load (Kale et al., Eq. 4)."""
        return self.load.line_load * self.width / self.section_area(skin_thickness, stiffener_area)

    def sized(self, design: Design) -> "SizedPanel":
        curves = self.geometry.curves(design)
        return SizedPanel(self, design, curves.psi, curves.stiffener_stress.max(axis=1, initial=0.0))


@dataclass(frozen=True, eq=False)
class SizedPanel:
    """A panel with its design chosen, and its curves at `panel.geometry.sizes`."""

    panel: Panel
    design: Design
    psi: FloatArray
    stiffener_stress: FloatArray  # of the most loaded stiffener, over the remote stress

    @cached_property
    def section(self) -> "Sections":
        thickness, area = np.array([self.design]).T
        return sections(self.panel, thickness, area, self.psi[None], self.stiffener_stress[None])


# Rows of `Sections.curves`, and columns of `Sections.constants`.
LN_SIZE, LN_INTENSITY, STIFFENER_STRESS = range(3)
STRESS, TRANSVERSE_STRESS, NET_SIZE, NET_SIZE_SLOPE, YIELD_STRESS, ARREST = range(6)


class Sections(NamedTuple):
    """One or more designs, as the compiled kernels read them. Stresses are for a unit magnitude of load."""

    curves: FloatArray  # [design, row, size]; ln(K/σ) is a straight line in ln(size) between the sizes
    constants: FloatArray  # [design, column]


def sections(
    panel: Panel, thickness: FloatArray, area: FloatArray, psi: FloatArray, stiffener_stress: FloatArray
) -> Sections:
    """Gather what sets critical size and life (Kale et al., Eqs. 2, 4, 5 and 7) for an array of designs."""
    sizes, load, stiffeners = panel.geometry.sizes, panel.load, panel.stiffeners
    curves = np.empty((len(thickness), 3, len(sizes)))
    curves[:, LN_SIZE] = np.log(sizes)
    curves[:, LN_INTENSITY] = np.log(psi * np.sqrt(np.pi * sizes))
    curves[:, STIFFENER_STRESS] = np.maximum.accumulate(stiffener_stress, axis=1)
    constants = np.empty((len(thickness), 6))
    constants[:, STRESS] = panel.stress_per_load(thickness, area)
    constants[:, TRANSVERSE_STRESS] = load.transverse_share * load.line_load / thickness
    constants[:, NET_SIZE] = 0.5 * (panel.width + (stiffeners.intact if stiffeners else 0) * area / thickness)
    constants[:, NET_SIZE_SLOPE] = 0.5 * load.line_load * panel.width / (panel.yield_stress * thickness)
    constants[:, YIELD_STRESS] = panel.yield_stress
    constants[:, ARREST] = stiffeners is not None and stiffeners.crack_arrest
    return Sections(curves, constants)
