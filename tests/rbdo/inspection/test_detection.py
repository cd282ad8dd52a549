"""Detection curves against their formulas."""

import numpy as np
import pytest
from scipy.stats import norm

from rbdo.inspection import LognormalDetection, PalmbergDetection, PowerRampDetection, TabulatedDetection

SIZES = np.array([0.0, 0.5e-3, 1e-3, 2e-3, 9e-3])


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        (PalmbergDetection(1e-3, 3), [0, 1 / 9, 1 / 2, 8 / 9, 729 / 730]),
        (LognormalDetection(1e-3, np.log(2)), [0, norm.cdf(-1), 0.5, norm.cdf(1), norm.cdf(np.log2(9))]),
        (PowerRampDetection(0.5e-3, 2.5e-3, 2), [0, 0, 1 / 16, 9 / 16, 1]),
        (TabulatedDetection((1e-3, 3e-3), (0.2, 0.9)), [0, 0, 0.2, 0.55, 0.9]),
    ],
)
def test_values(curve, expected):
    assert curve(SIZES) == pytest.approx(expected)
    assert curve.missed(SIZES) == pytest.approx(1 - np.array(expected))


def test_a_tiny_chance_of_a_miss_keeps_its_digits():
    assert PalmbergDetection(1e-3, 7).missed(1.0) == pytest.approx(1e-21, rel=1e-9, abs=0)
    assert LognormalDetection(1e-3, 0.1).missed(1e-3 * np.e) == pytest.approx(norm.sf(10), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("model", "arguments"),
    [
        (PalmbergDetection, (0, 3)),
        (LognormalDetection, (1e-3, np.nan)),
        (PowerRampDetection, (2e-3, 1e-3, 1)),
        (TabulatedDetection, ((2e-3, 1e-3), (0, 1))),
        (TabulatedDetection, ((1e-3, 2e-3), (0, 90))),
    ],
)
def test_an_impossible_curve_is_refused(model, arguments):
    with pytest.raises(ValueError, match="must"):
        model(*arguments)
