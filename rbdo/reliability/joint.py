"""Named random variables together, and their map from independent standard normal space."""

from collections.abc import Mapping

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.reliability.families import Fixed
from rbdo.reliability.marginal import floats
from rbdo.reliability.nataf import Correlation, correlation_matrix, normal_correlation
from rbdo.reliability.scipy_laws import as_distribution

Variables = Mapping[str, object]
"""By name: one of our distributions, a continuous `scipy.stats` one, or a plain number."""

MOST_VARIABLES = 1000


class JointDistribution:
    """Arrays have a row for each point and a column for each of `names`. Fixed variables have no column."""

    def __init__(self, variables: Variables, correlation: Correlation | None = None):
        if not (isinstance(variables, Mapping) and all(isinstance(name, str) for name in variables)):
            raise TypeError('variables must map names to distributions, as in {"r": Normal(4, 1)}.')
        if len(variables) > MOST_VARIABLES:
            raise ValueError(f"There are {len(variables)} variables; the limit is {MOST_VARIABLES}.")
        self.variables = {name: as_distribution(name, variable) for name, variable in variables.items()}
        self.correlation = correlation
        self.fixed = {name: law.value for name, law in self.variables.items() if isinstance(law, Fixed)}
        self.names = [name for name in self.variables if name not in self.fixed]
        self.laws = [self.variables[name] for name in self.names]
        self.size = len(self.names)
        if not self.size:
            raise ValueError("At least one variable must be random.")
        self._factor = None if correlation is None else self._cholesky(correlation)

    def _cholesky(self, correlation: Correlation) -> FloatArray:
        normal = normal_correlation(self.variables, correlation_matrix(list(self.variables), correlation))
        random = [name not in self.fixed for name in self.variables]
        try:
            return np.linalg.cholesky(normal[np.ix_(random, random)]).astype(np.float64)
        except np.linalg.LinAlgError:
            raise ValueError(
                "These correlations contradict one another: their matrix is not positive definite."
            ) from None

    def scores(self, u: FloatArray) -> FloatArray:
        """Each variable's own normal score; these are correlated."""
        return u if self._factor is None else u @ self._factor.T

    def to_physical(self, u: FloatArray) -> FloatArray:
        scores = self.scores(u)
        x = np.empty(u.shape, order="F")
        for column, law in enumerate(self.laws):
            x[:, column] = law.from_normal(scores[:, column])
        return x

    def to_normal(self, x: FloatArray) -> FloatArray:
        scores = np.stack([law.to_normal(x[:, column]) for column, law in enumerate(self.laws)])
        return floats(scores if self._factor is None else np.linalg.solve(self._factor, scores)).T

    def slopes(self, u: FloatArray) -> FloatArray:
        """The rate of each variable with its own normal score."""
        scores = self.scores(u)
        return np.column_stack([law.slope(scores[:, column]) for column, law in enumerate(self.laws)])

    def normal_gradient(self, u: FloatArray, physical_gradient: FloatArray) -> FloatArray:
        by_scores = physical_gradient * self.slopes(u)
        return by_scores if self._factor is None else by_scores @ self._factor

    def score_gradient(self, normal_gradient: FloatArray) -> FloatArray:
        """One gradient, by the variables' own scores, where their order does not matter."""
        if self._factor is None:
            return normal_gradient
        return np.linalg.solve(self._factor.T, normal_gradient).astype(np.float64)

    def named(self, u: FloatArray) -> dict[str, float]:
        """One point in physical units, with the fixed variables."""
        values = dict(zip(self.names, self.to_physical(u[None])[0].tolist(), strict=True)) | self.fixed
        return {name: values[name] for name in self.variables}
