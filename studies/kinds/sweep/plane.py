"""The part of a sweep that one picture can show: one or two of its keys, through the best point."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbdo.arrays import FloatArray
from rbdo.studies.errors import quoted
from rbdo.studies.kinds.sweep.grid import Axis
from rbdo.studies.kinds.sweep.survey import Survey

LONGEST_LABEL = 24  # characters of a value on an axis


@dataclass(frozen=True)
class Scale:
    """A swept key laid along an axis of a picture. Numbers rise and repeats go; words keep their order."""

    axis: Axis
    places: list[int]  # in the key's list of values
    positions: FloatArray

    @classmethod
    def of(cls, axis: Axis) -> "Scale":
        if axis.numbers is None:
            return cls(axis, list(range(len(axis.values))), np.arange(len(axis.values), dtype=float))
        positions, places = np.unique(np.array(axis.numbers, dtype=float), return_index=True)
        return cls(axis, places.tolist(), positions)

    @property
    def numeric(self) -> bool:
        return self.axis.numbers is not None

    @property
    def label(self) -> str:
        unit = re.sub(r"\^2$", "²", self.axis.unit)
        return f"{self.axis.key} ({unit})" if unit else self.axis.key

    @property
    def logarithmic(self) -> bool:
        """Whether the values span a decade and are more evenly spaced in their logarithms."""
        x = self.positions
        if not self.numeric or len(x) < 3 or x[0] <= 0 or x[-1] < 10 * x[0]:
            return False
        even, even_in_log = np.diff(x), np.diff(np.log(x))
        return bool(even_in_log.min() / even_in_log.max() > even.min() / even.max())

    @property
    def edges(self) -> FloatArray:
        """The bounds of each value's share of the axis, half way to its neighbours."""
        x = np.log(self.positions) if self.logarithmic else self.positions
        middles = (x[1:] + x[:-1]) / 2
        edges = np.concatenate([[2 * x[0] - middles[0]], middles, [2 * x[-1] - middles[-1]]])
        return np.exp(edges) if self.logarithmic else edges

    def text(self, at: int) -> str:
        text = self.axis.text(self.places[at])
        if len(text) <= LONGEST_LABEL:
            return text
        return f"{self.places[at] + 1}: …{text[-LONGEST_LABEL + 4 :]}"


@dataclass(frozen=True)
class Plane:
    """`points[j, i]` is the point at the i-th value of `x` and the j-th of `y`. No `y` means one row."""

    x: Scale
    y: Scale | None
    points: NDArray[np.intp]
    best: tuple[int, int] | None  # its row and column
    held: str  # the keys that do not vary here, in words


def plane_of(survey: Survey) -> Plane | None:
    """The first two keys that vary, numbers before words, or None if nothing does."""
    grid, best = survey.grid, survey.best
    scales = {place: Scale.of(axis) for place, axis in enumerate(grid.axes)}
    varying = [place for place, scale in scales.items() if len(scale.places) > 1]
    if not varying:
        return None
    shown = sorted(varying, key=lambda place: not scales[place].numeric)[:2]
    through = grid.places(int(np.argmin(survey.status)) if best is None else best)
    at: list[Any] = list(through)
    at[shown[0]] = np.array(scales[shown[0]].places)[None, :]
    if len(shown) == 2:
        at[shown[1]] = np.array(scales[shown[1]].places)[:, None]
    points = np.asarray(np.ravel_multi_index(at, grid.shape))
    found = np.argwhere(points == (-1 if best is None else best))
    held = [
        f"{grid.axes[place].key} = {quoted(grid.axes[place].values[through[place]])}"
        for place in varying
        if place not in shown
    ]
    return Plane(
        x=scales[shown[0]],
        y=scales[shown[1]] if len(shown) == 2 else None,
        points=points,
        best=(int(found[0, 0]), int(found[0, 1])) if len(found) else None,
        held=", ".join(held),
    )
