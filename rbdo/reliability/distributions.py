"""Every distribution under one import, which loads only NumPy and `scipy.special`."""

from rbdo.reliability.derived import Tabulated, Truncated
from rbdo.reliability.families import Exponential, Fixed, Gumbel, Lognormal, Normal, Uniform, Weibull
from rbdo.reliability.marginal import Distribution

__all__ = [
    "Distribution",
    "Exponential",
    "Fixed",
    "Gumbel",
    "Lognormal",
    "Normal",
    "Tabulated",
    "Truncated",
    "Uniform",
    "Weibull",
]
