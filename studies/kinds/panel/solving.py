"""The design and schedule that each kind assesses: given, scheduled or optimised."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.fracture.panel import Design
from rbdo.studies.context import RunContext
from rbdo.studies.kinds.panel.assessment import Models
from rbdo.studies.kinds.panel.schema import PanelStudy

if TYPE_CHECKING:
    from rbdo.components.panel.problem import Optimum


@dataclass(frozen=True)
class Solution:
    design: Design
    times: FloatArray
    problems: tuple[str, ...] = ()
    optimum: "Optimum | None" = None
    prices: FloatArray | None = None

    @property
    def is_optimum(self) -> bool:
        best = self.optimum.best if self.optimum else None
        return best is not None and best.feasible


def solve(study: PanelStudy, models: Models, context: RunContext) -> Solution:
    if study.kind == "optimise":
        return _optimise(study, models, context)
    if study.kind == "schedule":
        with context.progress("Scheduling"):
            times, problem = models.method.latest(models.panel.sized(study.design), study.service_limits())
        return Solution(study.design, times, (f"No schedule keeps the limit. {problem}",) if problem else ())
    assert study.inspection is not None
    return Solution(study.design, np.array(study.inspection.times, dtype=float))


def _optimise(study: PanelStudy, models: Models, context: RunContext) -> Solution:
    from rbdo.components.panel.driver import optimise_panel
    from rbdo.components.panel.problem import Candidate, DesignProblem

    costs, (fewest, most) = study.costs(), study.optimise.inspections
    assert costs is not None
    problem = DesignProblem(
        models.panel,
        models.method,
        study.service_limits(),
        costs,
        *study.bounds,
        (fewest, most),
        study.optimise.spacing,
    )
    with context.progress("Numbers of inspections", most - fewest + 1) as advance:
        optimum = optimise_panel(problem, every_count=study.optimise.every_count, advance=advance)
    best = optimum.best
    if best is None:
        reasons = dict.fromkeys(
            each.reason for each in optimum.by_count.values() if not isinstance(each, Candidate)
        )
        advice = f"No feasible design: optimise.inspections gives {' or '.join(reasons)}. Widen its range."
        return Solution(problem.heaviest, np.empty(0), (advice,), optimum)
    if not best.feasible:
        advice = (
            "No feasible design was found; the one shown comes nearest. Allow a thicker skin, larger "
            "stiffeners or more inspections in [optimise]."
        )
        if best.pf.max() <= problem.service.max_pf:
            advice = (
                "No feasible design was found: the one shown keeps the risk limit, but not the spacing. "
                "Allow fewer inspections, or free spacing, in [optimise]."
            )
        return Solution(best.design, best.times, (advice,), optimum)
    for count, other in optimum.by_count.items():
        if isinstance(other, Candidate) and other is not best and other.feasible and not other.converged:
            context.warn(
                f"The search with {count} inspections did not converge, so their best cost may be lower."
            )
    stalled = (
        f"The search did not converge. The design keeps its limits, but may not be the cheapest. {best.note}"
    )
    return Solution(
        best.design, best.times, () if best.converged else (stalled.strip(),), optimum, best.prices
    )
