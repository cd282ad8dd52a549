"""Critical size, fatigue life and size after a number of cycles, for arrays of inputs."""

import math
from typing import NamedTuple

import numpy as np

from rbdo.arrays import FloatArray, Floats
from rbdo.compiled import kernel
from rbdo.fracture.critical import END
from rbdo.fracture.life_curve import follow, reserve_at, size_with, workspace
from rbdo.fracture.panel import (
    LN_INTENSITY,
    LN_SIZE,
    NET_SIZE,
    NET_SIZE_SLOPE,
    STIFFENER_STRESS,
    STRESS,
    TRANSVERSE_STRESS,
    YIELD_STRESS,
    Panel,
    SizedPanel,
)
from rbdo.fracture.samples import SAMPLE_EXPONENT, samples_of


class PanelValues(NamedTuple):
    """Values of a panel's uncertain inputs, in SI units. Arrays broadcast against each other."""

    initial_size: Floats
    exponent: Floats
    coefficient: Floats  # as in `GrowthLaw`
    load: Floats
    toughness: Floats

    @classmethod
    def medians(cls, panel: Panel) -> "PanelValues":
        return cls(*(float(variable.from_normal(0.0)) for variable in panel.variables))


def critical_size(sized: SizedPanel, values: PanelValues) -> FloatArray:
    """The half-length at which the panel fails, in m (Kale et al., Eq. 8, extended by arrest)."""
    return _grow(sized, values, 0.0)[0]


def fatigue_life(sized: SizedPanel, values: PanelValues) -> FloatArray:
    """Flights from the initial size to failure (Eq. 3, over the stable sizes)."""
    return _grow(sized, values, 0.0)[1]


def size_after(sized: SizedPanel, values: PanelValues, cycles: Floats) -> FloatArray:
    """The half-length after some flights, in m. A crack that has failed the panel is at its critical size."""
    return _grow(sized, values, cycles)[2]


def residual_strength(sized: SizedPanel, sizes: FloatArray, toughness: float) -> dict[str, FloatArray]:
    """The remote stress, in Pa, at which cracks of these half-lengths reach each limit that applies."""
    curves, constants = sized.section.curves[0], sized.section.constants[0]
    intensity = np.exp(np.interp(np.log(sizes), curves[LN_SIZE], curves[LN_INTENSITY]))
    net = np.maximum(constants[NET_SIZE] - sizes, 0.0) / constants[NET_SIZE_SLOPE]
    limits = {"fracture": toughness / intensity, "net-section yield": constants[STRESS] * net}
    if constants[TRANSVERSE_STRESS] > 0:
        share = constants[TRANSVERSE_STRESS] / constants[STRESS]
        limits["transverse fracture"] = toughness / (share * np.sqrt(np.pi * sizes))
    if curves[STIFFENER_STRESS, -1] > 0:
        ratio = np.interp(np.log(sizes), curves[LN_SIZE], curves[STIFFENER_STRESS])
        limits["stiffener yield"] = constants[YIELD_STRESS] / np.maximum(ratio, 1e-9)
    return limits


def _grow(
    sized: SizedPanel, values: PanelValues, cycles: Floats
) -> tuple[FloatArray, FloatArray, FloatArray]:
    flown, initial, *rest = np.broadcast_arrays(np.asarray(cycles, dtype=float), *values)
    samples = samples_of(sized.panel, *rest)
    order = np.argsort(samples[:, SAMPLE_EXPONENT], kind="stable")  # equal exponents share a curve
    curves, constants = sized.section
    found = np.empty((3, len(order)))
    found[:, order] = _histories(
        curves[0], constants[0], samples[order], np.log(initial.ravel()[order]), flown.ravel()[order]
    )
    critical, life, size = found.reshape(3, *flown.shape)
    return critical, life, size


@kernel
def _histories(
    curves: FloatArray, constants: FloatArray, samples: FloatArray, ln_initial: FloatArray, cycles: FloatArray
) -> FloatArray:
    found = np.empty((3, len(samples)))
    life, spans = workspace(curves)
    for row in range(len(samples)):
        rate, count = follow(curves, constants, samples, row, life, spans)
        reserve = reserve_at(life, spans, count, ln_initial[row])
        found[0, row] = math.exp(spans[count - 1, END])
        found[1, row] = reserve / rate
        found[2, row] = math.exp(size_with(life, spans, count, reserve - rate * cycles[row])[0])
    return found
