"""The JSON keys of `risk`, `schedule` and `optimise`. Units are fixed, and stand in the keys' names."""

from typing import TYPE_CHECKING, Any

import numpy as np

from rbdo.cost import CostParts
from rbdo.fracture.panel import Design
from rbdo.inspection.exact.rules import is_sampled
from rbdo.inspection.form_update import FormUpdateRisk
from rbdo.inspection.index import DesignPoint
from rbdo.inspection.simulation import SimulatedRisk
from rbdo.studies.kinds.panel.assessment import Assessment
from rbdo.studies.kinds.panel.solving import Solution
from rbdo.studies.kinds.panel.verdict import binding

if TYPE_CHECKING:
    from rbdo.components.panel.problem import Optimum

_POINT_KEYS = {
    "initial_size": ("initial_size_mm", 1e-3),
    "exponent": ("exponent", 1.0),
    "coefficient": ("coefficient", 1.0),
    "load": ("load_mpa", 1e6),
    "toughness": ("toughness_mpa_sqrt_m", 1e6),
}


def result_data(found: Assessment, solution: Solution) -> dict[str, Any]:
    exact, costs = found.exact, found.study.costs()
    data: dict[str, Any] = {
        "method": found.study.analysis.method,
        "design": _design(found.sized.design),
        "mass_kg": found.mass,
        "cost": _cost(found.cost),
        "inspection_times": _flights(found.times),
        "intervals": _intervals(found),
        "life_pf": exact.life_pf,
        "aircraft_pf": exact.any_of(costs.panels) if costs else None,
        "exact": {
            "converged": exact.converged,
            "relative_error": exact.relative_error,
            "integration": "importance-sampling" if is_sampled(found.sized.panel) else "grid",
        },
    }
    if found.study.analysis.curve_steps:
        ends, pf = found.curve
        data["risk_curve"] = {
            "flights": ends,
            "cumulative_pf": np.cumsum(pf),
            "pf_per_flight": pf / np.diff(ends, prepend=0),
        }
    if solution.optimum:
        data["by_inspections"] = _by_inspections(solution.optimum)
    if solution.is_optimum:
        data["active"] = binding(found, solution)
        data["sensitivities"] = [each._asdict() for each in found.sensitivities]
    return data


def _design(design: Design) -> dict[str, float]:
    """Rounded only so far as to undo the noise of changing units."""
    thickness, area = (
        float(f"{value:.14g}") for value in (design.skin_thickness * 1e3, design.stiffener_area * 1e6)
    )
    return {"skin_thickness_mm": thickness, "stiffener_area_mm2": area}


def _cost(parts: CostParts | None) -> dict[str, float | None]:
    return (
        {"total": parts.total, **parts._asdict()} if parts else dict.fromkeys(("total", *CostParts._fields))
    )


def _flights(times: Any) -> list[float]:
    return [int(time) if time.is_integer() else time for time in times.tolist()]


def _intervals(found: Assessment) -> list[dict[str, Any]]:
    chosen = found.chosen
    columns: dict[str, Any] = {
        "end": _flights(found.ends),
        "pf": chosen.pf,
        "exact_pf": found.exact.pf,
        "exact_pf_error": found.exact.error,
        "replaced": np.append(chosen.replaced, 0.0),
    }
    if chosen is not found.direct:
        columns["direct_pf"] = found.direct.pf
    if isinstance(chosen, FormUpdateRisk):
        columns["beta"] = chosen.beta
        columns["crack_mean_mm"] = [1e3 * each.crack.mean for each in chosen.intervals]
        columns["crack_cov"] = [each.crack.std / each.crack.mean for each in chosen.intervals]
        columns["design_points"] = [
            [_design_point(point) for point in points] for points in found.design_points
        ]
    if isinstance(chosen, SimulatedRisk):
        columns["failures"] = chosen.failures
        columns["pf_lower"], columns["pf_upper"] = chosen.bounds()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _design_point(point: DesignPoint) -> dict[str, Any]:
    values = {_POINT_KEYS[name][0]: value / _POINT_KEYS[name][1] for name, value in point.values.items()}
    return {"beta": point.beta, "values": values, "importance": point.importance}


def _by_inspections(optimum: "Optimum") -> list[dict[str, Any]]:
    from rbdo.components.panel.problem import Skipped

    return [
        {"inspections": count, "skipped": each.reason, "least_cost": each.least_cost}
        if isinstance(each, Skipped)
        else {
            "inspections": count,
            "design": _design(each.design),
            "inspection_times": _flights(each.times),
            "cost": _cost(each.cost),
            "worst_pf": each.pf.max(),
            "feasible": each.feasible,
            "converged": each.converged,
        }
        for count, each in optimum.by_count.items()
    ]
