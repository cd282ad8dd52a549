"""The renewal quadrature on one fixed set of nodes, which makes it a smooth function of the design."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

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

# Skipped terms cannot add up to more than this share of a probability at level 0, by stage; in practice they
# make a hundredth of it. It halves with each level, so the estimate of error includes it.
_DROPPED = (0.02, 0.3)
_LARGEST_RESOLVED = 1e-3
_LEAST_BLUR, _BLUR_STRIDE = 1e-9, 6
_LEAST_BLOCK, _MOST_BLOCK = 10_000, 400_000  # samples × pairs of inspections, in one call of a kernel


class Estimate(NamedTuple):
    pf: FloatArray  # [window]
    replaced: FloatArray  # [inspection]
    standard_error: FloatArray  # [window]; zero on a grid


class _Nodes(NamedTuple):
    rule: rules.Rule
    samples: FloatArray
    load_places: FloatArray  # where each lies among the rows of `RiskQuadrature.fits`


@dataclass(frozen=True, eq=False)
class RiskQuadrature:
    """Failure and replacement probabilities of one panel, for any design and schedule.

    Windows before the first inspection are stage 0, and the rest stage 1. Each stage has its own nodes.
    """

    panel: Panel
    inspection: Inspection
    level: int
    resolved_pf: float | FloatArray = SMALLEST_PF  # of each window, or all; far smaller terms are skipped
    foci: tuple[rules.Focus | None, ...] = field(default=(None, None), repr=False)  # by stage, if sampled
    seed: int = 0
    _made: dict[int, _Nodes] = field(default_factory=dict, init=False, repr=False)
    _first: list[Any] = field(default_factory=list, init=False, repr=False)

    def __call__(self, sized: SizedPanel, times: FloatArray, ends: FloatArray) -> Estimate:
        """For inspections at `times`, and windows that run between `ends`. Each time must be an end."""
        fits = self.fits(sized, times)
        parts = self.by_replicate(sized, times, np.append(0.0, ends[:-1]), ends, fits)
        error = parts.std(axis=0, ddof=1) * np.sqrt(len(parts)) if len(parts) > 1 else np.zeros(len(ends))
        return Estimate(parts.sum(axis=0), self.replaced(fits), error)

    def replaced(self, fits: FloatArray) -> FloatArray:
        return np.asarray(self._load_weights @ fits[:, 1:])

    def resolving(self, pf: float | FloatArray) -> "RiskQuadrature":
        return replace(self, resolved_pf=np.maximum(pf, SMALLEST_PF))

    @property
    def points(self) -> int:
        """How many there are in the last stage used."""
        return len(self._made[max(self._made)].samples)

    def refocused(self, sized: SizedPanel, times: FloatArray, ends: FloatArray) -> "RiskQuadrature":
        """With its importance densities moved to where this design fails; every window counts equally."""
        fits, foci = self.fits(sized, times), list(self.foci)
        for stage, windows, resolved in self._stages(times, np.append(0.0, ends[:-1]), ends):
            shares = self._failures(sized, times, fits, stage, windows, (1 / resolved).__rmatmul__)
            points = self._nodes(stage).rule.points[:, rules.outer_axes(self.panel)]
            foci[stage] = rules.Focus.of(points, np.concatenate(shares)) or foci[stage]
        return replace(self, foci=tuple(foci))

    def fits(self, sized: SizedPanel, times: FloatArray) -> FloatArray:
        """[load, k]: the chance that a panel is fitted at the start of service, then at each inspection."""
        (materials, loads), (curves, constants) = self._bulk, sized.section
        if not len(times):
            return np.ones((len(loads), 1))
        samples = self._bulk_samples.reshape(len(materials.weights), len(loads), -1)
        blurs = _blurs(sized, self._bulk_points, materials.borrowed, on_grid=False).reshape(samples.shape[:2])
        sizes, misses, fitted = self._sizes, miss_table(self.inspection), np.append(0.0, times)
        cells, policy = self._cells, self.inspection.replacement
        generations = 1 if policy == "never-fails" else len(times)

        def of_loads(block: slice) -> FloatArray:
            own = samples[:, block].reshape(-1, samples.shape[2]).copy()
            return fits_by_load(
                curves[0], constants[0], own, materials.weights, blurs[:, block].flatten(),
                sizes, misses, fitted, cells, generations, policy == "same-material",
            )  # fmt: skip

        work = 6 * len(materials.weights) * len(times) * (len(times) + 2)
        return np.vstack(threaded_map(of_loads, _blocks(0, len(loads), work, parts=2)))

    def by_replicate(
        self, sized: SizedPanel, times: FloatArray, starts: FloatArray, ends: FloatArray, fits: FloatArray
    ) -> FloatArray:
        """[replicate, window]: each independent part's share of the chance of failing in each window."""
        columns = []
        for stage, windows, _ in self._stages(times, starts, ends):
            # An optimiser that moves a later inspection leaves the first stage as it was.
            key = [part.tobytes() for part in (*sized.section, *windows)] if stage == 0 else None
            if key and self._first and self._first[0] == key:
                columns.append(self._first[1])
                continue
            sums = self._failures(sized, times, fits, stage, windows, lambda failures: failures.sum(axis=0))
            replicates = self._nodes(stage).rule.replicates
            columns.append(np.reshape(sums, (replicates, -1, len(windows.ends))).sum(axis=1))
            if key:
                self._first[:] = key, columns[0]
        return np.hstack(columns)

    def _stages(
        self, times: FloatArray, starts: FloatArray, ends: FloatArray
    ) -> list[tuple[int, Windows, FloatArray]]:
        inspections = np.searchsorted(times, starts, side="right")
        resolved, stages = np.broadcast_to(self.resolved_pf, ends.shape), []
        for stage, own in enumerate((inspections == 0, inspections > 0)):
            if own.any():
                terms = len(self._nodes(stage).samples) * (inspections[own] + 1)
                share = _DROPPED[stage] * 2.0 ** -max(self.level, 0)
                negligible = np.minimum(resolved[own], _LARGEST_RESOLVED) * share / terms
                stages.append(
                    (stage, Windows(starts[own], ends[own], inspections[own], negligible), resolved[own])
                )
        return stages

    def _failures(
        self,
        sized: SizedPanel,
        times: FloatArray,
        fits: FloatArray,
        stage: int,
        windows: Windows,
        reduce: Callable[[FloatArray], FloatArray],
    ) -> list[FloatArray]:
        """What `reduce` makes of the weighted failures[sample, window] of each block of samples."""
        (rule, samples, places), (curves, constants) = self._nodes(stage), sized.section
        fitted = np.append(0.0, times)[: windows.inspections[-1] + 1]
        if stage == 0 or self.inspection.replacement == "never-fails":
            fits = np.eye(1, len(fitted))
        elif self.inspection.replacement == "same-material":
            fits = fits[:0]
        sizes, misses, cells = self._sizes, miss_table(self.inspection), self._cells
        gauss = rules.size_gauss(self.panel, self.level)

        def of_samples(block: slice) -> FloatArray:
            blurs = _blurs(sized, rule.points[block], rule.borrowed, on_grid=rule.replicates == 1)
            failures = weighted_failures(
                curves[0], constants[0], samples[block], rule.weights[block], blurs,
                sizes, misses, fitted, windows, fits, places[block], cells, gauss,
            )  # fmt: skip
            return reduce(failures)

        size, work = len(samples) // rule.replicates, len(windows.ends) * (len(fitted) + 2 * stage)
        firsts = range(0, len(samples), size)
        return threaded_map(
            of_samples, [block for first in firsts for block in _blocks(first, size, work, parts=12)]
        )

    def _nodes(self, stage: int) -> _Nodes:
        if stage not in self._made:
            smallest, (materials, loads) = float(np.min(self.resolved_pf)), self._bulk
            rule = rules.tail_rule(self.panel, self.level, smallest, self.foci[stage], self.seed, stage == 0)
            load = rule.points[:, LOAD] / np.sqrt(1 - materials.borrowed**2)
            places = (load - loads[0]) / (loads[1] - loads[0]) if len(loads) > 1 else load
            places = np.clip(places, 0, len(loads) - 1)
            self._made[stage] = _Nodes(rule, samples_at(self.panel, rule.points), places)
        return self._made[stage]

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
    def _sizes(self) -> FloatArray:
        return ln_quantiles(self.panel.initial_size)

    @cached_property
    def _cells(self) -> FloatArray:
        return rules.size_cells(self.panel, self.level, rough=len(miss_table(self.inspection).ln_kinks) > 0)


def _blurs(sized: SizedPanel, points: FloatArray, borrowed: float, on_grid: bool) -> FloatArray:
    if not borrowed:
        return np.zeros(len(points))
    if not on_grid:
        scatter = life_scatter(sized, points)
    else:  # neighbours on a grid are alike
        every = np.append(np.arange(0, len(points) - 1, _BLUR_STRIDE), len(points) - 1)
        scatter = np.interp(np.arange(len(points)), every, life_scatter(sized, points[every]))
    return np.asarray(np.maximum(borrowed * scatter, _LEAST_BLUR))


def _blocks(first: int, count: int, work_each: int, parts: int) -> list[slice]:
    """About so many equal parts of a range, where that leaves each a sensible amount of work."""
    work = min(max(count * work_each / parts, _LEAST_BLOCK), _MOST_BLOCK)
    step = -int(-work // work_each)
    return [slice(first + k, first + min(k + step, count)) for k in range(0, count, step)]
