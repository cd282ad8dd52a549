import pickle

import numpy as np
import pytest
from scipy import stats

from rbdo.reliability.distributions import (
    Exponential,
    Fixed,
    Gumbel,
    Lognormal,
    Normal,
    Tabulated,
    Truncated,
    Uniform,
    Weibull,
)

TWINS = [
    (Normal(3, 2), stats.norm(3, 2)),
    (Lognormal.from_log(-8.5, 0.4), stats.lognorm(0.4, scale=np.exp(-8.5))),
    (Weibull(2.5, 7), stats.weibull_min(2.5, scale=7)),
    (Weibull(80, 7), stats.weibull_min(80, scale=7)),
    (Gumbel.from_location(10, 3), stats.gumbel_r(10, 3)),
    (Uniform(0, 4), stats.uniform(0, 4)),
    (Exponential(3), stats.expon(scale=3)),
    (Truncated(Normal(1, 1)), stats.truncnorm(-1, np.inf, loc=1)),
    (Truncated(Normal(-2, 1)), stats.truncnorm(2, np.inf, loc=-2)),
    (Tabulated([0, 1, 2, 3], [0, 0.25, 0.75, 1]), stats.rv_histogram(([1, 2, 1], [0, 1, 2, 3]))),
]
LAWS = [law for law, _ in TWINS]


@pytest.mark.parametrize(("law", "twin"), TWINS, ids=[repr(law) for law in LAWS])
def test_agrees_with_scipy(law, twin):
    u = np.linspace(-4, 4, 18)
    x = twin.ppf(stats.norm.cdf(u))
    assert law.from_normal(u) == pytest.approx(x, rel=1e-9)
    assert law.cdf(x) == pytest.approx(twin.cdf(x), rel=1e-9)
    assert law.sf(x) == pytest.approx(twin.sf(x), rel=1e-9)
    assert law.pdf(x) == pytest.approx(twin.pdf(x), rel=1e-9)
    assert law.slope(u) == pytest.approx(stats.norm.pdf(u) / twin.pdf(x), rel=1e-8)
    assert (law.mean, law.std) == pytest.approx((twin.mean(), twin.std()), rel=1e-9)
    assert law.support == pytest.approx(twin.support())


@pytest.mark.parametrize(("law", "twin"), [TWINS[i] for i in (0, 1, 2, 4, 6)])
@pytest.mark.parametrize("tail", [1e-15, 1e-40, 1e-200])
def test_both_tails_keep_their_digits(law, twin, tail):
    u = stats.norm.isf(tail)
    assert law.from_normal(u) == pytest.approx(twin.isf(tail), rel=1e-12, abs=0)
    assert law.from_normal(-u) == pytest.approx(twin.ppf(tail), rel=1e-12, abs=0)
    assert law.to_normal(law.from_normal([-u, u])) == pytest.approx([-u, u], rel=4e-15)


def test_a_truncated_variable_stays_above_its_cut_and_invertible():
    law = Truncated(Normal(2.97, 1.05))
    u = np.linspace(-30, 30, 241)
    assert (law.from_normal(u) > 0).all()
    assert law.to_normal(law.from_normal(u)) == pytest.approx(u, abs=1e-10)
    assert law.cut_off == pytest.approx(stats.norm.cdf(-2.97 / 1.05))


def test_a_cut_outside_the_support_changes_nothing():
    base = Lognormal(2, 1)
    u = np.linspace(-20, 20, 9)
    assert Truncated(base).from_normal(u) == pytest.approx(base.from_normal(u), rel=1e-13)
    assert Truncated(base).to_normal(base.from_normal(u)) == pytest.approx(u, abs=1e-12)
    assert Truncated(base).cut_off == 0


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_values_outside_the_support_have_no_probability(law):
    low, high = law.support
    outside = [low - 1, high + 1]
    assert law.cdf(outside).tolist() == [0, 1]
    assert law.pdf(outside).tolist() == [0, 0]


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_with_moments_keeps_the_family(law):
    moved = law.with_moments(5.0, 2.5)
    assert type(moved) is type(law)
    assert (moved.mean, moved.std) == pytest.approx((5.0, 2.5), rel=1e-9)


@pytest.mark.parametrize("family", [Lognormal, Gumbel, Weibull.from_moments, Uniform.from_moments])
def test_mean_and_std_are_those_of_the_variable_itself(family):
    sample = family(5.0, 2.0).sample(np.random.default_rng(0), 200_000)
    assert (sample.mean(), sample.std()) == pytest.approx((5.0, 2.0), rel=0.01)


def test_gumbel_is_the_law_of_largest_values():
    assert stats.skew(Gumbel(0, 1).sample(np.random.default_rng(0), 100_000)) == pytest.approx(1.14, abs=0.06)


@pytest.mark.parametrize("law", [*LAWS, Fixed(2.0)], ids=repr)
def test_survives_pickling_and_hashes_by_value(law):
    assert {law: 1}[pickle.loads(pickle.dumps(law))] == 1


def test_a_table_skips_a_range_with_no_probability():
    law = Tabulated([0, 1, 2, 3, 4, 5], [0, 0, 0.25, 0.25, 1, 1])
    x = law.from_normal(np.linspace(-40, 40, 801))
    assert (((x >= 1) & (x <= 2)) | ((x >= 3) & (x <= 4))).all()
    assert law.support == (1, 4)


@pytest.mark.parametrize(
    ("build", "word"),
    [
        (lambda: Normal(0, 0), "std"),
        (lambda: Normal(np.nan, 1), "mean"),
        (lambda: Lognormal(-1, 1), "mean"),
        (lambda: Lognormal.from_log(0, -1), "log_std"),
        (lambda: Weibull.from_moments(1, 0), "std"),
        (lambda: Uniform(1, 1), "high"),
        (lambda: Exponential(-1), "mean"),
        (lambda: Truncated(Uniform(-2, -1)), "no probability"),
        (lambda: Truncated(Normal(1, 1)).with_moments(1, 3), "no Normal"),
        (lambda: Tabulated([0, 1], [0.1, 1]), "cumulative"),
    ],
)
def test_impossible_parameters_are_named(build, word):
    with pytest.raises(ValueError, match=word):
        build()
