import math

import numpy as np
import pytest
from scipy import stats

from rbdo.reliability import Exponential, Gumbel, Lognormal, Normal, Uniform, form
from rbdo.reliability.joint import JointDistribution
from rbdo.reliability.scipy_laws import as_distribution

TRIO = {name: Normal(0, 1) for name in "abc"}


def normal_coefficient(first, second, pearson):
    factor = JointDistribution({"a": first, "b": second}, {("a", "b"): pearson}).scores(np.eye(2))
    return (factor.T @ factor)[0, 1]


@pytest.mark.parametrize("pearson", [-0.5, 0.3, 0.9])
def test_nataf_matches_the_closed_forms(pearson):
    lognormal = math.log(1 + pearson * 0.5 * 0.8) / math.sqrt(math.log(1.25) * math.log(1.64))
    assert normal_coefficient(Lognormal(2, 1), Lognormal(10, 8), pearson) == pytest.approx(lognormal)
    uniform = 2 * math.sin(math.pi * pearson / 6)
    assert normal_coefficient(Uniform(0, 1), stats.uniform(3, 9), pearson) == pytest.approx(uniform)


def test_samples_have_the_stated_correlations():
    matrix = np.array([[1, 0.6, 0, -0.3], [0.6, 1, 0, 0], [0, 0, 1, 0], [-0.3, 0, 0, 1]])
    joint = JointDistribution({"a": Gumbel(5, 2), "b": stats.gamma(2), "c": 3, "d": Exponential(1)}, matrix)
    u = np.random.default_rng(0).standard_normal((100_000, 3))
    x = joint.to_physical(u)
    assert np.corrcoef(x.T) == pytest.approx(matrix[np.ix_([0, 1, 3], [0, 1, 3])], abs=0.01)
    assert joint.to_normal(x[:50]) == pytest.approx(u[:50])


def test_correlated_form_does_not_depend_on_the_order_of_the_variables():
    variables = {"r": Normal(10, 2), "s": Normal(4, 1)}
    for ordered in (variables, dict(reversed(variables.items()))):
        result = form(lambda r, s: r - s, ordered, correlation={("r", "s"): 0.5})
        assert result.beta == pytest.approx(6 / math.sqrt(3))
        assert result.importance == pytest.approx({"r": 0.8, "s": 0.2}, rel=1e-5)


@pytest.mark.parametrize(
    "law",
    [
        stats.norm(loc=2, scale=3),
        stats.lognorm(0.5, 0, 3),
        stats.lognorm(s=0.5, loc=2),
        stats.weibull_min(c=2, scale=3),
        stats.weibull_min(2, 1, 3),
        stats.expon(1, 2),
        stats.gumbel_r(1, 2),
        stats.gumbel_l(1, 2),
        stats.gamma(3),
        stats.t(3),
        stats.cauchy(),
        stats.rv_histogram(([1, 3], [0, 1, 2])),
    ],
)
def test_a_scipy_distribution_keeps_its_own_tails(law):
    adapted = as_distribution("x", law)
    expected = [law.ppf(stats.norm.cdf(-7)), law.median(), law.isf(stats.norm.sf(7))]
    assert adapted.from_normal([-7, 0, 7]) == pytest.approx(expected, rel=1e-9)
    limit = law.isf(1e-5)
    assert form(lambda x: limit - x, {"x": law}).pf == pytest.approx(1e-5, rel=1e-5)


def test_scipy_s_newer_random_variables_work_too():
    assert form(lambda x: 7 - x, {"x": stats.Normal(mu=1, sigma=2)}).beta == pytest.approx(3)


def test_a_scipy_distribution_moves_with_its_shape():
    moved = as_distribution("x", stats.gamma(4)).with_moments(10, 1)
    assert moved.cdf(9.5) == pytest.approx(stats.gamma(4, loc=8, scale=0.5).cdf(9.5))


@pytest.mark.parametrize(
    "variable",
    [
        stats.poisson(3),
        stats.Binomial(n=3, p=0.5),
        stats.gamma,
        stats.norm(0, -1),
        stats.norm([0, 1]),
        "3",
        None,
    ],
)
def test_anything_else_is_refused_by_name(variable):
    with pytest.raises(ValueError, match="'load'"):
        JointDistribution({"load": variable})


@pytest.mark.parametrize(
    ("variables", "correlation", "words"),
    [
        (TRIO, {("a", "z"): 0.5}, "not a pair"),
        (TRIO, {("a", "b"): 1.0}, "strictly between"),
        (TRIO, {("a", "b"): 0.1, ("b", "a"): 0.2}, "twice"),
        (TRIO, {("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "c"): -0.9}, "positive definite"),
        (TRIO, np.eye(2), "3 by 3"),
        (TRIO, [[1, 0.5, 0], [0, 1, 0], [0, 0, 1]], "symmetric"),
        ({"a": Exponential(1), "b": Exponential(1)}, {("a", "b"): -0.7}, "only -0.645"),  # 1 − π²/6
        ({"a": Normal(0, 1), "b": 2.0}, {("a", "b"): 0.5}, "standard deviation"),
        ({"a": 1.0}, None, "must be random"),
        ({f"x{i}": Normal(0, 1) for i in range(1001)}, None, "limit is 1000"),
    ],
)
def test_impossible_inputs_are_explained(variables, correlation, words):
    with pytest.raises(ValueError, match=words):
        JointDistribution(variables, correlation)
