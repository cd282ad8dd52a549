"""Tensor-product cubic B-splines of least bending energy, by SMT (its RMTB)."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.surrogates.families.model import Settings, best_settings

if TYPE_CHECKING:
    from scipy.interpolate import NdBSpline

_MAX_COEFFICIENTS = 1500
_MAX_PER_INPUT = 200


@dataclass(frozen=True, eq=False)
class SplineModel:
    """B-splines on evenly spaced knots. `coefficients` has an axis for each input."""

    coefficients: FloatArray
    degree: int

    def value(self, points: FloatArray) -> FloatArray:
        return np.asarray(self._spline(points), dtype=float)

    def value_and_gradient(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        slopes = [self._spline(points, nu=step) for step in np.eye(points.shape[1], dtype=np.int64)]
        return self.value(points), np.column_stack(slopes)

    def deviation(self, points: FloatArray) -> None:
        return None

    @cached_property
    def _spline(self) -> "NdBSpline":
        from scipy.interpolate import NdBSpline

        counts = self.coefficients.shape
        knots = tuple(np.arange(-self.degree, count + 1) / (count - self.degree) for count in counts)
        return NdBSpline(knots, self.coefficients, self.degree)


def tune(points: FloatArray, values: FloatArray, detail: FloatArray) -> Settings:
    # A cubic couples 4^d coefficients at each point, which is too slow to assemble past four inputs.
    degree = 3 if len(detail) <= 4 else 2
    most = min(len(values), _MAX_COEFFICIENTS)
    grids = sorted({_grid(detail, degree, share * most) for share in (0.15, 0.35, 0.7)})
    by_grid = ({"degree": degree, "counts": list(grid), "energy": 1e-9} for grid in grids)
    settings = best_settings(fit, points, values, by_grid)
    return best_settings(
        fit, points, values, (settings | {"energy": weight} for weight in (1e-9, 1e-6, 1e-3))
    )


def fit(points: FloatArray, values: FloatArray, settings: Settings) -> SplineModel:
    coefficients = train_spline(points, values, settings).sol_coeff.reshape(settings["counts"])
    return SplineModel(coefficients, settings["degree"])


def train_spline(points: FloatArray, values: FloatArray, settings: Settings) -> Any:
    from smt.surrogate_models.rmtb import RMTB

    model: Any = RMTB(  # type: ignore[no-untyped-call]
        xlimits=np.tile([0.0, 1.0], (points.shape[1], 1)),
        order=settings["degree"] + 1,
        num_ctrl_pts=settings["counts"],
        energy_weight=settings["energy"],
        regularization_weight=1e-12,
        approx_order=2,  # plain least squares, which SMT's first solve settles
        nonlinear_maxiter=0,
        solver="dense-lu",
        line_search="null",
        print_global=False,
    )
    model.set_training_values(np.clip(points, 0.0, 1.0), values)
    model.train()
    return model


def _grid(detail: FloatArray, degree: int, budget: float) -> tuple[int, ...]:
    """Coefficients along each input, in proportion to its detail, with a product within `budget`."""
    counts = np.full(len(detail), degree + 1)
    while True:
        finer = counts + (np.arange(len(detail)) == np.argmin(counts / detail))
        if finer.prod() > budget or finer.max() > _MAX_PER_INPUT:
            return tuple(counts.tolist())
        counts = finer
