"""Closed forms of the growth laws, the simple geometry factors, and a flight's cycles."""

import numpy as np
import pytest
from scipy.integrate import quad

from rbdo.fracture import FiniteWidth, FixedGeometry, Loading, TabulatedGeometry
from rbdo.fracture.growth import power_law_cycles, power_law_size, si_ln_coefficient, walker_range
from rbdo.reliability.distributions import Fixed


@pytest.mark.parametrize("exponent", [0.85, 2 - 1e-9, 2.0, 2 + 1e-9, 3.0, 7.0])
def test_cycles_are_the_integral_and_size_is_their_inverse(exponent):
    expected = quad(lambda x: np.exp(x * (1 - exponent / 2) + 3), np.log(2e-4), np.log(0.03), epsrel=1e-12)[0]
    assert power_law_cycles(2e-4, 0.03, -3.0, exponent) == pytest.approx(expected, rel=1e-10)
    assert power_law_size(2e-4, expected, -3.0, exponent) == pytest.approx(0.03, rel=1e-8)


def test_a_crack_runs_away_above_an_exponent_of_two():
    # With m = 4, 1/a falls linearly to zero.
    assert power_law_size(1e-3, np.array([500.0, 1001.0]), 0.0, 4.0) == pytest.approx([2e-3, np.inf])


def test_a_coefficient_in_inches_and_ksi_gives_the_same_rate():
    inch, ksi = 0.0254, 6.894757e6
    in_si = np.exp(si_ln_coefficient(np.log(5e-9), 3.2, inch, ksi)) * (10 * ksi * inch**0.5) ** 3.2
    assert in_si == pytest.approx(5e-9 * 10**3.2 * inch, rel=1e-12)


@pytest.mark.parametrize(
    ("peak", "trough", "gamma", "expected"),
    [(100, 36, 0.5, 80), (100, 36, 1, 64), (100, 36, 0, 100), (100, -50, 0.5, 100), (-10, -50, 0.5, 0)],
)
def test_walker_range(peak, trough, gamma, expected):
    assert walker_range(peak, trough, gamma) == pytest.approx(expected)


def test_finite_width_is_the_secant_formula():
    assert FiniteWidth(1.2)(np.array([0.0, 0.3, 0.4])) == pytest.approx([1, 2**0.25, 2**0.5])


def test_a_table_passes_through_its_points_without_overshoot():
    table = TabulatedGeometry((0.01, 0.02, 0.021, 0.05), (1.0, 1.0, 2.0, 2.0))
    assert table(np.array([0.001, 0.02, 0.021, 1.0])) == pytest.approx([1, 1, 2, 2])
    assert np.all(np.diff(table(np.linspace(0, 0.06, 500))) >= -1e-15)


@pytest.mark.parametrize(
    ("sizes", "factors"), [((0.1,), (1.0,)), ((0.2, 0.1), (1.0, 1.0)), ((0.1, 0.2), (1.0, 0.0))]
)
def test_an_impossible_table_is_refused(sizes, factors):
    with pytest.raises(ValueError, match="geometry table"):
        TabulatedGeometry(sizes, factors)


@pytest.mark.parametrize(
    "factor", [FiniteWidth(0.4), TabulatedGeometry((0.0, 0.005, 0.02, 0.03, 0.19), (3.0, 1.5, 1.2, 0.7, 1.4))]
)
def test_a_fixed_geometry_keeps_enough_sizes(factor):
    sizes, between = FixedGeometry(factor, 0.4).sizes, np.geomspace(1e-6, 0.18, 5000)
    straight = np.exp(np.interp(np.log(between), np.log(sizes), np.log(factor(sizes))))
    assert straight == pytest.approx(factor(between), rel=1e-3)


def test_damage_of_a_flight_is_the_sum_over_its_cycles():
    peaks, troughs, counts = (
        np.array([2.0, 1.5, -0.5]),
        np.array([-1.0, 0.9, -1.0]),
        np.array([1.0, 40.0, 9.0]),
    )
    loading = Loading.stress(Fixed(1e8), 2e-3).with_cycles(peaks, troughs, counts, 0.6)
    small = 0.75 * 0.4**0.6
    value, slope = loading.ln_damage(3.0)
    assert loading.line_load == pytest.approx(4e-3)
    assert np.exp(value) == pytest.approx(1 + 40 * small**3)
    assert slope == pytest.approx(40 * small**3 * np.log(small) / (1 + 40 * small**3))


def test_a_long_spectrum_is_interpolated_faithfully():
    rng = np.random.default_rng(0)
    peaks, exponents = rng.uniform(0.1, 1, 3000), rng.uniform(0.5, 12, 400)
    loading = Loading.stress(Fixed(1e8), 2e-3).with_cycles(peaks, 0 * peaks, np.ones(3000))
    expected = np.log(((peaks / peaks.max()) ** exponents[:, None]).sum(axis=1))
    assert loading.ln_damage(exponents)[0] == pytest.approx(expected, abs=1e-7)


def test_a_flight_in_compression_is_refused():
    with pytest.raises(ValueError, match="opens the crack"):
        Loading.stress(Fixed(1e8), 2e-3).with_cycles(-np.ones(1), -2 * np.ones(1), np.ones(1))
