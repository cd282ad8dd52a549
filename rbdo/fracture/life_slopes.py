"""ln(fatigue life) with its analytic gradient, for design-point searches. Compiled."""

import math

import numpy as np

from rbdo.arrays import FloatArray, IntArray
from rbdo.compiled import kernel, leaf
from rbdo.fracture.critical import END, END_BY_LOAD, END_BY_TOUGHNESS, START, START_BY_TOUGHNESS, stable_spans
from rbdo.fracture.life_curve import (
    INTEGRAND,
    MADE_FOR,
    POWER,
    fill_curve,
    measure_spans,
    reserve_at,
    step_holding,
    step_integral,
    workspace,
)
from rbdo.fracture.panel import (
    COEFFICIENT,
    EXPONENT,
    INITIAL_SIZE,
    LN_INTENSITY,
    LN_SIZE,
    LOAD,
    STRESS,
    TOUGHNESS,
)
from rbdo.fracture.samples import LN_UNIT_RATE, SAMPLE_EXPONENT, SAMPLE_LOAD, SAMPLE_TOUGHNESS

# Within this of the critical ln(size), ln(life) continues as a straight line, so a search can cross it.
_NEAR_CRITICAL = 1e-5


@leaf
def _integrand_at(life: FloatArray, ln_size: float) -> float:
    k = step_holding(life, ln_size)
    return float(life[INTEGRAND, k] * math.exp(life[POWER, k] * (ln_size - life[LN_SIZE, k])))


@leaf
def _intensity_moment(life: FloatArray, start: float, end: float) -> float:
    """∫ ln(k) × integrand between two sizes, which is minus the integral's derivative by the exponent."""
    total, k = 0.0, step_holding(life, end)
    while True:
        top = min(end, life[LN_SIZE, k])
        bottom = start if k == 1 else max(start, life[LN_SIZE, k - 1])
        slope = (life[LN_INTENSITY, k] - life[LN_INTENSITY, k - 1]) / (
            life[LN_SIZE, k] - life[LN_SIZE, k - 1]
        )
        power, length, below = life[POWER, k], top - bottom, life[LN_SIZE, k] - top
        integrand = life[INTEGRAND, k] * (math.exp(-power * below) if below else 1.0)
        x = power * length
        if abs(x) < 0.02:
            centroid = length * (0.5 - x / 12 + x**3 / 720)
        else:
            centroid = 1 / power - length / math.expm1(x)
        total += (life[LN_INTENSITY, k] - slope * (below + centroid)) * step_integral(
            integrand, power, length
        )
        if bottom <= start:
            return float(total)
        k -= 1


@leaf
def _add_reserve_slopes(
    life: FloatArray, spans: FloatArray, count: int, initial: float, slopes: FloatArray
) -> None:
    for span in range(count):
        start, end = spans[span, START], spans[span, END]
        if initial >= end:
            continue
        at_end = _integrand_at(life, end)
        slopes[LOAD] += at_end * spans[span, END_BY_LOAD]
        slopes[TOUGHNESS] += at_end * spans[span, END_BY_TOUGHNESS]
        if initial >= start:
            slopes[INITIAL_SIZE] = -_integrand_at(life, initial)
        else:
            lost = _integrand_at(life, start) * spans[span, START_BY_TOUGHNESS]
            slopes[LOAD] += lost
            slopes[TOUGHNESS] -= lost
        slopes[EXPONENT] -= _intensity_moment(life, max(initial, start), end)


@kernel
def ln_lives(
    curves: FloatArray,
    constants: FloatArray,
    designs: IntArray,
    samples: FloatArray,
    ln_initial: FloatArray,
    ceilings: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """ln(life) over the stable sizes under each ceiling, as with arrest, and its slopes.

    The slopes are by ln(initial size), the exponent (at a fixed unit rate), ln(unit rate), ln(load) and
    ln(toughness).
    """
    values, gradient = np.empty(len(samples)), np.zeros((len(samples), 5))
    life, spans = workspace(curves[0])
    for row in range(len(samples)):
        design, initial, slopes = designs[row], ln_initial[row], gradient[row]
        exponent, load = samples[row, SAMPLE_EXPONENT], samples[row, SAMPLE_LOAD]
        toughness = samples[row, SAMPLE_TOUGHNESS]
        if not math.isfinite(initial + exponent + load + toughness):
            values[row] = life[MADE_FOR, 0] = math.nan
            continue
        if life[MADE_FOR, 0] != exponent or design != designs[row - 1]:
            fill_curve(curves[design], exponent, life)
        count = stable_spans(curves[design], constants[design], load, toughness, True, ceilings[row], spans)
        measure_spans(life, spans, count)
        overshoot = max(initial - spans[count - 1, END] + _NEAR_CRITICAL, 0.0)
        reserve = reserve_at(life, spans, count, initial - overshoot)
        _add_reserve_slopes(life, spans, count, initial - overshoot, slopes)
        ln_stress = math.log(constants[design, STRESS] * load)
        for index in range(5):
            slopes[index] /= reserve
        slopes[EXPONENT] -= ln_stress
        slopes[COEFFICIENT] = -1.0
        slopes[LOAD] -= exponent
        ln_rate = samples[row, LN_UNIT_RATE] + exponent * ln_stress
        values[row] = math.log(reserve) - ln_rate - overshoot / _NEAR_CRITICAL
    return values, gradient
