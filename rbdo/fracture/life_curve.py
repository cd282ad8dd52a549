"""The cumulative Paris integral for one exponent, and look-ups on it in both directions. Compiled.

With k = K/σ, a crack takes ∫ da / k^m / rate cycles to grow, where rate = D σ^m. The integral is called
the *reserve* here. One curve of it serves every load and coefficient, which only rescale time. k is a power
law between the curve's sizes, so each step has a closed form, and a plain panel needs a single step.
"""

import math

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.compiled import kernel, leaf
from rbdo.fracture.critical import AT_END, AT_START, BEYOND, END, START, empty_spans, stable_spans
from rbdo.fracture.panel import ARREST, LN_INTENSITY, LN_SIZE, STRESS
from rbdo.fracture.samples import LN_UNIT_RATE, SAMPLE_EXPONENT, SAMPLE_LOAD, SAMPLE_TOUGHNESS

# Rows of a life curve after LN_SIZE and LN_INTENSITY: a/k^m; its power of a on the step that ends here;
# the integral from here to the last size; and, in its first place, the exponent that the curve is for.
INTEGRAND, POWER, REMAINING, MADE_FOR = range(2, 6)


@kernel
def workspace(curves: FloatArray) -> tuple[FloatArray, FloatArray]:
    """An unfilled life curve and spans, for `follow`."""
    life = np.empty((MADE_FOR + 1, curves.shape[1]))
    life[MADE_FOR, 0] = math.nan
    return life, empty_spans(curves)


@leaf
def step_integral(integrand: float, power: float, length: float) -> float:
    """Over `length` of ln(size), up to a point where the integrand is given. Smooth through power 0."""
    x = power * length
    if abs(x) < 0.02:
        return integrand * length * (1 - x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5 * (1 - x / 6)))))
    return integrand * (1 - math.exp(-x)) / power


@leaf
def fill_curve(curves: FloatArray, exponent: float, life: FloatArray) -> None:
    last = curves.shape[1] - 1
    for k in range(last + 1):
        life[LN_SIZE, k], life[LN_INTENSITY, k] = curves[LN_SIZE, k], curves[LN_INTENSITY, k]
        life[INTEGRAND, k] = math.exp(curves[LN_SIZE, k] - exponent * curves[LN_INTENSITY, k])
    life[REMAINING, last] = 0.0
    for k in range(last, 0, -1):
        length = curves[LN_SIZE, k] - curves[LN_SIZE, k - 1]
        power = 1 - exponent * (curves[LN_INTENSITY, k] - curves[LN_INTENSITY, k - 1]) / length
        life[POWER, k] = power
        if abs(power * length) < 0.02:
            step = step_integral(life[INTEGRAND, k], power, length)
        else:
            step = (life[INTEGRAND, k] - life[INTEGRAND, k - 1]) / power
        life[REMAINING, k - 1] = life[REMAINING, k] + step
    life[MADE_FOR, 0] = exponent


@leaf
def step_holding(life: FloatArray, ln_size: float) -> int:
    """The upper end of the step that holds a size. The first and last steps extend outward."""
    low, high = 0, life.shape[1] - 1
    while high - low > 1:
        middle = (low + high) >> 1
        above = life[LN_SIZE, middle] >= ln_size
        high = middle if above else high
        low = low if above else middle
    return int(high)


@leaf
def remaining_at(life: FloatArray, ln_size: float) -> float:
    k = step_holding(life, ln_size)
    return float(
        life[REMAINING, k] + step_integral(life[INTEGRAND, k], life[POWER, k], life[LN_SIZE, k] - ln_size)
    )


@leaf
def measure_spans(life: FloatArray, spans: FloatArray, count: int) -> None:
    """Record the integral at each span's ends, and the reserve that lies in the spans beyond it."""
    beyond = 0.0
    for span in range(count - 1, -1, -1):
        spans[span, AT_END] = remaining_at(life, spans[span, END])
        spans[span, AT_START] = remaining_at(life, spans[span, START]) if span else math.inf
        spans[span, BEYOND] = beyond
        beyond += spans[span, AT_START] - spans[span, AT_END]


@leaf
def follow(
    curves: FloatArray,
    constants: FloatArray,
    samples: FloatArray,
    row: int,
    life: FloatArray,
    spans: FloatArray,
) -> tuple[float, int]:
    """Set `life` and `spans` up for one sample. Return the reserve used per cycle, and the count of spans."""
    exponent, load = samples[row, SAMPLE_EXPONENT], samples[row, SAMPLE_LOAD]
    if life[MADE_FOR, 0] != exponent:
        fill_curve(curves, exponent, life)
    toughness = samples[row, SAMPLE_TOUGHNESS]
    count = stable_spans(curves, constants, load, toughness, constants[ARREST] > 0, math.inf, spans)
    measure_spans(life, spans, count)
    ln_rate = samples[row, LN_UNIT_RATE] + exponent * math.log(constants[STRESS] * load)
    return math.exp(min(max(ln_rate, -650.0), 650.0)), count


@leaf
def reserve_at(life: FloatArray, spans: FloatArray, count: int, ln_size: float) -> float:
    """The integral over the stable sizes from this one to failure."""
    for span in range(count):
        if ln_size < spans[span, END]:
            here = min(remaining_at(life, ln_size), spans[span, AT_START])
            return float(spans[span, BEYOND] + max(here - spans[span, AT_END], 0.0))
    return 0.0


@leaf
def size_with(life: FloatArray, spans: FloatArray, count: int, reserve: float) -> tuple[float, float]:
    """ln(size) of the crack that has this reserve left, and the integrand there.

    It is the critical size once the reserve is spent, and -inf where not even a vanishing crack has so much.
    """
    span = 0
    while span < count - 1 and reserve <= spans[span, BEYOND]:
        span += 1
    remaining = max(reserve, 0.0) - spans[span, BEYOND] + spans[span, AT_END]
    low, high = 0, life.shape[1] - 1
    while high - low > 1:
        middle = (low + high) >> 1
        above = life[REMAINING, middle] <= remaining
        high = middle if above else high
        low = low if above else middle
    length = (remaining - life[REMAINING, high]) / life[INTEGRAND, high]
    x = life[POWER, high] * length
    if x >= 1.0:
        return -math.inf, 0.0
    if abs(x) < 0.01:
        length *= 1 + x * (1 / 2 + x * (1 / 3 + x * (1 / 4 + x * (1 / 5 + x / 6))))
    else:
        length = -math.log(1 - x) / life[POWER, high]
    return life[LN_SIZE, high] - length, life[INTEGRAND, high] * (1 - x)
