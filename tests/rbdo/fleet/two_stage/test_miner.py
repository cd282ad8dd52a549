import numpy as np
import pytest
from scipy import optimize, stats

from rbdo.fleet.two_stage import CyclicCurve, LoadBlock, MinerInitiation, Notch, SNCurve

CYCLIC = CyclicCurve(72e3, 660.0, 0.08)
BASQUIN = SNCurve((100.0, 200.0), (3200.0, 100.0), (0.4, 0.4))


def neuber(elastic, doubled=1):
    """The local stress and strain; `doubled` is 2 on a branch of a loop."""

    def strain(stress):
        return stress / 72e3 + doubled * (stress / doubled / 660) ** 12.5

    stress = optimize.brentq(lambda s: s * strain(s) - elastic**2 / 72e3, 0, elastic)
    return stress, strain(stress)


def test_neubers_rule_matches_a_root_finder():
    elastic = np.array([10.0, 300, 600, 5000])
    assert CYCLIC.neuber_stress(-elastic) == pytest.approx([-neuber(value)[0] for value in elastic])
    assert CYCLIC.neuber_stress(0.0) == 0


def test_a_notch_cycle_is_a_first_loading_and_a_masing_loop():
    expected = np.sqrt(neuber(3 * 250)[0] * neuber(3 * 300, doubled=2)[1] / 2 * 72e3)
    assert Notch(3, CYCLIC).equivalent_amplitudes(np.array([250.0]), np.array([-50.0])) == pytest.approx(
        expected
    )


def test_a_notch_that_does_not_yield_multiplies_the_stress():
    peaks, troughs = np.array([40.0, 30, -5]), np.array([0.0, -45, -20])
    expected = 2 * np.sqrt(np.maximum(peaks, 0) * (peaks - troughs) / 2)
    assert Notch(2).equivalent_amplitudes(peaks, troughs) == pytest.approx(expected)
    assert Notch(2, CYCLIC).equivalent_amplitudes(peaks, troughs) == pytest.approx(expected)


def test_an_overload_relieves_smaller_cycles_and_an_underload_harms_them():
    def small_cycle(peak, trough):
        return Notch(3, CYCLIC).equivalent_amplitudes(np.array([80.0, peak]), np.array([0.0, trough]))[0]

    assert small_cycle(220, 0) < 0.7 * small_cycle(80, 0) < 0.6 * small_cycle(80, -220)


def test_sn_curve_is_straight_on_log_axes_and_stops_at_its_limit():
    curve = SNCurve((100.0, 200.0, 400.0), (1e6, 1e4, 1e3), (0.5, 0.3, 0.1), endurance_limit=40.0)
    amplitudes = np.array([0.0, 40, 50, 100 * 2**0.5, 800])
    assert curve.mean_life(amplitudes) == pytest.approx([np.inf, np.inf, 1e8, 1e5, 100])
    assert curve.cov(amplitudes) == pytest.approx([0.5, 0.5, 0.5, 0.4, 0.1])


def test_initiation_matches_damage_summed_cycle_by_cycle():
    miner = MinerInitiation(LoadBlock((100.0, 200.0), (-100.0, -200.0), (3, 1)), BASQUIN)
    rng, log_std = np.random.default_rng(0), np.sqrt(np.log(1.16))
    lives = np.tile([3200, 3200, 3200, 100], 100) * rng.lognormal(-(log_std**2) / 2, log_std, (20_000, 400))
    damage, critical = np.cumsum(1 / lives, axis=1), rng.lognormal(-(log_std**2) / 2, log_std, 20_000)
    cycles = np.array([160, 280, 400])
    simulated = (damage[:, cycles - 1] >= critical[:, None]).mean(axis=0)
    assert miner.probability(cycles) == pytest.approx(simulated, abs=0.012)  # 3.5 standard errors
    assert miner.life().cdf(cycles) == pytest.approx(simulated, abs=0.012)


def test_a_constant_amplitude_has_the_scatter_of_the_critical_damage():
    curve = SNCurve((100.0, 200.0), (1e7, 1e5), (0.3, 0.3))
    life = MinerInitiation(
        LoadBlock((100.0,), (-100.0,), (1,)), curve, critical_mean=0.7, critical_cov=0.2
    ).life()
    assert (life.mean, life.std / life.mean) == pytest.approx((0.7e7 / 1.09, 0.2), rel=1e-6)
    assert life.cdf(5e6) == pytest.approx(stats.lognorm(life.log_std, scale=life.median).cdf(5e6))


def test_equivalent_range_leaves_out_compression():
    block = LoadBlock((100.0, 60.0, -10.0), (50.0, -40.0, -30.0), (1, 2, 1))
    assert block.equivalent_range(3) == pytest.approx(((50**3 + 2 * 60**3) / 4) ** (1 / 3))


def test_a_harmless_load_is_refused():
    with pytest.raises(ValueError, match="no crack can start"):
        MinerInitiation(LoadBlock((-10.0,), (-20.0,), (1,)), BASQUIN).life()
