"""The sampling density for importance sampling: unit normals at several centres, and one wide normal."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from rbdo.arrays import FloatArray

_WIDE_SHARE = 0.1  # of the samples; they bound the weights, and can find what the centres miss
_EVEN_SHARE = 0.2  # of the rest is shared equally, so that no centre is ever given up


@dataclass(frozen=True)
class Mixture:
    centres: FloatArray  # (components, variables), in standard normal space
    shares: FloatArray  # what each centre is thought to hold of the probability

    @classmethod
    def around(cls, centres: FloatArray) -> "Mixture":
        return cls(centres, softmax(-0.5 * np.sum(centres**2, axis=1)))

    @property
    def _weights(self) -> FloatArray:
        narrow = (1 - _EVEN_SHARE) * self.shares + _EVEN_SHARE / len(self.shares)
        return np.append((1 - _WIDE_SHARE) * narrow, _WIDE_SHARE)

    @property
    def _width(self) -> float:
        """The scatter whose typical radius is that of the samples around the main centres."""
        return math.sqrt(1 + self.shares @ np.sum(self.centres**2, axis=1) / self.centres.shape[1])

    def draw(self, rng: np.random.Generator, count: int) -> FloatArray:
        chosen = rng.choice(len(self.centres) + 1, count, p=self._weights)
        points = rng.standard_normal((count, self.centres.shape[1]))
        wide = chosen == len(self.centres)
        points[wide] *= self._width
        points[~wide] += self.centres[chosen[~wide]]
        return points

    def _log_terms(self, points: FloatArray) -> FloatArray:
        """ln(weight × component density / standard normal density), a column for each component."""
        narrow = points @ self.centres.T - 0.5 * np.sum(self.centres**2, axis=1)
        width = self._width
        wide = 0.5 * np.sum(points**2, axis=1) * (1 - width**-2) - points.shape[1] * math.log(width)
        return np.asarray(np.column_stack([narrow, wide]) + np.log(self._weights))

    def likelihood_ratio(self, points: FloatArray) -> FloatArray:
        """The standard normal density over this one."""
        terms = self._log_terms(points)
        top = terms.max(axis=1)
        return np.asarray(np.exp(-top) / np.exp(terms - top[:, None]).sum(axis=1))

    def refitted(self, failures: FloatArray) -> "Mixture":
        """One cross-entropy step towards the failure region, from failing samples of this density.

        A centre moves only as far as its effective sample supports: noise in each of many coordinates would
        cost more than the move gains.
        """
        ratios = self.likelihood_ratio(failures)
        if not ratios.sum() > 0:
            return self
        masses = softmax(self._log_terms(failures)[:, :-1], axis=1) * (ratios / ratios.sum())[:, None]
        totals = np.maximum(masses.sum(axis=0), 1e-300)
        masses /= totals
        effective = 1 / np.maximum(np.sum(masses**2, axis=0), 1 / len(failures))
        moves = masses.T @ failures - self.centres * masses.sum(axis=0)[:, None]
        noise = (failures.shape[1] + 2) / effective
        trust = np.maximum(0.0, 1 - noise / np.maximum(np.sum(moves**2, axis=1), 1e-300)) * (effective > 10)
        return Mixture(self.centres + trust[:, None] * moves, totals / totals.sum())
