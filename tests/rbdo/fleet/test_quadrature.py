import numpy as np
import pytest
from scipy import stats

from rbdo.fleet.quadrature import normal_rule, refine, tanh_sinh
from rbdo.fleet.scaling import multiplied
from rbdo.reliability.distributions import Fixed, Normal, Tabulated, Truncated, Weibull


def test_roots_and_jumps_at_the_edges_cost_no_accuracy():
    x, weights = tanh_sinh(np.array([0.0, 1.0, 3.0]), 2)
    assert weights @ np.where(x < 1, x**-0.5, np.abs(x - 1) ** 0.2) == pytest.approx(
        2 + 2**1.2 / 1.2, rel=1e-9
    )


def test_each_row_of_edges_has_its_own_rule():
    _, weights = normal_rule(np.array([[-9.0, -5.0, -5.0], [-1.0, 0.0, 2.0]]), 3)
    assert weights.sum(axis=1) == pytest.approx(stats.norm.cdf([-5, 2]) - stats.norm.cdf([-9, -1]), rel=1e-9)


def test_refinement_stops_when_two_levels_agree():
    estimate = refine(lambda level: np.array(1 + 10.0**-level), range(9), tolerance=1e-3)
    assert (estimate.level, estimate.converged) == (4, True)


@pytest.mark.parametrize("value", [lambda level: (-1.0) ** level, lambda level: np.nan])
def test_refinement_owns_up_when_they_never_do(value):
    assert not refine(lambda level: np.array(value(level)), range(4), tolerance=1e-3).converged


@pytest.mark.parametrize(
    "law", [Fixed(2.0), Weibull(4, 3), Truncated(Normal(1, 1)), Tabulated([1, 2, 5], [0, 0.7, 1])]
)
def test_a_multiplied_variable_has_multiplied_quantiles(law):
    u = np.linspace(-3, 3, 7)
    assert multiplied(law, 1.7).from_normal(u) == pytest.approx(1.7 * law.from_normal(u), rel=1e-9)
