"""The renewal quadrature on one fixed set of nodes, which makes it a smooth function of the design."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.compiled import threaded_map
from rbdo.fracture.panel import LOAD, Panel, SizedPanel
from rbdo.fracture.samples import samples_at
from rbdo.inspection.exact import rules
from rbdo.inspection.exact.failures import Windows, weighted_failures
from rbdo.inspection.exact.renewals import fits_by_load
from rbdo.inspection.limit_state import life_scatter
from rbdo.inspection.lookup import ln_quantiles, miss_table
from rbdo.inspection.plan import Inspection

SMALLEST_PF = 1e-12  # the relative tolerance holds down to this; below it, the same absolute error does

_DROPPED = 1e-3  # of a probability, at the very most, is lost by skipping negligible samples
_BLOCK_WORK = 200_000  # samples × pairs of inspections in one call of a kernel
_LEAST_BLUR = 1e-9


class Estimate(NamedTuple):
    pf: FloatArray  # [window]
    replaced: FloatArray  # [inspection]
    standard_error: FloatArray  # [window]; zero on a grid


@dataclass(frozen=True, eq=False)
class RiskQuadrature:
    """Failure and replacement probabilities of one panel, for any design and schedule."""

    panel: Panel
    inspection: Inspection
    level: int
    resolved_pf: float | FloatArray = (
        SMALLEST_PF  # for each window or all: work is saved on what is far smaller
    )
    centres: FloatArray | None = field(default=None, repr=False)  # of the importance density, if sampled
    seed: int = 0

    def __call__(self, sized: SizedPanel, times: FloatArray, ends: FloatArray) -> Estimate:
        """For inspections at `times`, and windows that run between `ends`. Each time must be an end."""
        fits = self.fits(sized, times)
        starts = np.append(0.0, ends[:-1])
        parts = self.by_replicate(sized, times, starts, ends, fits)
        error = parts.std(axis=0, ddof=1) * np.sqrt(len(parts)) if len(parts) > 1 else np.zeros(len(ends))
        return Estimate(parts.sum(axis=0), (self._load_weights @ fits)[1:], error)

    def resolving(self, pf: float | FloatArray) -> "RiskQuadrature":
        return replace(self, resolved_pf=np.maximum(pf, SMALLEST_PF))

    def fits(self, sized: SizedPanel, times: FloatArray) -> FloatArray:
        """[load, k]: the chance that a panel is fitted at the start of service, then at each inspection."""
        if not len(times):
            return np.ones((len(self._bulk[1]), 1))
        (materials, loads), (curves, constants) = self._bulk, sized.section
        samples = self._bulk_samples.reshape(len(materials.weights), len(loads), -1)
        blurs = self._blurs(sized, self._bulk_points, materials.borrowed).reshape(samples.shape[:2])
        generations = 1 if self.inspection.replacement == "never-fails" else len(times)

        def of_loads(block: slice) -> FloatArray:
            return fits_by_load(
                curves[0],
                constants[0],
                np.ascontiguousarray(samples[:, block]).reshape(-1, samples.shape[2]),
                materials.weights,
                blurs[:, block].ravel(),
                self._sizes,
                miss_table(self.inspection),
                np.append(0.0, times),
                self._cells,
                generations,
                self.inspection.replacement == "same-material",
            )

        step = max(1, _BLOCK_WORK // (4 * len(materials.weights) * len(times) ** 2))
        return np.vstack(threaded_map(of_loads, [slice(k, k + step) for k in range(0, len(loads), step)]))

    def by_replicate(
        self, sized: SizedPanel, times: FloatArray, starts: FloatArray, ends: FloatArray, fits: FloatArray
    ) -> FloatArray:
        """[replicate, window]: each independent part's share of the chance of failing in each window."""
        sums = self._failures(sized, times, starts, ends, fits, None)
        return np.asarray(np.reshape(sums, (self.rule.replicates, -1, len(ends))).sum(axis=1))

    def shares(self, sized: SizedPanel, times: FloatArray, ends: FloatArray, pf: FloatArray) -> FloatArray:
        """How much each of the rule's points adds to the windows' probabilities, each relative to `pf`."""
        starts = np.append(0.0, ends[:-1])
        return np.concatenate(self._failures(sized, times, starts, ends, self.fits(sized, times), 1 / pf))

    def _failures(
        self,
        sized: SizedPanel,
        times: FloatArray,
        starts: FloatArray,
        ends: FloatArray,
        fits: FloatArray,
        window_weights: FloatArray | None,
    ) -> list[FloatArray]:
        """Block by block: the sum over samples for each window, or a weighted sum over windows for each sample."""
        rule, (curves, constants) = self.rule, sized.section
        negligible = (
            np.broadcast_to(self.resolved_pf, ends.shape) * _DROPPED / len(rule.weights) / (len(times) + 1)
        )
        windows = Windows(starts, ends, np.searchsorted(times, starts, side="right"), negligible)
        if self.inspection.replacement == "never-fails":
            fits = np.eye(1, len(times) + 1)
        elif self.inspection.replacement == "same-material" and len(times):
            fits = fits[:0]

        def of_samples(block: slice) -> FloatArray:
            failures = weighted_failures(
                curves[0],
                constants[0],
                self._samples[block],
                rule.weights[block],
                self._blurs(sized, rule.points[block], rule.borrowed),
                self._sizes,
                miss_table(self.inspection),
                np.append(0.0, times),
                windows,
                fits,
                self._load_places[block],
                self._cells,
                self._gauss,
            )
            return np.asarray(failures.sum(axis=0) if window_weights is None else failures @ window_weights)

        part = len(rule.weights) // rule.replicates
        step = max(16, _BLOCK_WORK // (len(ends) * (len(times) + 4)))
        firsts = [
            (first, first + k) for first in range(0, len(rule.weights), part) for k in range(0, part, step)
        ]
        blocks = [slice(start, min(start + step, first + part)) for first, start in firsts]
        return threaded_map(of_samples, blocks)

    def _blurs(self, sized: SizedPanel, points: FloatArray, borrowed: float) -> FloatArray:
        if not borrowed:
            return np.zeros(len(points))
        return np.asarray(np.maximum(borrowed * life_scatter(sized, points), _LEAST_BLUR))

    @cached_property
    def rule(self) -> rules.Rule:
        return rules.tail_rule(
            self.panel, self.level, float(np.min(self.resolved_pf)), self.centres, self.seed
        )

    @cached_property
    def _samples(self) -> FloatArray:
        return samples_at(self.panel, self.rule.points)

    @cached_property
    def _bulk(self) -> tuple[rules.Rule, FloatArray]:
        return rules.bulk_rule(self.panel, self.level, self.seed)

    @cached_property
    def _bulk_points(self) -> FloatArray:
        materials, loads = self._bulk
        points = np.repeat(materials.points, len(loads), axis=0)
        points[:, LOAD] = np.tile(loads, len(materials.points)) * np.sqrt(1 - materials.borrowed**2)
        return points

    @cached_property
    def _bulk_samples(self) -> FloatArray:
        return samples_at(self.panel, self._bulk_points)

    @cached_property
    def _load_weights(self) -> FloatArray:
        weights = np.exp(-0.5 * self._bulk[1] ** 2)
        return np.asarray(weights / weights.sum())

    @cached_property
    def _load_places(self) -> FloatArray:
        """Where each of the rule's points lies among the rows of `fits`."""
        materials, loads = self._bulk
        scaled = self.rule.points[:, LOAD] / np.sqrt(1 - materials.borrowed**2)
        return np.asarray(np.interp(scaled, loads, np.arange(float(len(loads)))))

    @cached_property
    def _sizes(self) -> FloatArray:
        return ln_quantiles(self.panel.initial_size)

    @cached_property
    def _cells(self) -> FloatArray:
        return rules.size_cells(self.panel, self.level, rough=len(miss_table(self.inspection).ln_kinks) > 0)

    @cached_property
    def _gauss(self) -> FloatArray:
        return rules.gauss_rule(min(4 + (self.level + 1) // 2, 12))
