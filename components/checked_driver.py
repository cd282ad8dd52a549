"""Run a Problem's driver, and believe its claim of success only after looking at the design."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import openmdao.api as om

from rbdo.arrays import FloatArray


@dataclass(frozen=True)
class DriverOutcome:
    """Where a driver stopped. Values are unscaled, in the units given when they were declared to it."""

    success: bool  # the driver converged, and the design is feasible
    feasible: bool  # every value is finite, and every bound and constraint holds
    problems: tuple[str, ...]  # empty on success
    design: Mapping[str, FloatArray]
    objective: float
    evaluations: int

    def __bool__(self) -> bool:
        return self.success


def run_checked(problem: om.Problem, *, tolerance: float = 1e-5) -> DriverOutcome:
    """Run the driver, run the model again where it stopped, and check that design.

    A limit may be passed by `tolerance` in the driver's scaled units, so give a constraint or a design
    variable whose size is far from 1 a `ref`. An `AnalysisError` from the model is a failure with its
    message; any other exception is raised.
    """
    driver = problem.driver
    try:
        result = problem.run_driver()
        claimed, evaluations = bool(result.success), int(result.model_evals)
        problem.run_model(reset_iter_counts=False)
    except om.AnalysisError as error:
        design = driver.get_design_var_values(driver_scaling=False)
        problems = (f"The model could not be evaluated: {error}",)
        return DriverOutcome(False, False, problems, design, np.nan, driver.iter_count)
    design = driver.get_design_var_values(driver_scaling=False)
    objectives = driver.get_objective_values(driver_scaling=False)
    constraints = driver.get_constraint_values(driver_scaling=False)
    # The public get_design_vars and get_constraints rebuild these tables, without their scaling.
    faults = [
        *_broken_limits("Design variable", design, driver._designvars, tolerance),
        *_broken_limits("Constraint", constraints, driver._cons, tolerance),
        *_broken_limits("Objective", objectives, driver._objs, tolerance),
    ]
    stopped = [] if claimed else [f"The driver did not converge: {_last_words(driver)}."]
    objective = float(next(iter(objectives.values()))[0]) if objectives else np.nan
    return DriverOutcome(
        claimed and not faults, not faults, (*faults, *stopped), design, objective, evaluations
    )


def _last_words(driver: Any) -> str:
    scipy_result = getattr(driver, "_scipy_optimize_result", None)
    return str(getattr(scipy_result, "message", driver.result.exit_status)).rstrip(".")


def _broken_limits(
    kind: str, values: Mapping[str, FloatArray], declared: Mapping[str, Mapping[str, Any]], tolerance: float
) -> Iterator[str]:
    for name, value in values.items():
        value, meta = np.ravel(value), declared[name]
        if not np.isfinite(value).all():
            yield f"{kind} {name} is not a finite number."
            continue
        scale = np.abs(np.ravel(1.0 if meta.get("total_scaler") is None else meta["total_scaler"]))
        for key, wanted in (("lower", "at least"), ("upper", "at most"), ("equals", "equal to")):
            if meta.get(key) is None:
                continue
            limit = np.broadcast_to(np.ravel(meta[key]), value.shape)
            excess = {"lower": limit - value, "upper": value - limit, "equals": np.abs(value - limit)}[key]
            worst = int(np.argmax(excess * scale))
            if (excess * scale)[worst] > tolerance:
                label = f"{name}[{worst}]" if value.size > 1 else name
                yield f"{kind} {label} is {value[worst]:.7g}, but must be {wanted} {limit[worst]:.7g}."
