"""Values of the uncertain inputs, in the form that the compiled kernels read."""

import numpy as np

from rbdo.arrays import FloatArray, Floats
from rbdo.fracture.panel import Panel

# Columns. The unit rate is D, in m and Pa, times the damage of one flight's cycles at unit peak stress.
SAMPLE_EXPONENT, LN_UNIT_RATE, SAMPLE_LOAD, SAMPLE_TOUGHNESS = range(4)

# Beyond this, powers of K overflow. A crack with such an exponent either runs at once or never grows.
LARGEST_EXPONENT = 60.0
_SMALLEST = 1e-150


def samples_of(
    panel: Panel, exponent: Floats, coefficient: Floats, load: Floats, toughness: Floats
) -> FloatArray:
    """One row for each set of values, which broadcast against each other."""
    exponent = np.minimum(exponent, LARGEST_EXPONENT)
    intercept, slope = panel.growth.si_line
    samples = np.empty((*np.broadcast(exponent, coefficient, load, toughness).shape, 4))
    samples[..., SAMPLE_EXPONENT] = exponent
    samples[..., LN_UNIT_RATE] = (
        np.log(np.maximum(coefficient, _SMALLEST))
        + intercept
        + slope * exponent
        + panel.load.ln_damage(exponent)[0]
    )
    samples[..., SAMPLE_LOAD] = np.maximum(load, _SMALLEST)
    samples[..., SAMPLE_TOUGHNESS] = np.maximum(toughness, _SMALLEST)
    return samples.reshape(-1, 4)


def values_at(panel: Panel, points: FloatArray) -> list[FloatArray]:
    """Each input's physical values at points[row, variable] of standard normal space."""
    return [variable.from_normal(points[:, index]) for index, variable in enumerate(panel.variables)]


def samples_at(panel: Panel, points: FloatArray) -> FloatArray:
    """The initial size's column of `points` is not used."""
    laws = enumerate(panel.variables[1:], 1)
    values = [
        law.from_normal(points[:, axis] if axis in panel.random else points[:1, axis]) for axis, law in laws
    ]
    samples = samples_of(panel, *values)
    return samples if len(samples) == len(points) else np.repeat(samples, len(points), axis=0)
