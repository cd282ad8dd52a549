import numpy as np
import pytest
from scipy import stats

from rbdo.fleet.simulation import estimates
from rbdo.fleet.simulation.outcome import Totals


def totals_of(failures, hours):
    totals = np.zeros((*np.shape(failures), len(Totals._fields)))
    estimates.column(totals, "failures")[:] = failures
    estimates.column(totals, "flight_hours")[:] = hours
    return totals


def test_students_interval_matches_scipy():
    samples = np.random.default_rng(0).normal(size=7)
    expected = stats.ttest_1samp(samples, 0).confidence_interval(0.9)
    assert estimates.student_interval(samples, 0.9)[1:] == pytest.approx(tuple(expected))


@pytest.mark.parametrize(("count", "low", "high"), [(0, 0, 3.689), (1, 0.0253, 5.572), (10, 4.795, 18.39)])
def test_one_count_has_the_exact_poisson_limits(count, low, high):
    rate = estimates.counted_rate(totals_of([[count]], 1000), np.ones(1), 0.95)
    assert rate == pytest.approx((count / 1000, low / 1000, high / 1000), rel=1e-3)


def test_the_aircraft_rate_adds_each_elements_failures_over_hours_times_its_weight():
    totals = totals_of([[1, 3], [0, 2]], [[100, 300], [500, 500]])
    weights = np.array([10.0, 2.0])
    assert estimates.counted_rate(totals, weights, 0.95).mean == pytest.approx(10 * 4 / 400 + 2 * 2 / 1000)
    assert estimates.rate_samples(totals, weights, "failures").mean() == pytest.approx(0.104)


def test_failures_that_cluster_widen_the_counted_limits():
    even, clustered = (
        estimates.counted_failures(totals_of([counts], 1), np.ones(1), 0.95)
        for counts in ([5] * 10, [50] + [0] * 9)
    )
    assert clustered.low < even.low / 2
    assert clustered.high > 2 * even.high


def test_the_skewed_interval_keeps_its_upper_limit_where_students_does_not():
    samples = np.random.default_rng(0).exponential(size=(2000, 20))
    skewed = np.array([estimates.skewed_interval(row, 0.95) for row in samples])
    student = np.array([estimates.student_interval(row, 0.95) for row in samples])
    assert np.mean(skewed[:, 2] < 1) < 0.035 < 0.06 < np.mean(student[:, 2] < 1)
    assert np.mean(skewed[:, 1] > 1) < 0.035


def test_one_replication_has_no_limits_and_a_constant_has_no_width():
    assert np.isnan(estimates.skewed_interval(np.ones(1), 0.95)[1:]).all()
    assert estimates.skewed_interval(np.full(5, 3e-12), 0.95) == pytest.approx((3e-12,) * 3, rel=1e-9, abs=0)
