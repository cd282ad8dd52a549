"""The limit state ln(life) − ln(cycles) of a panel, with its gradient in standard normal space."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbdo.arrays import FloatArray, IntArray
from rbdo.fracture.life_slopes import ln_lives
from rbdo.fracture.panel import (
    EXPONENT,
    INITIAL_SIZE,
    LN_INTENSITY,
    LN_SIZE,
    LOAD,
    STRESS,
    TOUGHNESS,
    Panel,
    Sections,
    SizedPanel,
)
from rbdo.fracture.samples import SAMPLE_EXPONENT, samples_of, values_at
from rbdo.reliability.distributions import Distribution

_PROBE = 1e-3  # standard deviations to each side of a corner
_GATE_SCALE = 10.0  # makes the two faces of a corner about equally steep


class LognormalCracks(NamedTuple):
    """A different initial crack for each design."""

    log_mean: FloatArray
    log_std: FloatArray

    @classmethod
    def from_moments(cls, mean: FloatArray, std: FloatArray) -> "LognormalCracks":
        variance = np.log1p((std / mean) ** 2)
        return cls(np.log(mean) - 0.5 * variance, np.sqrt(variance))


@dataclass(frozen=True, eq=False)
class LimitState:
    """A margin for `rbdo.reliability.search`, over the random inputs alone. Each row has its own design.

    Without arrest, life jumps when the load is just enough for K to reach the toughness at a peak ahead of
    a stiffener. Failing there is a mode of its own, with two faces: the crack reaches the peak in time, and
    the peak is critical. A row whose entry in `peaks` is -1 has only the first face, and no peak to stop at.
    """

    panel: Panel
    sections: Sections
    crack: Distribution | LognormalCracks
    cycles: FloatArray  # [design]
    designs: IntArray  # [row]
    peaks: IntArray  # [row]: a place on the design's curves

    @cached_property
    def axes(self) -> list[int]:
        scattered = isinstance(self.crack, LognormalCracks) or self.crack.std > 0
        return [INITIAL_SIZE] * bool(scattered) + [axis for axis in self.panel.random if axis != INITIAL_SIZE]

    def __call__(self, points: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        designs, peaks, (curves, constants) = self.designs[rows], self.peaks[rows], self.sections
        values, stretch = self._physical(points, designs)
        ceilings = np.where(peaks < 0, np.inf, curves[designs, LN_SIZE, peaks])
        ln_life, slopes = ln_life_slopes(self.panel, self.sections, designs, values, ceilings)
        in_time, gradient = ln_life - np.log(self.cycles[designs]), slopes[:, self.axes] * stretch
        if self.peaks.max() < 0:
            return in_time, gradient
        level = np.log(values[TOUGHNESS] / (constants[designs, STRESS] * values[LOAD]))
        spare = _GATE_SCALE * (level - curves[designs, LN_INTENSITY, peaks])
        signs = np.equal(self.axes, TOUGHNESS).astype(float) - np.equal(self.axes, LOAD)
        gated = (peaks >= 0) & (spare > in_time)
        return np.where(gated, spare, in_time), np.where(
            gated[:, None], _GATE_SCALE * signs * stretch, gradient
        )

    def probes(self, point: FloatArray, row: int) -> tuple[FloatArray, FloatArray]:
        """Points at a design point, and how far β moves for a unit rise in the margin at each.

        One is enough where the gradient lines up with the design point. At a corner there are two, one on
        each face, weighted so that together they do.
        """
        gradient = self(point[None], np.array([row]))[1][0]
        steepness, direction = (
            max(float(np.linalg.norm(gradient)), 1e-12),
            point / (np.linalg.norm(point) or 1.0),
        )
        sideways = (gradient - (gradient @ direction) * direction) / steepness
        if not point.any() or np.linalg.norm(sideways) < 1e-3:
            return point[None], np.array([1 / steepness])
        points = point + np.outer([_PROBE, -_PROBE], sideways / np.linalg.norm(sideways))
        faces = self(points, np.full(2, row))[1]
        return points, np.abs(np.linalg.lstsq(faces.T, direction, rcond=1e-3)[0])

    @cached_property
    def _means(self) -> list[FloatArray]:
        """Which are the values of the inputs that are fixed."""
        crack = self.panel.initial_size if isinstance(self.crack, LognormalCracks) else self.crack
        return [np.array([law.mean]) for law in (crack, *self.panel.variables[1:])]

    def _physical(self, points: FloatArray, designs: IntArray) -> tuple[list[FloatArray], FloatArray]:
        """Every input's values, and the derivative by u of the exponent, or of each other's logarithm."""
        values, stretch = list(self._means), np.empty(points.shape)
        for column, axis in enumerate(self.axes):
            u, law = points[:, column], self.crack if axis == INITIAL_SIZE else self.panel.variables[axis]
            if isinstance(law, LognormalCracks):
                stretch[:, column] = law.log_std[designs]
                values[axis] = np.exp(law.log_mean[designs] + stretch[:, column] * u)
            else:
                values[axis] = law.from_normal(u)
                stretch[:, column] = _stretch(law, axis, u, values[axis])
        return values, stretch


def ln_life_slopes(
    panel: Panel, sections: Sections, designs: IntArray, values: list[FloatArray], ceilings: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """ln(life) at physical values; its slopes by the exponent, and by each other input's logarithm."""
    samples = samples_of(panel, *values[1:])
    if len(samples) < len(designs):
        samples = np.repeat(samples, len(designs), axis=0)
    ln_initial = np.log(np.maximum(values[INITIAL_SIZE], np.full(len(designs), 1e-300)))
    ln_life, slopes = ln_lives(*sections, designs, samples, ln_initial, ceilings)
    slopes[:, EXPONENT] -= panel.growth.si_line[1] + panel.load.ln_damage(samples[:, SAMPLE_EXPONENT])[1]
    return ln_life, slopes


def _stretch(law: Distribution, axis: int, u: FloatArray, value: FloatArray) -> FloatArray:
    return law.slope(u) if axis == EXPONENT else law.slope(u) / np.maximum(value, 1e-300)


def life_scatter(sized: SizedPanel, points: FloatArray) -> FloatArray:
    """The length of the gradient of ln(life) at points[row, variable] of standard normal space."""
    panel, values = sized.panel, values_at(sized.panel, points)
    designs, ceilings = np.zeros(len(points), dtype=np.int64), np.full(len(points), np.inf)
    _, slopes = ln_life_slopes(panel, sized.section, designs, values, ceilings)
    squared = np.zeros(len(points))
    for axis in panel.random:
        squared += (
            slopes[:, axis] * _stretch(panel.variables[axis], axis, points[:, axis], values[axis])
        ) ** 2
    return np.asarray(np.minimum(np.sqrt(np.nan_to_num(squared)), 10.0))
