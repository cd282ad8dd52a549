"""Whole panel histories, simulated. An independent check on the exact method where failures are common.

Each crack is marched forward through the steps of its geometry factor. The two methods share their inputs
(tables of quantiles and of detection, and the cap on crack size) and no integration.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from rbdo.arrays import FloatArray, IntArray
from rbdo.compiled import kernel, leaf, threaded_map
from rbdo.fracture.critical import size_cap
from rbdo.fracture.panel import (
    ARREST,
    COEFFICIENT,
    EXPONENT,
    INITIAL_SIZE,
    LN_INTENSITY,
    LN_SIZE,
    LOAD,
    STRESS,
    TOUGHNESS,
    SizedPanel,
)
from rbdo.fracture.samples import LN_UNIT_RATE, SAMPLE_EXPONENT, samples_of
from rbdo.inspection.lookup import NORMAL_GRID, ln_quantiles, miss_table, missed_at, quantile_at
from rbdo.inspection.plan import Inspection, checked_times

_BLOCK, _BLOCKS_AT_ONCE = 25_000, 64  # each block of histories has its own random stream
_RATE_BY_EXPONENT = 5  # the row of the quantile table after the five inputs
_NEW_PANEL, _SAME_MATERIAL, _NEVER_FAILS = range(3)


@dataclass(frozen=True)
class SimulatedRisk:
    samples: int
    failures: IntArray  # [interval]
    replacements: IntArray  # [inspection]

    @property
    def pf(self) -> FloatArray:
        return self.failures / self.samples

    @property
    def replaced(self) -> FloatArray:
        return self.replacements / self.samples

    def bounds(self, confidence: float = 0.95) -> tuple[FloatArray, FloatArray]:
        """Clopper and Pearson's one-sided lower and upper bounds. No failures still leaves an upper one."""
        failed, sound = self.failures, self.samples - self.failures
        lower = np.where(failed > 0, betaincinv(np.maximum(failed, 1), sound + 1, 1 - confidence), 0.0)
        return lower, np.where(sound > 0, betaincinv(failed + 1, np.maximum(sound, 1), confidence), 1.0)


def simulate_risk(
    sized: SizedPanel,
    inspection: Inspection,
    times: ArrayLike,
    life: float,
    samples: int,
    *,
    seed: int = 0,
    advance: Callable[[int], object] | None = None,
) -> SimulatedRisk:
    """Count failures and replacements over `samples` histories. `advance` is told as they finish."""
    if samples < 1:
        raise ValueError("samples must be at least 1")
    ends = np.append(checked_times(times, life), life)
    panel, (curves, constants), misses = sized.panel, sized.section, miss_table(inspection)
    by_exponent = samples_of(panel, panel.growth.exponent.from_normal(NORMAL_GRID), 1.0, 1.0, 1.0)
    quantiles = np.array([*map(ln_quantiles, panel.variables), by_exponent[:, LN_UNIT_RATE]])
    quantiles[EXPONENT] = by_exponent[:, SAMPLE_EXPONENT]
    policy = ("new-panel", "same-material", "never-fails").index(inspection.replacement)

    def block(first: int) -> IntArray:
        rng, count = np.random.default_rng((seed, first // _BLOCK)), min(_BLOCK, samples - first)
        return _histories(
            rng, count, curves[0], constants[0], quantiles, misses.missed, misses.ln_threshold, ends, policy
        )

    counts = np.zeros((2, len(ends)), dtype=np.int64)
    for first in range(0, samples, _BLOCK * _BLOCKS_AT_ONCE):
        last = min(first + _BLOCK * _BLOCKS_AT_ONCE, samples)
        counts += sum(threaded_map(block, range(first, last, _BLOCK)))
        if advance:
            advance(last - first)
    return SimulatedRisk(samples, counts[0], counts[1, :-1])


@leaf
def _next_stretch(
    curves: FloatArray, step: int, ln_size: float, level: float, cap: float, arrest: bool
) -> tuple[int, float, float, float, float]:
    """From a size, the next stretch of stable growth within one step of the curves.

    It returns that step (0 if the panel has failed), the stretch's start and stop, ln(K/σ) at the start, and
    the slope of that by ln(size).
    """
    while ln_size < cap:
        while curves[LN_SIZE, step] <= ln_size:
            step += 1
        top, at_top = curves[LN_SIZE, step], curves[LN_INTENSITY, step]
        slope = (at_top - curves[LN_INTENSITY, step - 1]) / (top - curves[LN_SIZE, step - 1])
        if not arrest and step > 1 and curves[LN_INTENSITY, step - 1] >= level:
            break
        start, stop = ln_size, min(top, cap)
        if slope > 0:
            stop = min(stop, top + (level - at_top) / slope)
        elif at_top >= level:
            start = stop
        elif slope < 0:
            start = max(start, top + (level - at_top) / slope)
        if start < stop:
            return step, start, stop, at_top + slope * (start - top), slope
        if not arrest:
            break
        ln_size = top
    return 0, 0.0, 0.0, 0.0, 0.0


@kernel
def _histories(
    rng: np.random.Generator,
    count: int,
    curves: FloatArray,
    constants: FloatArray,
    quantiles: FloatArray,
    missed: FloatArray,
    ln_threshold: float,
    ends: FloatArray,
    policy: int,
) -> IntArray:
    """Failures in each interval, and replacements at its end."""
    counts = np.zeros((2, len(ends)), dtype=np.int64)
    sizes, exponents, coefficients = quantiles[INITIAL_SIZE], quantiles[EXPONENT], quantiles[COEFFICIENT]
    loads, toughnesses, unit_rates = quantiles[LOAD], quantiles[TOUGHNESS], quantiles[_RATE_BY_EXPONENT]
    arrest, ln_unit_stress = constants[ARREST] > 0, math.log(constants[STRESS])
    exponent = ln_rate = level = cap = 0.0
    for _ in range(count):
        ln_load = quantile_at(loads, rng.standard_normal())
        interval, fitted = 0, 0.0
        while interval < len(ends):  # one panel after another
            if interval == 0 or policy == _NEW_PANEL:
                u = rng.standard_normal()
                exponent, ln_stress = quantile_at(exponents, u), ln_unit_stress + ln_load
                ln_rate = quantile_at(unit_rates, u) + exponent * ln_stress + _draw(rng, coefficients)
                ln_toughness = _draw(rng, toughnesses)
                level = ln_toughness - ln_stress
                cap = size_cap(curves, constants, math.exp(ln_load), math.exp(ln_toughness))[0]
            ln_size = _draw(rng, sizes)
            if not arrest and _highest_below(curves, ln_size) >= level:
                ln_size = cap
            step, clock, outcome = 1, fitted, -1
            while outcome < 0:  # one stretch after another
                step, start, ln_size, ln_intensity, slope = _next_stretch(
                    curves, step, ln_size, level, cap, arrest
                )
                if step == 0:
                    outcome = 0
                    break
                # d ln(a)/dN starts at `speed`, and falls by a factor a^power.
                speed, power = math.exp(ln_rate + exponent * ln_intensity - start), 1 - exponent * slope
                power = power if abs(power) > 1e-9 else 1e-9
                leaves = clock + math.expm1(power * (ln_size - start)) / (power * speed)
                while interval < len(ends) - 1 and ends[interval] < leaves and outcome < 0:
                    seen = start + math.log1p(max(power * speed * (ends[interval] - clock), -1.0)) / power
                    if rng.random() >= missed_at(missed, ln_threshold, min(seen, ln_size)):
                        outcome = 1
                    else:
                        interval += 1
                if outcome < 0 and not leaves <= ends[-1]:
                    outcome = 2
                clock = leaves
            if outcome < 2:  # 0: failed, 1: replaced, 2: retired
                counts[outcome, interval] += 1
            if outcome != 1 or policy == _NEVER_FAILS:
                break
            fitted, interval = ends[interval], interval + 1
    return counts


@leaf
def _highest_below(curves: FloatArray, ln_size: float) -> float:
    highest, step = -math.inf, 1
    while step < curves.shape[1] and curves[LN_SIZE, step] <= ln_size:
        highest, step = max(highest, curves[LN_INTENSITY, step]), step + 1
    return highest


@kernel
def _draw(rng: np.random.Generator, table: FloatArray) -> float:
    return quantile_at(table, rng.standard_normal()) if table[0] < table[-1] else float(table[0])
