"""Universal kriging with a linear trend and a Gaussian correlation, by SMT."""

import warnings
from typing import Any

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.surrogates.families.kernel import KernelModel
from rbdo.surrogates.families.model import Settings, best_settings

_TUNING_POINTS = 200
_TUNING_NUGGET = 1e-7
_LADDER_POINTS = 600


def tune(points: FloatArray, values: FloatArray, detail: FloatArray) -> Settings:
    # One Cobyla search is twenty times as fast as SMT's default of ten TNC searches, and about as good.
    model = train_kriging(
        points[:_TUNING_POINTS],
        values[:_TUNING_POINTS],
        theta0=np.minimum(0.1 * detail**2, 100.0),
        hyper_opt="Cobyla",
        nugget=_TUNING_NUGGET,
    )
    lengths = (model.X_scale / np.sqrt(model.optimal_theta)).tolist()
    ladder = ({"lengths": lengths, "nugget": nugget} for nugget in (1e-9, 1e-7, 1e-5, 1e-3, 1e-1))
    return best_settings(fit, points[:_LADDER_POINTS], values[:_LADDER_POINTS], ladder)


def fit(points: FloatArray, values: FloatArray, settings: Settings) -> KernelModel:
    theta = (points.std(axis=0, ddof=1) / settings["lengths"]) ** 2
    return export(train_kriging(points, values, theta0=theta, hyper_opt="NoOp", nugget=settings["nugget"]))


def train_kriging(points: FloatArray, values: FloatArray, **options: Any) -> Any:
    from smt.surrogate_models import KRG

    bounds = [min(1e-6, 0.5 * options["theta0"].min()), max(1e3, 2.0 * options["theta0"].max())]
    model: Any = KRG(  # type: ignore[no-untyped-call]
        poly="linear", corr="squar_exp", n_start=1, theta_bounds=bounds, print_global=False, **options
    )
    model.set_training_values(points, values)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about conditioning on the way; cross-validation judges the fit
        model.train()
    return model


def export(model: Any) -> KernelModel:
    """SMT's standardised model in the coordinates that it was given."""
    solution, scale = model.optimal_par, float(model.y_std[0])
    coefficients = scale * solution["beta"].ravel()
    slopes = coefficients[1:] / model.X_scale
    constant = model.y_mean[0] + coefficients[0] - np.sum(slopes * model.X_offset)
    return KernelModel(
        centres=model.training_points[None][0][0],
        lengths=model.X_scale / np.sqrt(model.optimal_theta),
        weights=scale * solution["gamma"].ravel(),
        trend=np.append(constant, slopes),
        matern=False,
        variance=max(float(np.ravel(solution["sigma2"])[0]), 1e-30),
        nugget=model.options["nugget"],
        trend_fitted=True,
    )
