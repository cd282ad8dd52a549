import math

import pytest

from rbdo.fleet.two_stage import NoisyGrowth, TwoStageLife
from rbdo.reliability.distributions import Lognormal


@pytest.fixture(scope="session")
def joint():
    """Liao, Xu and Yang's Eq. 3 and Table 1, at an illustrative 150 MPa."""
    growth = NoisyGrowth(
        initial_size=0.5e-3,
        exponent=4.415,
        ln_coefficient=math.log(10**-11.039 / 1e6**4.415),
        ln_coefficient_std=0.096 * math.log(10),
        noise_variance=0.014959 * math.log(10) ** 2,
        correlation_length=0.122e-3,
        stress_range=150e6,
    )
    return TwoStageLife(Lognormal.from_log(11.272, 0.2664), growth)
