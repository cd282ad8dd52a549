"""Block 1."""

import math

import numpy as np
import pytest
from scipy import stats

from rbdo.fleet.simulation import Event, Fleet, Programme, simulate_element
from rbdo.reliability.distributions import Lognormal


def test_aircraft_enter_at_a_steady_rate_and_retire_after_their_service_life(plain):
    run = plain.run(plain.element(), Fleet(4, 1000, delivery_period=4500))
    assert plain.times(run, Event.ENTRY) == [0, 1500, 3000, 4500]
    assert plain.times(run, Event.RETIREMENT) == [1000, 2500, 4000, 5500]
    assert run.totals.flight_hours == 4000


def test_life_counts_from_each_aircrafts_own_delivery(plain):
    run = plain.run(plain.element(700), Fleet(3, 1000, delivery_period=400))
    assert plain.times(run, Event.CRACK) == [700, 900, 1100]
    assert run.crack_starts.mean == pytest.approx(700)


def test_actual_average_life_is_the_prediction_times_a_random_ratio(plain):
    element = plain.element(1000, life_ratio=Lognormal.from_log(-0.2, 0.5))
    runs = [plain.run(element, Fleet(2, 1e5), replication=number) for number in range(600)]
    lives = np.array([run.average_lives[0] for run in runs])
    assert stats.kstest(lives, stats.lognorm(0.5, scale=1000 * math.exp(-0.2)).cdf).pvalue > 0.001
    # One ratio serves the whole fleet.
    assert [run.crack_starts.least for run in runs] == pytest.approx(lives)
    assert [run.crack_starts.greatest for run in runs] == pytest.approx(lives)


@pytest.mark.parametrize("shape", [1.5, 4.0])
def test_lives_scatter_as_a_weibull_law_with_the_actual_average_as_its_mean(plain, shape):
    element, fleet = plain.element(1000, weibull_shape=shape), Fleet(20_000, 1e5)
    run = simulate_element(element, fleet, Programme(), traced=range(1, 20_001))
    law = stats.weibull_min(shape, scale=1000 / math.gamma(1 + 1 / shape))
    assert stats.kstest(run.events(Event.CRACK)["hours"], law.cdf).pvalue > 0.001
