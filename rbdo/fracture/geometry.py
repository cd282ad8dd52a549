"""Geometry factors ψ, where K = ψ σ √(π a) and a is the crack's half-length in m."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np

from rbdo.arrays import FloatArray, Floats

if TYPE_CHECKING:
    from scipy.interpolate import PchipInterpolator


class GeometryFactor(Protocol):
    """ψ against crack half-length, for one structure."""

    def __call__(self, size: Floats) -> FloatArray: ...

    @property
    def size_range(self) -> tuple[float, float]:
        """The half-lengths between which the factor is known."""


@dataclass(frozen=True)
class InfinitePlate:
    """A centre crack far from any edge."""

    size_range = (0.0, np.inf)

    def __call__(self, size: Floats) -> FloatArray:
        return np.ones_like(size, dtype=float)


@dataclass(frozen=True)
class FiniteWidth:
    """A centre crack in a strip, by Feddersen's secant formula."""

    width: float  # m, edge to edge

    def __call__(self, size: Floats) -> FloatArray:
        share = np.minimum(np.asarray(size, dtype=float) / self.width, 0.5)
        return np.asarray(np.cos(np.pi * share) ** -0.5)

    @property
    def size_range(self) -> tuple[float, float]:
        return (0.0, 0.5 * self.width)


@dataclass(frozen=True)
class TabulatedGeometry:
    """A shape-preserving curve through given points. Outside `size_range` it keeps the end values."""

    sizes: tuple[float, ...]  # m, rising
    factors: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.sizes) < 2 or len(self.sizes) != len(self.factors):
            raise ValueError("a geometry table needs two or more sizes, and a factor for each")
        if not (self.sizes[0] >= 0 and np.all(np.diff(self.sizes) > 0)):
            raise ValueError("the sizes of a geometry table must rise, from zero or more")
        if not all(0 < factor < np.inf for factor in self.factors):
            raise ValueError("the factors of a geometry table must be positive")

    @cached_property
    def _curve(self) -> "PchipInterpolator":
        from scipy.interpolate import PchipInterpolator

        return PchipInterpolator(self.sizes, self.factors)

    def __call__(self, size: Floats) -> FloatArray:
        return np.asarray(self._curve(np.clip(size, *self.size_range)), dtype=float)

    @property
    def size_range(self) -> tuple[float, float]:
        return (self.sizes[0], self.sizes[-1])
