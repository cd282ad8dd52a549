import numpy as np
import openmdao.api as om
import pytest

from rbdo.components.checked_driver import run_checked


class Boastful(om.ScipyOptimizeDriver):
    """Claims success wherever it starts, as the genetic drivers do on an infeasible problem."""

    def run(self):
        self._run_solve_nonlinear()
        return False


@pytest.fixture
def build(tmp_path):
    def problem(driver=None, start=3.0, equation="y = 2 * x", **limits):
        problem = om.Problem(reports=False, work_dir=tmp_path)
        metres = {"units": "m"}
        model = problem.model
        model.add_subsystem("c", om.ExecComp(["f = x**2", equation], x=metres, y=metres), promotes=["*"])
        model.add_design_var("x", lower=0, upper=5, ref=10)
        model.add_objective("f", ref=4)
        model.add_constraint("y", **limits)
        problem.driver = driver or om.ScipyOptimizeDriver(optimizer="SLSQP", disp=False)
        problem.setup()
        problem.set_val("x", start)
        return problem

    return problem


def test_a_true_optimum_is_reported_unscaled(build):
    outcome = run_checked(build(lower=4000, units="mm", ref=1000))
    assert outcome
    assert outcome.problems == ()
    assert (outcome.design["x"][0], outcome.objective) == pytest.approx((2, 4), rel=1e-6)


def test_an_infeasible_problem_is_a_failure(build):
    outcome = run_checked(build(lower=11))
    assert not outcome
    assert not outcome.feasible
    assert "at least 11" in outcome.problems[0]


@pytest.mark.parametrize(
    ("limits", "holds"),
    [
        ({"lower": 6}, True),
        ({"lower": 6.001}, False),
        ({"upper": 5.999}, False),
        ({"equals": 6.001}, False),
        ({"lower": 5, "ref": 0.01}, True),
        ({"lower": 7, "ref": 100, "ref0": 3}, False),
        ({"lower": 7, "scaler": -1}, False),
        ({"lower": 5, "scaler": -1}, True),
        ({"upper": 6001, "units": "mm"}, True),
        ({"upper": 5999, "units": "mm"}, False),
    ],
)
def test_a_claim_of_success_is_checked_through_scaling_and_units(build, limits, holds):
    problem = build(Boastful(), **limits)
    assert run_checked(problem).success is holds
    assert problem.driver.result.success


@pytest.mark.filterwarnings("ignore")
def test_nan_is_never_feasible(build):
    outcome = run_checked(build(Boastful(), equation="y = (x - 3) / (x - 3)", lower=0))
    assert outcome.problems == ("Constraint y is not a finite number.",)


@pytest.mark.filterwarnings("ignore")
def test_a_design_outside_its_bounds_is_refused(build):
    assert "at most 5" in run_checked(build(Boastful(), start=6.0, lower=0)).problems[0]


def test_an_iteration_limit_is_feasible_but_not_a_success(build):
    driver = om.ScipyOptimizeDriver(optimizer="SLSQP", disp=False, maxiter=1)
    outcome = run_checked(build(driver, equation="y = exp(x)", lower=2))
    assert outcome.feasible
    assert not outcome.success
    assert "Iteration limit" in outcome.problems[0]


def test_an_analysis_error_becomes_the_reason(build, monkeypatch):
    def refuse(*_):
        raise om.AnalysisError("the mesh folded")

    problem = build(lower=0)
    monkeypatch.setattr(problem.model.c, "compute", refuse)
    outcome = run_checked(problem)
    assert "the mesh folded" in outcome.problems[0]
    assert np.isnan(outcome.objective)
