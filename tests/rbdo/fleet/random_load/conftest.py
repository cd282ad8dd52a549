import math

import pytest

from rbdo.fleet.random_load import FailSafeStrength, Gusts, RandomLoadPart
from rbdo.inspection.detection import PowerRampDetection
from rbdo.reliability.distributions import Normal, Weibull

KSI, INCH = 6.894757e6, 0.0254


@pytest.fixture(scope="session")
def wing():
    """The example of Yang and Trapp's Section VI."""
    return RandomLoadPart(
        gusts=Gusts(10 * KSI, (0.995, 0.005), (0.7 * KSI, 1.8 * KSI), 600),
        rise_and_fall_factor=115,
        flight_hours=2,
        ground_air_ground_range=15 * KSI,
        initiation=Weibull(4, 30000),
        initial_size=0.04 * INCH,
        exponent=4,
        ln_coefficient=math.log(0.6e-7 / KSI**4 / INCH),
        strength=Normal(57 * KSI, 0.056 * 57 * KSI),
        residual=FailSafeStrength(7 * INCH, 0.43),
        detection=PowerRampDetection(0.02 * INCH, 2 * INCH, 0.2),
    )
