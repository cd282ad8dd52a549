"""Fits of growth laws, detection curves and distributions to test data.

Any one unit of length serves, and results are in that unit. Data that cannot be fitted raise `FitError`.
"""

from typing import TYPE_CHECKING

from rbdo.lazy import exports

if TYPE_CHECKING:
    from rbdo.fitting.detection import fit_hit_miss, fit_signal
    from rbdo.fitting.distribution import rank_distributions
    from rbdo.fitting.errors import FitError
    from rbdo.fitting.growth import GrowthRecord, fit_growth
    from rbdo.fitting.noise import fit_noise

__all__ = [
    "FitError",
    "GrowthRecord",
    "fit_growth",
    "fit_hit_miss",
    "fit_noise",
    "fit_signal",
    "rank_distributions",
]
__getattr__ = exports(
    __name__,
    {
        "detection": ["fit_hit_miss", "fit_signal"],
        "distribution": ["rank_distributions"],
        "errors": ["FitError"],
        "growth": ["GrowthRecord", "fit_growth"],
        "noise": ["fit_noise"],
    },
)
