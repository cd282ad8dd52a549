import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from rbdo.reliability.search import search_design_points, search_sphere


def planes(normals, offsets):
    return lambda u, rows: (offsets[rows] - np.sum(normals[rows] * u, axis=1), -normals[rows])


def parabola(height, bend, shift):
    """Fails above u₂ = height + bend (u₁ − shift)²."""

    def margin(u, rows):
        across = u[:, 0] - shift
        return height + bend * across**2 - u[:, 1], np.column_stack([2 * bend * across, -np.ones(len(u))])

    return margin


def wedge(u, rows):
    """Fails where both u₁ > 3 and u₂ > 2 + u₃²/5 − u₃; the nearest point is on the ridge."""
    first, second = 3 - u[:, 0], 2 + u[:, 2] ** 2 / 5 - u[:, 2] - u[:, 1]
    slopes = np.column_stack([np.zeros(len(u)), -np.ones(len(u)), 0.4 * u[:, 2] - 1])
    return np.maximum(first, second), np.where((first > second)[:, None], [-1.0, 0, 0], slopes)


def least(function, low, high):
    grid = np.linspace(low, high, 20_001)
    best, step = grid[np.argmin(function(grid))], grid[1] - grid[0]
    return minimize_scalar(function, bounds=(best - step, best + step), options={"xatol": 1e-10}).fun


@pytest.mark.parametrize("size", [1, 2, 5, 40])
def test_each_row_solves_its_own_plane_at_any_scale_and_from_any_start(size):
    rng = np.random.default_rng(size)
    normals = rng.normal(size=(200, size)) * 10.0 ** rng.uniform(-30, 30, (200, 1))
    lengths, betas = np.linalg.norm(normals, axis=1), rng.uniform(-9, 40, 200)
    margin, starts = planes(normals, betas * lengths), 3 * rng.normal(size=(200, size))
    assert search_design_points(margin, starts).beta == pytest.approx(betas, abs=1e-8)
    radii = rng.uniform(-6, 6, 200)
    found = search_sphere(margin, radii, starts)
    assert found.converged.all()
    assert found.value / lengths == pytest.approx(betas - radii, abs=1e-8)


@pytest.mark.parametrize("bend", [-1.0, -0.15, 0.05, 1.0, 10.0])
def test_curved_limit_states_give_beta_to_nine_places(bend):
    starts = 2 * np.random.default_rng(0).normal(size=(20, 2))
    found = search_design_points(parabola(3, bend, 0.4), starts)
    beta = least(lambda x: np.hypot(x, 3 + bend * (x - 0.4) ** 2), -5, 5)
    assert found.converged.all()
    assert found.beta.min() == pytest.approx(beta, abs=2e-9)
    back = search_sphere(parabola(3, bend, 0.4), beta, starts)
    assert back.value[back.converged].min() == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("bend", [-0.1, 1.0])
def test_convergence_is_superlinear(bend):
    # Hasofer and Lind's plain iteration converges only linearly on the first, and diverges on the second.
    loose, tight = (
        search_design_points(parabola(3, bend, 0.4), [[1.0, 1.0]], tolerance=t) for t in (1e-3, 1e-9)
    )
    assert tight.converged[0]
    assert tight.iterations[0] <= loose.iterations[0] + 3


def test_a_row_does_not_depend_on_its_batch():
    starts = np.random.default_rng(1).normal(size=(5, 2))
    together = search_design_points(parabola(3, -0.4, 0.2), starts)
    assert search_design_points(parabola(3, -0.4, 0.2), starts[3:4]).beta[0] == together.beta[3]


def test_a_corner_is_settled_and_can_be_left_alone():
    starts = np.random.default_rng(0).normal(size=(10, 3))
    beta = least(lambda z: np.sqrt(9 + (2 + z**2 / 5 - z) ** 2 + z**2), -3, 3)
    found = search_design_points(wedge, starts)
    assert found.at_corner.all()
    assert found.beta == pytest.approx(beta, abs=1e-6)
    assert not search_design_points(wedge, starts, corners=False).converged.any()
    back = search_sphere(wedge, beta, starts)
    assert back.value[back.converged] == pytest.approx(0, abs=1e-6)
    assert back.converged.any()


def test_the_far_side_of_a_failure_band_is_not_a_design_point():
    found = search_design_points(lambda u, _: ((u[:, 0] - 4) ** 2 - 1, 2 * (u - 4)), [[5.0], [6.0], [4.0]])
    assert found.beta == pytest.approx([3, 3, 3])


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_margin_that_is_not_finite_is_backed_away_from(bad):
    def cubic(edge):
        return lambda u, _: (np.where(u[:, 0] > edge, bad, 8 - (u[:, 0] + 0.5) ** 3), -3 * (u + 0.5) ** 2)

    assert search_design_points(cubic(1.6), [[0.0], [5.0]]).beta == pytest.approx([1.5, 1.5])
    walled = search_design_points(cubic(1.4), [[0.0], [5.0]])
    assert not walled.converged.any()
    assert np.isnan(walled.beta).all()
    assert not search_sphere(cubic(1.4), 2.0, [[1.0]]).converged.any()


def test_the_iteration_limit_is_not_convergence():
    found = search_design_points(parabola(3, 1, 0.4), [[2.0, 0.0]], max_iterations=3)
    assert not found.converged[0]
    assert "iteration limit" in found.reason(0)


def test_a_sphere_round_a_hollow_bounds_nothing():
    found = search_sphere(lambda u, _: (np.sum((u - 0.5) ** 2, axis=1), 2 * (u - 0.5)), 3.0, [[1.0, 0.0]])
    assert not found.converged[0]


def test_wrong_shapes_are_refused():
    with pytest.raises(ValueError, match="must return shapes"):
        search_design_points(lambda u, _: (u[:, 0], u[:, :1]), np.zeros((2, 3)))
    with pytest.raises(ValueError, match="starts"):
        search_design_points(wedge, [0.0, 0.0, 0.0])
