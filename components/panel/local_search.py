"""One number of inspections: SLSQP on the panel group, from several starts, then a check of the winner."""

import contextlib
import io
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import openmdao.api as om
from scipy.optimize import nnls

from rbdo.arrays import FloatArray
from rbdo.components.checked_driver import DriverOutcome, run_checked
from rbdo.components.panel.group import PanelGroup
from rbdo.components.panel.problem import Candidate, DesignProblem
from rbdo.fracture.panel import Design
from rbdo.inspection.exact.risk import Exact, ExactRisk, search_quadrature
from rbdo.inspection.schedule import index_of

_FEASIBLE = 1e-3  # in β, while searching; the design that is returned is checked with no tolerance
_FIRST_PAD = 5e-4  # in β: about what rounding the times to whole flights can cost
_COST_SCALE = (
    20.0  # makes the first steps of SLSQP, whose Hessian starts as the identity, about the right size
)


class Point(NamedTuple):
    design: Design
    intervals: FloatArray  # those that end in an inspection


class _Found(NamedTuple):
    point: Point
    outcome: DriverOutcome
    shortfall: float  # of β, in the worst interval


class LocalSearch:
    """An OpenMDAO Problem for one number of inspections."""

    def __init__(self, problem: DesignProblem, count: int) -> None:
        self.problem, self.count = problem, count
        self.required = float(index_of(problem.service.max_pf))
        self.least = problem.service.shortest_intervals(count)
        self.most = np.append(np.full(count, np.floor(problem.service.longest)), problem.service.longest)
        self.timed = count > 0 and problem.spacing != "uniform"
        bounds = zip(Design._fields, problem.lightest, problem.heaviest, strict=True)
        self.free = [name for name, low, high in bounds if low < high]
        self.model = self._build()

    def best(self, areas: Sequence[float], thickness: float) -> Candidate:
        """Start from each stiffener area, with the thickness that about meets the limit there."""
        found: list[_Found] = []
        for area in areas:
            start = self._start(Design(found[-1].point.design.skin_thickness if found else thickness, area))
            found.append(self._solve(start, tolerance=2e-4))
        winner = min(
            found, key=lambda each: (0.0 if each.outcome.feasible else each.shortfall, each.outcome.objective)
        )
        return self._settle(winner)

    def _build(self) -> om.Problem:
        problem, life = self.problem, self.problem.service.life
        group = PanelGroup(
            panel=problem.panel,
            method=problem.method,
            service=problem.service,
            costs=problem.costs,
            inspections=self.count,
        )
        model = om.Problem(group, reports=False, work_dir=tempfile.gettempdir())
        model.driver = om.ScipyOptimizeDriver(
            optimizer="SLSQP", maxiter=60, disp=False, singular_jac_behavior="ignore"
        )
        middle = Design(*np.sqrt(np.multiply(problem.lightest, problem.heaviest)))
        for name in self.free:
            low, high = getattr(problem.lightest, name), getattr(problem.heaviest, name)
            group.add_design_var(name, lower=low, upper=high, ref=max(getattr(middle, name), 0.3 * high))
        if self.timed:
            usual = life / (self.count + 1)
            group.add_design_var(
                "intervals", lower=self.least[:-1], upper=np.minimum(self.most[:-1], life), ref=usual
            )
            group.add_constraint("remaining", lower=1.0, upper=min(self.most[-1], life), ref=usual)
        if problem.spacing == "latest" and self.count:
            group.add_constraint("lateness", equals=0.0, indices=np.arange(self.count))
            group.add_constraint("lateness", lower=0.0, indices=[self.count], alias="last_margin")
        else:
            group.add_constraint("margin", lower=0.0)
        if not isinstance(problem.method, Exact):
            group.add_constraint("next_margin", lower=-0.5 * _FEASIBLE)
        typical = replace(problem, lightest=middle).least_cost(self.count)
        group.add_objective("cost", ref=(typical or 1.0) / _COST_SCALE)
        model.setup(mode="fwd")
        model.final_setup()
        return model

    def _start(self, design: Design) -> Point:
        """The first interval is the longest, and the second, which meets the cracks that it missed, the shortest."""
        problem, life = self.problem, self.problem.service.life
        shares = np.ones(self.count + 1)
        if self.timed:
            shares[:2] = 1.4, 0.8
        lengths = _within(life * shares / shares.sum(), self.least, self.most)
        point = Point(design, np.diff(self._whole_times(lengths[:-1]), prepend=0.0))
        if isinstance(problem.method, Exact):
            self._choose_quadrature(point, thorough=False)
        low, high = problem.lightest.skin_thickness, problem.heaviest.skin_thickness
        for _ in range(8):  # β rises by about ten for each unit of ln(thickness)
            self._put(point)
            self.model.run_model()
            thickness = point.design.skin_thickness
            step = float(np.clip(-0.08 * self._worst_margin(), -0.25, 0.25))
            point = point._replace(
                design=design._replace(skin_thickness=float(np.clip(thickness * np.exp(step), low, high)))
            )
            if abs(np.log(point.design.skin_thickness / thickness)) < 0.04:
                break
        if isinstance(problem.method, Exact):
            self._choose_quadrature(point, thorough=True)
        return point

    def _worst_margin(self) -> float:
        """Where nearly every panel fails early, later intervals look safe; the worst one does not."""
        return float(self.model.get_val("margin").min())

    def _choose_quadrature(self, point: Point, thorough: bool) -> None:
        problem, risk = self.problem, self.model.model.risk
        assert isinstance(problem.method, Exact)
        sized, times = problem.panel.sized(point.design), np.cumsum(point.intervals)
        risk.options["quadrature"] = search_quadrature(
            sized, problem.method, times, problem.service, thorough
        )

    def _put(self, point: Point) -> None:
        for name, value in point.design._asdict().items():
            self.model.set_val(name, value)
        if self.count:
            self.model.set_val("intervals", point.intervals)

    def _solve(self, start: Point, tolerance: float) -> _Found:
        self._put(start)
        if self.free or self.timed:
            self.model.driver.options["tol"] = tolerance
            # The driver prints when it fails and SciPy warns when it clips a step; the outcome says all that counts.
            with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Values in x were outside bounds")
                outcome = run_checked(self.model, tolerance=_FEASIBLE)
        else:
            self.model.run_model()
            met = self._worst_margin() >= 0
            outcome = DriverOutcome(met, met, (), {}, float(self.model.get_val("cost")[0]), 1)
        problem = self.problem
        values = [self.model.get_val(name)[0] for name in Design._fields]
        design = Design(*np.clip(values, problem.lightest, problem.heaviest).tolist())
        intervals = self.model.get_val("intervals").copy() if self.count else start.intervals
        if not np.isfinite([*design, *intervals, outcome.objective]).all():
            return _Found(start, replace(outcome, objective=np.inf), np.inf)
        return _Found(Point(design, intervals), outcome, max(-self._worst_margin(), _FEASIBLE))

    def _whole_times(self, intervals: FloatArray) -> FloatArray:
        life = self.problem.service.life
        lengths = _within(np.append(intervals, life - intervals.sum()), self.least, self.most)
        times = np.cumsum(lengths[:-1])
        return np.asarray(np.floor(times + (1e-6 if self.problem.spacing == "latest" else 0.5)))

    def _settle(self, found: _Found) -> Candidate:
        """Round the times, assess the design in full, and move the constraints by what the search got wrong."""
        problem, service = self.problem, self.problem.service
        for attempt in range(7):
            design, times = found.point.design, self._whole_times(found.point.intervals)
            risk = problem.method.risk(problem.panel.sized(design), times, service)
            within = (
                risk.meets(service.max_pf) if isinstance(risk, ExactRisk) else risk.pf.max() <= service.max_pf
            )
            hopeless = not found.outcome.feasible and (attempt > 0 or found.shortfall > 0.05)
            if hopeless or (within and attempt > 0) or attempt == 6:
                break
            self._put(Point(design, np.diff(times, prepend=0.0)))
            if isinstance(risk, ExactRisk) and attempt >= 2:
                self.model.model.risk.options["quadrature"] = risk.quadrature.resolving(service.max_pf)
            self.model.run_model()
            error = self.model.get_val("beta") - index_of(risk.pf, 1e-6 * service.max_pf)
            error = np.where(risk.pf > 0.01 * service.max_pf, error, 0.0)
            self.model.set_val("required_beta", self.required + error + _FIRST_PAD * 2.0**attempt)
            found = self._solve(found.point, tolerance=2e-5)
        on_time = problem.spacing != "latest" or found.outcome.feasible
        notes = [*found.outcome.problems[-1:], *service.broken_rules(times)]
        return Candidate(
            design=design,
            times=times,
            cost=problem.costs.parts(
                problem.costs.mass(problem.panel, design), service.life, risk.replaced, risk.pf
            ),
            pf=risk.pf,
            feasible=bool(within and on_time and not service.broken_rules(times)),
            converged=found.outcome.success and risk.converged,
            prices=self._prices(found.point) if found.outcome.feasible else np.zeros(self.count + 1),
            note=" ".join(notes),
        )

    def _prices(self, point: Point) -> FloatArray:
        """The Lagrange multipliers of the risk constraints, over the variables that no bound holds."""
        problem, prices = self.problem, np.zeros(self.count + 1)
        bounds = zip(Design._fields, point.design, problem.lightest, problem.heaviest, strict=True)
        scales = {name: np.array([x]) for name, x, low, high in bounds if low * 1.0001 < x < high * 0.9999}
        if not scales:
            return prices
        lengths = self.model.get_val("lengths")
        inside = (lengths > self.least + 0.5) & (lengths < self.most - 0.5)
        if self.timed:
            scales["intervals"] = np.where(inside[:-1], lengths[:-1], 0.0)
        totals = self.model.compute_totals(["cost", "margin"], list(scales), return_format="array")
        active = np.flatnonzero(self.model.get_val("margin") < 10 * _FEASIBLE)
        normals = [totals[1 + k] for k in active]
        if self.timed and not inside[-1]:  # the last interval is held at a bound, from one side or the other
            total_length = np.append(np.zeros(totals.shape[1] - self.count), np.ones(self.count))
            normals += [total_length, -total_length]
        if len(active):
            scale = np.concatenate(list(scales.values()))
            solve = np.linalg.lstsq if problem.spacing == "latest" else nnls  # an equality's may be negative
            prices[active] = solve((np.array(normals) * scale).T, totals[0] * scale)[0][: len(active)]
        return prices


def _within(lengths: FloatArray, least: FloatArray, most: FloatArray) -> FloatArray:
    """The lengths moved inside their bounds, with their sum kept."""
    held = np.clip(lengths, least, most)
    excess = held.sum() - lengths.sum()
    room = held - least if excess > 0 else np.minimum(most, lengths.sum()) - held
    return np.asarray(held - excess * room / room.sum() if excess and room.sum() else held)
