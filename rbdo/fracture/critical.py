"""The crack sizes at which a panel stands: compiled, for one load and toughness at a time.

`curves` and `constants` are one design's rows of `rbdo.fracture.panel.Sections`. Sizes are logarithms.
"""

import math

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.compiled import kernel, leaf
from rbdo.fracture.panel import (
    LN_INTENSITY,
    LN_SIZE,
    NET_SIZE,
    NET_SIZE_SLOPE,
    STIFFENER_STRESS,
    STRESS,
    TRANSVERSE_STRESS,
    YIELD_STRESS,
)

# Columns of a span of stable sizes. The slopes say how its ends move with ln(load) and ln(toughness);
# the last three are filled by `rbdo.fracture.life_curve.measure_spans`.
START, END, START_BY_TOUGHNESS, END_BY_TOUGHNESS, END_BY_LOAD, AT_START, AT_END, BEYOND = range(8)

_NO_CRACK = 1e-12  # m; the cap of a panel that yields uncracked


@kernel
def empty_spans(curves: FloatArray) -> FloatArray:
    return np.empty((curves.shape[1] // 2 + 2, BEYOND + 1))


@leaf
def size_cap(
    curves: FloatArray, constants: FloatArray, load: float, toughness: float
) -> tuple[float, float, float]:
    """The size that nothing can arrest, and its slopes by ln(load) and by ln(toughness).

    It is the least of the curves' last size, net-section yield (Kale et al., Eq. 5), fracture under the
    transverse stress (Eq. 7), and the first size at which an intact stiffener yields.
    """
    last = curves.shape[1] - 1
    cap, by_load, by_toughness = curves[LN_SIZE, last], 0.0, 0.0
    net = constants[NET_SIZE] - constants[NET_SIZE_SLOPE] * load
    allowed = constants[YIELD_STRESS] / (constants[STRESS] * load)
    if net <= _NO_CRACK or curves[STIFFENER_STRESS, 0] >= allowed:
        return math.log(_NO_CRACK), 0.0, 0.0
    if math.log(net) < cap:
        cap, by_load = math.log(net), -constants[NET_SIZE_SLOPE] * load / net
    if constants[TRANSVERSE_STRESS] > 0:
        transverse = math.log((toughness / (constants[TRANSVERSE_STRESS] * load)) ** 2 / math.pi)
        if transverse < cap:
            cap, by_load, by_toughness = transverse, -2.0, 2.0
    if curves[STIFFENER_STRESS, last] >= allowed:
        k = 1
        while curves[STIFFENER_STRESS, k] < allowed:
            k += 1
        rise = curves[STIFFENER_STRESS, k] - curves[STIFFENER_STRESS, k - 1]
        run = (curves[LN_SIZE, k] - curves[LN_SIZE, k - 1]) / rise
        yields = curves[LN_SIZE, k] + run * (allowed - curves[STIFFENER_STRESS, k])
        if yields < cap:
            cap, by_load, by_toughness = yields, -run * allowed, 0.0
    return cap, by_load, by_toughness


@leaf
def stable_spans(
    curves: FloatArray,
    constants: FloatArray,
    load: float,
    toughness: float,
    arrest: bool,
    ceiling: float,
    spans: FloatArray,
) -> int:
    """Fill `spans` with the ranges of size, under the cap and `ceiling`, where K < toughness. Count them.

    Without arrest there is one. With it, a crack at the end of one span jumps to the start of the next.
    The end of the last span is the critical size.
    """
    cap, cap_by_load, cap_by_toughness = size_cap(curves, constants, load, toughness)
    if ceiling < cap:
        cap, cap_by_load, cap_by_toughness = ceiling, 0.0, 0.0
    level = math.log(toughness / (constants[STRESS] * load))
    spans[0, START], spans[0, START_BY_TOUGHNESS] = -math.inf, 0.0
    count, stable = 1, True
    for k in range(1, curves.shape[1]):
        if (curves[LN_INTENSITY, k] < level) != stable:
            rise = curves[LN_INTENSITY, k] - curves[LN_INTENSITY, k - 1]
            run = (curves[LN_SIZE, k] - curves[LN_SIZE, k - 1]) / rise
            crossing = curves[LN_SIZE, k] + run * (level - curves[LN_INTENSITY, k])
            if crossing >= cap:
                break
            if stable:
                spans[count - 1, END] = crossing
                spans[count - 1, END_BY_TOUGHNESS], spans[count - 1, END_BY_LOAD] = run, -run
                if not arrest:
                    return 1
            else:
                spans[count, START], spans[count, START_BY_TOUGHNESS] = crossing, run
                count += 1
            stable = not stable
        if curves[LN_SIZE, k] >= cap:
            break
    if stable:
        spans[count - 1, END] = cap
        spans[count - 1, END_BY_TOUGHNESS], spans[count - 1, END_BY_LOAD] = cap_by_toughness, cap_by_load
    return count
