"""A new panel's reserve of life against u, the standard normal variable of its crack. Compiled.

A fixed initial size has no such variable. It gets one in which the reserve is lognormal, with a log
standard deviation `blur` that `rbdo.inspection.exact.rules` borrows from the other inputs.
"""

import math

from rbdo.arrays import FloatArray
from rbdo.compiled import leaf
from rbdo.fracture.life_curve import reserve_at, size_with
from rbdo.inspection.lookup import REACH, normal_at, quantile_at


@leaf
def reserve_of(
    life: FloatArray, spans: FloatArray, count: int, sizes: FloatArray, blur: float, u: float
) -> float:
    reserve = reserve_at(life, spans, count, quantile_at(sizes, u))
    return reserve * math.exp(-blur * u) if blur > 0 else reserve


@leaf
def edge_of(
    life: FloatArray, spans: FloatArray, count: int, sizes: FloatArray, blur: float, reserve: float
) -> tuple[float, float]:
    """The u above which a new panel has less than this reserve, and how fast u falls as the reserve rises."""
    if blur > 0:
        whole = reserve_at(life, spans, count, sizes[0])
        if whole <= 0:
            return -REACH, 0.0
        if reserve <= 0:
            return REACH, 0.0
        return min(max(math.log(whole / reserve) / blur, -REACH), REACH), 1 / (blur * reserve)
    ln_size, integrand = size_with(life, spans, count, reserve)
    u, slope = normal_at(sizes, ln_size)
    return u, slope / integrand if slope > 0 else 0.0


@leaf
def normal_density(u: float) -> float:
    return math.exp(-0.5 * u * u) * (1 / math.sqrt(2 * math.pi))


@leaf
def normal_between(low: float, high: float) -> float:
    """Accurate in both tails; a bound at ±REACH stands for infinity."""
    if low + high < 0:
        low, high = -high, -low
    upper = 0.0 if high >= REACH else math.erfc(high * math.sqrt(0.5))
    return 0.5 * (math.erfc(low * math.sqrt(0.5)) - upper) if low < high else 0.0
