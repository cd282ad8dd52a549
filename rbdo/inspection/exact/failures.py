"""The chance of failing, unseen, in each window of time. Compiled.

For one growth law and load, the time at which a crack would fail fixes its size at every earlier
inspection, whenever its panel was fitted. So the integral over initial size is taken between the two sizes
that fail at the ends of a window, and is cut wherever an earlier size crosses a kink of the detection
curve. No rule straddles a jump. Old panels, whose range of initial sizes is narrow, share their nodes and
one running product of misses; that keeps the cost quadratic in the number of inspections.
"""

import math
from typing import NamedTuple

import numpy as np

from rbdo.arrays import FloatArray, IntArray
from rbdo.compiled import kernel, leaf
from rbdo.fracture.critical import BEYOND
from rbdo.fracture.life_curve import follow, reserve_at, size_with, workspace
from rbdo.inspection.exact.initial_crack import edge_of, normal_between, normal_density, reserve_of
from rbdo.inspection.exact.renewals import add_first_finds, renew
from rbdo.inspection.lookup import REACH, MissTable, missed_at

_RECENT = 4  # a panel that has seen no more inspections than this always gets its own nodes
_MINOR = 7.0  # a term within this many e-folds of negligible gets longer strides
_TAIL = 3e-5  # an integral over u stops when the rest of it is less than this share


class Windows(NamedTuple):
    starts: FloatArray
    ends: FloatArray
    inspections: IntArray  # how many there have been by each start
    negligible: FloatArray  # one sample's contribution to a window is dropped below this


@leaf
def _stride(u: float) -> float:
    """The length of u that one Gauss rule covers: shorter in the tails, where the density is steep."""
    return 5.0 / (2.0 + abs(u))


@leaf
def _unseen(
    life: FloatArray,
    spans: FloatArray,
    count: int,
    sizes: FloatArray,
    blur: float,
    rate: float,
    missed: FloatArray,
    ln_threshold: float,
    fitted: FloatArray,
    i: int,
    last: int,
    low: float,
    high: float,
    bound: float,
    negligible: float,
    gauss: FloatArray,
) -> float:
    """The chance that panel i's crack lies between two values of u, and is missed up to inspection `last`.

    No crack there is missed more often than `bound`.
    """
    folds = math.log(bound / negligible)
    total, u = 0.0, max(low, -math.sqrt(2 * folds))
    haste = 1 + 2 * max(1 - (folds - 0.5 * max(low, 0.0) ** 2) / _MINOR, 0.0)
    while u < high:
        length, height = min(haste * _stride(u), high - u), 0.0
        for node in range(gauss.shape[1]):
            at = u + length * gauss[0, node]
            reserve, height = reserve_of(life, spans, count, sizes, blur, at), normal_density(at)
            for k in range(last, i, -1):
                ln_size = size_with(life, spans, count, reserve - rate * (fitted[k] - fitted[i]))[0]
                height *= missed_at(missed, ln_threshold, ln_size)
            total += length * gauss[1, node] * height
        u += length
        if u > 1 and height < (_TAIL * total + negligible) * u:
            break
    return total


@leaf
def _older_panels(
    life: FloatArray,
    spans: FloatArray,
    count: int,
    sizes: FloatArray,
    blur: float,
    rate: float,
    misses: MissTable,
    fitted: FloatArray,
    fits: FloatArray,
    last: int,
    start: float,
    end: float,
    least_reserve: float,
    negligible: float,
    gauss: FloatArray,
    shared: FloatArray,
) -> float:
    """The chance that a panel which has been inspected fails between two times with no kink between them."""
    missed, most_missed, threshold = misses.missed, misses.most_missed, misses.ln_threshold
    total, bound, folded = 0.0, 1.0, last
    for node in range(len(shared)):
        shared[node] = 1.0
    for i in range(last - 1, -1, -1):
        smallest = size_with(life, spans, count, rate * (end - fitted[i + 1]))[0]
        bound *= missed_at(most_missed, threshold, smallest)
        if bound < negligible:
            break
        if fits[i] * bound <= negligible or rate * (end - fitted[i]) < least_reserve:
            continue
        low = edge_of(life, spans, count, sizes, blur, rate * (end - fitted[i]))[0]
        if low > 1 and fits[i] * bound * normal_density(low) < negligible * low:
            continue
        high = edge_of(life, spans, count, sizes, blur, rate * (start - fitted[i]))[0]
        if high <= -REACH:
            break
        if last - i <= _RECENT or high - low > 0.5 * _stride(low) or max(high, -low) >= REACH:
            total += fits[i] * _unseen(
                life, spans, count, sizes, blur, rate, missed, threshold, fitted,
                i, last, low, high, bound, negligible / fits[i], gauss,
            )  # fmt: skip
            continue
        for node in range(gauss.shape[1]):
            fails = start + (end - start) * gauss[0, node]
            for k in range(folded, i, -1):
                ln_size = size_with(life, spans, count, rate * (fails - fitted[k]))[0]
                shared[node] *= missed_at(missed, threshold, ln_size)
            u, slope = edge_of(life, spans, count, sizes, blur, rate * (fails - fitted[i]))
            total += (
                fits[i] * rate * (end - start) * gauss[1, node] * normal_density(u) * slope * shared[node]
            )
        folded = i
    return total


@leaf
def _next_kink(
    leads: FloatArray, kinks: int, fitted: FloatArray, last: int, start: float, end: float
) -> float:
    """The first failure time after `start` whose crack was at a kink during some inspection, or `end`.

    `leads` are the flights from each kink to failure.
    """
    for kink in range(kinks):
        for k in range(last, 0, -1):
            time = fitted[k] + leads[kink]
            if time <= start:
                break
            end = min(end, time)
    return end


@leaf
def _interpolate_fits(table: FloatArray, place: float, fits: FloatArray) -> None:
    """A cubic through the four rows around `place`; a single row stands for all."""
    if len(table) == 1:
        for k in range(len(fits)):
            fits[k] = table[0, k]
        return
    row = min(max(int(place), 1), len(table) - 3)
    x = min(max(place - row, -1.0), 2.0)
    for k in range(len(fits)):
        outer = ((x + 1) * table[row + 2, k] - (x - 2) * table[row - 1, k]) * x * (x - 1) / 6
        inner = ((x - 1) * table[row, k] - x * table[row + 1, k]) * (x + 1) * (x - 2) / 2
        fits[k] = max(outer + inner, 0.0)


@kernel
def weighted_failures(
    curves: FloatArray,
    constants: FloatArray,
    samples: FloatArray,
    weights: FloatArray,
    blurs: FloatArray,
    sizes: FloatArray,
    misses: MissTable,
    fitted: FloatArray,
    windows: Windows,
    fit_table: FloatArray,
    places: FloatArray,
    cells: FloatArray,
    gauss: FloatArray,
) -> FloatArray:
    """failures[sample, window], each times its sample's weight.

    The chance that a panel is fitted at each inspection comes from `fit_table`, at each sample's place
    among its rows. An empty table means that each sample renews with its own material.
    """
    failures = np.zeros((len(samples), len(windows.ends)))
    life, spans = workspace(curves)
    fits, found = np.empty(len(fitted)), np.empty((len(fitted) - 1, len(fitted)))
    shared, leads = np.empty(gauss.shape[1]), np.empty(len(misses.ln_kinks) + len(spans))
    smallest = math.inf
    for window in range(len(windows.ends)):
        smallest = min(smallest, windows.negligible[window])
    for row in range(len(samples)):
        weight, blur = weights[row], blurs[row]
        if weight <= smallest:
            continue
        rate, count = follow(curves, constants, samples, row, life, spans)
        least_reserve = reserve_of(
            life, spans, count, sizes, blur, math.sqrt(2 * math.log(weight / smallest))
        )
        if rate * windows.ends[-1] < least_reserve:
            continue
        if len(fit_table):
            _interpolate_fits(fit_table, places[row], fits)
        else:
            found.fill(0.0)
            add_first_finds(life, spans, count, sizes, blur, rate, misses, fitted, cells, 1.0, found)
            renew(found, fits)
        kinks = len(misses.ln_kinks) + count - 1
        for kink in range(len(misses.ln_kinks)):
            leads[kink] = reserve_at(life, spans, count, misses.ln_kinks[kink]) / rate
        for span in range(count - 1):  # an arrested crack jumps in size
            leads[kinks - 1 - span] = spans[span, BEYOND] / rate
        for window in range(len(windows.ends)):
            start, end, last = windows.starts[window], windows.ends[window], windows.inspections[window]
            total, high = 0.0, REACH
            if rate * (end - fitted[last]) >= least_reserve:
                low = edge_of(life, spans, count, sizes, blur, rate * (end - fitted[last]))[0]
                if start > fitted[last]:
                    high = edge_of(life, spans, count, sizes, blur, rate * (start - fitted[last]))[0]
                total = fits[last] * normal_between(low, high)
            negligible = windows.negligible[window] / weight
            while last > 0 and start < end and negligible < 1 and rate * end >= least_reserve:
                stop = _next_kink(leads, kinks, fitted, last, start, end)
                total += _older_panels(
                    life, spans, count, sizes, blur, rate, misses, fitted, fits, last,
                    start, stop, least_reserve, negligible, gauss, shared,
                )  # fmt: skip
                start = stop
            failures[row, window] = weight * total
    return failures
