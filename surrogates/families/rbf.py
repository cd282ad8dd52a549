"""Gaussian radial basis functions on a linear trend, by SMT."""

from typing import Any

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.surrogates.families.kernel import KernelModel
from rbdo.surrogates.families.model import Settings, best_settings

_TUNING_POINTS = 800


def tune(points: FloatArray, values: FloatArray, detail: FloatArray) -> Settings:
    points, values = points[:_TUNING_POINTS], values[:_TUNING_POINTS]
    widths = 3.0 * 0.65 ** np.arange(11)
    by_width = ({"lengths": (width / detail).tolist(), "nugget": 1e-8} for width in widths)
    settings = best_settings(fit, points, values, by_width)
    by_nugget = (settings | {"nugget": nugget} for nugget in (1e-10, 1e-8, 1e-6, 1e-4, 1e-2))
    return best_settings(fit, points, values, by_nugget)


def fit(points: FloatArray, values: FloatArray, settings: Settings) -> KernelModel:
    solution = train_rbf(points, values, settings).sol.ravel()
    count = len(points)
    return KernelModel(
        points, np.array(settings["lengths"]), solution[:count], solution[count:], matern=False
    )


def train_rbf(points: FloatArray, values: FloatArray, settings: Settings) -> Any:
    from smt.surrogate_models.rbf import RBF

    model: Any = RBF(  # type: ignore[no-untyped-call]
        d0=settings["lengths"], poly_degree=1, reg=settings["nugget"], print_global=False
    )
    model.set_training_values(points, values)
    model.train()
    return model
