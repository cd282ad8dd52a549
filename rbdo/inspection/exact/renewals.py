"""When panels are replaced. Compiled.

`fitted[i]` is the time at which panel i is fitted: zero, then each inspection. For each i the initial sizes
are cut into cells, and each cell carries forward its share that no inspection has yet found.
"""

import math

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.compiled import kernel, leaf
from rbdo.fracture.life_curve import follow, reserve_at, size_with, workspace
from rbdo.inspection.exact.initial_crack import edge_of, reserve_of
from rbdo.inspection.exact.rules import gauss_rule
from rbdo.inspection.lookup import REACH, MissTable, missed_at

_SPENT = 1e-13  # a cell with less than this left in it is not followed
_SEEN = 1e-3  # a crack that is missed less often than this needs no closer look
_NODES, _WEIGHTS = (tuple(row) for row in gauss_rule(4))


@leaf
def _missed_near_failure(
    life: FloatArray,
    spans: FloatArray,
    count: int,
    sizes: FloatArray,
    blur: float,
    missed: FloatArray,
    used: float,
    low: float,
    high: float,
    failed: float,
) -> float:
    """The mean chance of a miss between two values of u, just below the one that has `failed`.

    Size runs away there, so a poor inspection finds only a sliver of the cell. The nodes crowd toward it.
    """
    offset = failed + 0.004 * (failed - low)
    span = math.log((offset - low) / (offset - high))
    total = mean = 0.0
    for node in range(len(_NODES)):
        distance = (offset - high) * math.exp(span * _NODES[node])
        reserve = reserve_of(life, spans, count, sizes, blur, offset - distance) - used
        weight = _WEIGHTS[node] * distance
        mean += weight * missed_at(missed, -math.inf, size_with(life, spans, count, reserve)[0])
        total += weight
    return mean / total


@kernel
def add_first_finds(
    life: FloatArray,
    spans: FloatArray,
    count: int,
    sizes: FloatArray,
    blur: float,
    rate: float,
    misses: MissTable,
    fitted: FloatArray,
    cells: FloatArray,
    weight: float,
    found: FloatArray,
) -> None:
    """Add to found[i, k] the chance that the panel fitted at i is sound, and first replaced, at inspection k.

    `cells` holds evenly spaced centres in u, and their probabilities. The cells that hold the repair
    threshold and the failure edge are cut there.
    """
    missed, cell_count, width = misses.missed, cells.shape[1], cells[0, 1] - cells[0, 0]
    has_threshold = misses.ln_threshold > -math.inf
    at_threshold = reserve_at(life, spans, count, misses.ln_threshold) if has_threshold else math.inf
    reserves, findable, entered = np.empty(cell_count), np.empty(cell_count), np.empty(cell_count)
    for cell in range(cell_count):
        reserves[cell] = reserve_of(life, spans, count, sizes, blur, cells[0, cell])
    for i in range(len(found)):
        findable.fill(0.0)
        entered.fill(0.0)
        for k in range(i + 1, len(fitted)):
            used = rate * (fitted[k] - fitted[i])
            failed = edge_of(life, spans, count, sizes, blur, used)[0]
            if failed <= cells[0, 0] - width / 2:
                break
            large = (
                edge_of(life, spans, count, sizes, blur, used + at_threshold)[0] if has_threshold else -REACH
            )
            total = 0.0
            for cell in range(cell_count):
                bottom, top = cells[0, cell] - width / 2, cells[0, cell] + width / 2
                low, high = max(bottom, large), min(top, failed)
                if high <= low:
                    continue
                findable[cell] += cells[1, cell] * ((top - low) / width - entered[cell])
                entered[cell] = (top - low) / width
                if findable[cell] < _SPENT:
                    continue
                reserve = reserves[cell]
                if low > bottom or high < top:
                    reserve = reserve_of(life, spans, count, sizes, blur, 0.5 * (low + high))
                miss = missed_at(missed, -math.inf, size_with(life, spans, count, reserve - used)[0])
                if miss > _SEEN and failed - high < width and failed < REACH:
                    miss = _missed_near_failure(
                        life, spans, count, sizes, blur, missed, used, low, high, failed
                    )
                total += findable[cell] * (1 - miss) * (high - low) / (top - low)
                findable[cell] *= miss
            found[i, k] += weight * total


@leaf
def renew(found: FloatArray, fits: FloatArray) -> None:
    """The renewal sum: fits[k] is the chance that a panel is fitted at k. Only rows of `found` renew."""
    fits[0] = 1.0
    for k in range(1, len(fits)):
        fits[k] = 0.0
        for i in range(min(k, len(found))):
            fits[k] += fits[i] * found[i, k]


@kernel
def fits_by_load(
    curves: FloatArray,
    constants: FloatArray,
    samples: FloatArray,
    weights: FloatArray,
    blurs: FloatArray,
    sizes: FloatArray,
    misses: MissTable,
    fitted: FloatArray,
    cells: FloatArray,
    generations: int,
    keeps_material: bool,
) -> FloatArray:
    """fits[load, k], from samples that run through every load for each weighted material in turn.

    A panel that keeps its material is renewed before the materials are averaged; otherwise after.
    """
    loads = len(samples) // len(weights)
    life, spans = workspace(curves)
    found = np.zeros((1 if keeps_material else loads, generations, len(fitted)))
    fits, own = np.zeros((loads, len(fitted))), np.empty(len(fitted))
    for row in range(len(samples)):
        material, load = row // loads, row % loads
        rate, count = follow(curves, constants, samples, row, life, spans)
        place, weight = (0, 1.0) if keeps_material else (load, weights[material])
        add_first_finds(
            life, spans, count, sizes, blurs[row], rate, misses, fitted, cells, weight, found[place]
        )
        if keeps_material:
            renew(found[0], own)
            found.fill(0.0)
            for k in range(len(fitted)):
                fits[load, k] += weights[material] * own[k]
    if not keeps_material:
        for load in range(loads):
            renew(found[load], fits[load])
    return fits
