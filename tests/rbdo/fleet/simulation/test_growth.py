"""Block 4."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from rbdo.fleet.random_load import FractureStrength
from rbdo.fleet.simulation import (
    Corrosion,
    Event,
    Fleet,
    PowerLawGrowth,
    TabulatedExceedance,
    TabulatedGrowth,
    TabulatedStrength,
)
from rbdo.reliability.distributions import Fixed, Normal, Uniform

# 1e-2 exp(−stress / 10) an hour
LOADS = TabulatedExceedance((0.0, 10.0), (1e-2, 1e-2 / math.e))


def hazard_by_hand(age):
    """The plain crack's strength is 99.4 − 0.006 age, so its hazard is an exponential of its age."""
    return 1e-2 * math.exp(-9.94) * np.expm1(6e-4 * age) / 6e-4


@pytest.mark.parametrize(
    ("growth", "length"),
    [
        (PowerLawGrowth(0.001, 0.1, 8000, exponent=2), 0.01),
        (PowerLawGrowth(0.001, 0.1, 8000, exponent=4), 1 / 505),
        (TabulatedGrowth((0.001, 0.005, 0.1), (100, 3100, 5100)), 0.0525),
    ],
)
def test_a_crack_follows_its_growth_law(plain, growth, length):
    run = plain.run(plain.element(1000, cracking=plain.cracking(growth=growth)), Fleet(1, 5000))
    assert run.events(Event.CRACK_END)["value"] == pytest.approx([length], rel=1e-4)


def test_each_crack_has_its_own_growth_rate(plain):
    run = plain.run(plain.element(1000, growth_scatter=Uniform(0.5, 1.5)), Fleet(3000, 5000))
    assert stats.kstest(run.events(Event.CRACK_END)["value"], stats.uniform(0.021, 0.04).cdf).pvalue > 0.001


def test_corrosion_grows_steadily_and_takes_no_strength(plain):
    element = plain.element(corrosion=Corrosion(Fixed(1000), 2e-6), cracking=plain.cracking(loads=LOADS))
    run = plain.run(element, Fleet(1, 5000))
    assert run.events(Event.CORROSION_END)["value"] == pytest.approx([8e-3])
    assert run.totals.hazard == pytest.approx(5000 * 1e-2 * math.exp(-10))


def test_fail_safe_damage_is_recorded_when_the_strength_falls_that_far(plain):
    element = plain.element(1000, cracking=plain.cracking(fail_safe_fraction=0.7), growth_scatter=Fixed(2.0))
    run = plain.run(element, Fleet(1, 9000))
    assert plain.times(run, Event.FAIL_SAFE) == [1000 + 4900 / 2]
    assert run.events(Event.FAIL_SAFE)["value"] == pytest.approx([0.05])


@pytest.mark.parametrize("pace", [1.0, 2.0])
def test_times_to_failure_follow_the_hazard_of_the_falling_strength(plain, pace):
    element = plain.element(1e-3, cracking=plain.cracking(loads=LOADS), growth_scatter=Fixed(pace))
    run = plain.run(element, Fleet(40_000, 10_000 / pace))
    failed = -math.expm1(-hazard_by_hand(10_000) / pace)
    assert run.totals.failures == pytest.approx(40_000 * failed, abs=4 * math.sqrt(40_000 * failed))
    assert run.totals.hazard == pytest.approx(40_000 * failed, rel=0.01)
    by_crack = -math.expm1(-(hazard_by_hand(10_000) - 100 * math.exp(-10)) / pace)
    assert run.totals.outlook - run.totals.intact_hazard == pytest.approx(40_000 * by_crack, rel=1e-4)
    times = run.events(Event.FAILURE)["hours"]
    assert stats.kstest(times, lambda t: -np.expm1(-hazard_by_hand(pace * t) / pace) / failed).pvalue > 0.001
    # A failure takes the aircraft out of the run.
    assert run.totals.flight_hours == pytest.approx(times.sum() + (40_000 - len(times)) * 10_000 / pace)


def test_a_run_with_no_failure_still_accumulates_the_hazard(plain):
    run = plain.run(plain.element(1000, cracking=plain.cracking(loads=LOADS)), Fleet(1, 4000))
    assert run.totals.failures == 0
    # The hazard rises 1% across a cell of the table, so a straight line errs by up to 0.01² / 8 of it.
    assert run.events(Event.CRACK_END)["extra"] == pytest.approx([hazard_by_hand(3000)], rel=2e-5)
    assert run.totals.hazard == pytest.approx(10 * math.exp(-10) + hazard_by_hand(3000), rel=2e-5)


def test_an_uncracked_element_can_be_overloaded(plain):
    run = plain.run(
        plain.element(cracking=plain.cracking(loads=LOADS, ultimate=Fixed(50))), Fleet(20_000, 5000)
    )
    expected = 20_000 * -math.expm1(-50 * math.exp(-5))
    assert run.totals.failures == pytest.approx(expected, abs=4 * math.sqrt(expected))


@pytest.mark.parametrize("residual", [TabulatedStrength((0.101,), (0.0,)), FractureStrength(0.05)])
def test_a_crack_that_nothing_stops_breaks_the_element_at_the_end_of_its_growth(plain, residual):
    run = plain.run(plain.element(1000, cracking=plain.cracking(residual=residual)), Fleet(3, 20_000))
    assert plain.times(run, Event.FAILURE) == [11_000] * 3


def test_a_stopper_holds_the_crack(plain):
    element = plain.element(1000, cracking=plain.cracking(residual=TabulatedStrength((0.05,), (0.5,))))
    assert plain.run(element, Fleet(1, 20_000)).events(Event.CRACK_END)["value"] == pytest.approx([0.05])


def test_a_load_table_is_averaged_over_the_strength():
    loads, strength = TabulatedExceedance((20.0, 50.0, 70.0), (1.0, 1e-3, 1e-8)), stats.norm(100, 6)

    def integrand(ultimate):
        stress = 0.55 * ultimate
        return strength.pdf(ultimate) * 10 ** (-3 - (stress - 50) * (0.1 if stress < 50 else 0.25))

    expected = integrate.quad(integrand, 40, 160, points=[50 / 0.55])[0]
    # The rule's nodes do not meet the table's kink.
    assert loads.failure_rate(Normal(100, 6), 0.55) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("pace", [1.0, 1e300])
def test_the_hazard_of_a_sudden_break_is_not_lost(plain, pace):
    cracking = plain.cracking(residual=TabulatedStrength((0.101,), (0.0,)))
    totals = plain.run(
        plain.element(1000, cracking=cracking, growth_scatter=Fixed(pace)), Fleet(10_000, 2e4)
    ).totals
    assert totals.failures == 10_000
    assert totals.hazard == pytest.approx(10_000, abs=400)
