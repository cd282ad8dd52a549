"""A Gaussian process with a Matérn 5/2 kernel and a noise term, by scikit-learn."""

import warnings

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.surrogates.families.kernel import KernelModel
from rbdo.surrogates.families.model import Settings, best_settings

# The likelihood search costs the cube of its rows, and a few hundred settle the length scales.
_TUNING_POINTS = 300
_LADDER_POINTS = 1500
# Keeps the rounding in a prediction far below a driver's tolerance.
_LEAST_NUGGET = 1e-11


def tune(points: FloatArray, values: FloatArray, detail: FloatArray) -> Settings:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

    start = ConstantKernel(1.0, (1e-2, 1e3)) * Matern(1.0 / detail, (1e-2, 15.0), nu=2.5)
    regressor = GaussianProcessRegressor(start + WhiteKernel(1e-4, (1e-9, 1.0)))
    with warnings.catch_warnings():
        # Exact data put the noise on its bound. Cross-validation, not this search, judges the fit.
        warnings.simplefilter("ignore", ConvergenceWarning)
        found = regressor.fit(points[:_TUNING_POINTS], values[:_TUNING_POINTS]).kernel_
    variance = float(found.k1.k1.constant_value)
    nugget = max(float(found.k2.noise_level) / variance, _LEAST_NUGGET)
    settings = {
        "lengths": np.atleast_1d(found.k1.k2.length_scale).tolist(),
        "variance": variance,
        "nugget": nugget,
    }
    if len(values) < 2 * _TUNING_POINTS or nugget < 1e-8:
        return settings
    # Detail that the first rows took for noise may be resolved by the rest.
    ladder = (settings | {"nugget": share * nugget} for share in (1.0, 1e-2))
    return best_settings(fit, points[:_LADDER_POINTS], values[:_LADDER_POINTS], ladder)


def fit(points: FloatArray, values: FloatArray, settings: Settings) -> KernelModel:
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import Matern

    lengths, nugget = np.array(settings["lengths"]), settings["nugget"]
    regressor = GaussianProcessRegressor(Matern(lengths, nu=2.5), alpha=nugget, optimizer=None)
    weights = regressor.fit(points, values).alpha_
    trend = np.zeros(1 + len(lengths))
    return KernelModel(points, lengths, weights, trend, True, settings["variance"], nugget)
