"""The polynomial response surface of Kale, Haftka and Sankar: least squares, by scikit-learn."""

from dataclasses import dataclass
from math import comb

import numpy as np

from rbdo.arrays import FloatArray, IntArray
from rbdo.surrogates.families.model import Settings, best_settings, in_blocks

_MAX_DEGREE = 12
_MAX_TERMS = 500


@dataclass(frozen=True, eq=False)
class PolynomialModel:
    """A sum of monomials in coordinates that run from −1 to 1."""

    powers: IntArray  # (terms, d)
    coefficients: FloatArray

    def value(self, points: FloatArray) -> FloatArray:
        return self._sum(points, self.powers, self.coefficients)

    def value_and_gradient(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        slopes = [
            self._sum(points, np.maximum(self.powers - step, 0), 2.0 * self.coefficients * power)
            for step, power in zip(np.eye(points.shape[1], dtype=np.int64), self.powers.T, strict=True)
        ]
        return self.value(points), np.column_stack(slopes)

    def deviation(self, points: FloatArray) -> None:
        return None

    @staticmethod
    def _sum(points: FloatArray, powers: IntArray, coefficients: FloatArray) -> FloatArray:
        sums = []
        for block in in_blocks(2.0 * points - 1.0, len(powers)):
            terms = np.tile(coefficients, (len(block), 1))
            for coordinate, power in zip(block.T, powers.T, strict=True):
                terms *= np.vander(coordinate, power.max() + 1, increasing=True)[:, power]
            sums.append(terms.sum(axis=1))
        return np.concatenate(sums)


def tune(points: FloatArray, values: FloatArray, detail: FloatArray) -> Settings:
    count, dimensions = points.shape
    most_terms = min(_MAX_TERMS, count / 2)
    degrees = [1] + [k for k in range(2, _MAX_DEGREE + 1) if comb(k + dimensions, k) <= most_terms]
    return best_settings(fit, points, values, ({"degree": degree} for degree in degrees))


def fit(points: FloatArray, values: FloatArray, settings: Settings) -> PolynomialModel:
    from sklearn.linear_model import LinearRegression
    from sklearn.preprocessing import PolynomialFeatures

    monomials = PolynomialFeatures(settings["degree"]).fit(points)
    # An input with k levels says nothing about its k-th power, which would swing freely between them.
    levels = np.array([len(np.unique(column)) for column in points.T])
    known = (monomials.powers_ < levels).all(axis=1)
    terms = monomials.transform(2.0 * points - 1.0)[:, known]
    regression = LinearRegression(fit_intercept=False).fit(terms, values)
    return PolynomialModel(monomials.powers_[known].astype(np.int64), regression.coef_)
