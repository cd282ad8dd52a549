import numpy as np
import pytest
from scipy import integrate, special, stats

from rbdo.fleet.random_load import Gusts, envelope_correlation, rise_and_fall_factor
from rbdo.reliability.distributions import Fixed, Lognormal, Normal, Truncated, Weibull

GUSTS = Gusts(10.0, (0.995, 0.005), (0.7, 1.8), 600)


def test_exceedance_is_rices_rate_averaged_over_half_normal_patches():
    def patches(sigma):
        density = 0.995 * stats.halfnorm.pdf(sigma, scale=0.7) + 0.005 * stats.halfnorm.pdf(sigma, scale=1.8)
        return density * np.exp(-(6.0**2) / (2 * sigma**2))

    assert GUSTS.exceedance_rate(16.0) == pytest.approx(600 * integrate.quad(patches, 0.1, 30)[0], rel=1e-6)


@pytest.mark.parametrize("share", [1.0, 0.43, 0.18, 0.01])
@pytest.mark.parametrize(
    ("strength", "cdf"),
    [
        (Normal(57, 3.2), stats.norm(57, 3.2).cdf),
        (Weibull(19, 59), lambda r: -np.expm1(-((r / 59) ** 19))),
        (Truncated(Normal(57, 25)), stats.truncnorm(-57 / 25, np.inf, 57, 25).cdf),
        (Lognormal.from_log(4, 0.02), stats.lognorm(0.02, scale=np.exp(4)).cdf),
    ],
)
def test_failure_rate_matches_eq_17_which_integrates_over_the_gust(strength, cdf, share):
    x = np.linspace(0, 150, 30001)
    terms = [integrate.simpson(np.exp(-x) * cdf((10 + sigma * x) / share), x=x) for sigma in (0.7, 1.8)]
    expected = 600 * np.dot([0.995, 0.005], terms)
    assert GUSTS.failure_rate(strength, share) == pytest.approx(expected, rel=1e-5, abs=0)


def test_a_fixed_strength_fails_at_the_exceedance_rate():
    expected = 600 * (0.995 * np.exp(-10 / 0.7) + 0.005 * np.exp(-10 / 1.8))
    assert GUSTS.failure_rate(Fixed(40.0), 0.5) == pytest.approx(expected)


@pytest.mark.parametrize("k", [0.0, 0.3, 0.9, 0.99999, 1.0])
def test_rise_and_fall_factor_matches_eq_a2(k):
    expected = 16 + 12 * np.pi * special.hyp2f1(-0.5, -1.5, 1, k**2) + 24 * special.hyp2f1(-1, -1, 1, k**2)
    assert rise_and_fall_factor(k, 4) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("exponent", [1.0, 2.7, 5.5])
def test_range_moment_matches_sampled_patches_and_envelopes(exponent):
    rng = np.random.default_rng(0)
    first, other = rng.standard_normal((2, 400_000)) + 1j * rng.standard_normal((2, 400_000))
    powers = (np.abs(first) + np.abs(0.6 * first + 0.8 * other)) ** exponent
    factor = rise_and_fall_factor(0.6, exponent)
    assert factor == pytest.approx(powers.mean(), abs=4 * stats.sem(powers))
    mixture = stats.halfnorm.expect(lambda z: z**exponent) * (0.995 * 0.7**exponent + 0.005 * 1.8**exponent)
    assert np.exp(GUSTS.ln_range_moment(exponent, factor)) == pytest.approx(factor * mixture)


@pytest.mark.parametrize("seed", range(4))
def test_envelope_correlation_matches_a_dense_sum(seed):
    rng = np.random.default_rng(seed)
    frequencies, densities = np.cumsum(rng.random(6)), rng.random(6)
    omega = np.linspace(frequencies[0], frequencies[-1], 100_001)
    density = np.interp(omega, frequencies, densities)
    density /= np.trapezoid(density, omega)
    lag = np.pi / np.sqrt(np.trapezoid(density * omega**2, omega))
    expected = abs(np.trapezoid(density * np.exp(1j * omega * lag), omega))
    assert envelope_correlation(7 * frequencies, 1e9 * densities) == pytest.approx(expected, rel=1e-7)


def test_a_narrow_band_has_equal_peaks_and_troughs():
    assert envelope_correlation([0.9999, 1.0001], [1, 1]) == pytest.approx(1)
