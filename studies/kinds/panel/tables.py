"""The tables of `risk`, `schedule` and `optimise`, in the study's own units."""

from typing import TYPE_CHECKING, Any

import numpy as np

from rbdo.inspection.form_update import FormUpdateRisk
from rbdo.inspection.simulation import SimulatedRisk
from rbdo.studies.kinds.panel.assessment import Assessment
from rbdo.studies.kinds.panel.schema import PanelStudy
from rbdo.studies.kinds.panel.solving import Solution
from rbdo.studies.kinds.panel.verdict import binding
from rbdo.studies.result import Column, Table
from rbdo.studies.schema import Unit, read_unit

if TYPE_CHECKING:
    from rbdo.components.panel.problem import Optimum


def result_tables(found: Assessment, solution: Solution) -> list[Table]:
    tables = [_intervals(found)]
    if any(found.design_points):
        tables.append(_design_points(found))
    if solution.optimum:
        tables.append(_by_inspections(found.study, solution.optimum))
    if solution.is_optimum and found.sensitivities:
        tables.append(_sensitivities(found, solution))
    tables.append(_summary(found))
    if found.study.analysis.curve_steps:
        ends, pf = found.curve
        curves = {
            Column("Flights", format=",.0f"): ends,
            Column("Cumulative risk", format=".3e"): np.cumsum(pf),
            Column("Risk per flight", format=".3e"): pf / np.diff(ends, prepend=0.0),
        }
        note = "Exact, for one panel. Risk per flight is the mean over the step that ends there."
        tables.append(_table("risk_curve", "Risk over time", curves, note, in_terminal=False))
    return tables


def input_key(study: PanelStudy, variable: str) -> str:
    """The study key of one of `rbdo.fracture.panel.VARIABLES`."""
    assert study.load is not None
    sections = {
        "initial_size": "crack",
        "exponent": "growth",
        "coefficient": "growth",
        "toughness": "material",
    }
    return study.load.key if variable == "load" else f"{sections[variable]}.{variable}"


def _table(
    name: str, title: str, columns: dict[Column, Any], note: str = "", in_terminal: bool = True
) -> Table:
    return Table(name, title, list(columns), list(zip(*columns.values(), strict=True)), note, in_terminal)


def _intervals(found: Assessment) -> Table:
    chosen, exact = found.chosen, found.exact
    columns: dict[Column, Any] = {
        Column("Interval"): range(1, len(exact.pf) + 1),
        Column("Ends", "flights", ",.0f"): found.ends,
    }
    if isinstance(chosen, FormUpdateRisk):
        unit = found.study.display_unit("crack.initial_size", "mm")
        columns[Column("Mean crack", unit.name, ".3g")] = [
            unit.from_si(each.crack.mean) for each in chosen.intervals
        ]
        columns[Column("Crack cov", format=".2f")] = [
            each.crack.std / each.crack.mean for each in chosen.intervals
        ]
        columns[Column("β", format=".3f")] = chosen.beta
    if isinstance(chosen, SimulatedRisk):
        columns[Column("Failures")] = chosen.failures.tolist()
        columns[Column("95% upper bound", format=".2e")] = chosen.bounds()[1]
    if chosen is not exact:
        columns[Column("Risk by method", format=".2e")] = chosen.pf
    if found.direct is not chosen and found.direct is not exact:
        columns[Column("Without surfaces", format=".2e")] = found.direct.pf
    columns[Column("Exact risk", format=".2e")] = exact.pf
    columns[Column("Risk / limit", format=",.3f")] = exact.pf / found.service.max_pf
    columns[Column("Replaced", format=".3f")] = [*chosen.replaced, None]
    note = f"For one panel. The exact risk's estimated error is at most {exact.relative_error:.2%}."
    return _table("intervals", "Intervals", columns, note)


def _design_points(found: Assessment) -> Table:
    listed = [(k + 1, point) for k, points in enumerate(found.design_points) for point in points]
    columns: dict[Column, Any] = {
        Column("Interval"): [k for k, _ in listed],
        Column("β", format=".3f"): [point.beta for _, point in listed],
    }
    for name in dict.fromkeys(name for _, point in listed for name in point.values):
        key = input_key(found.study, name)
        unit, label = found.study.display_unit(key), key.partition(".")[2].replace("_", " ").capitalize()
        values = [unit.from_si(point.values[name]) if name in point.values else None for _, point in listed]
        columns[Column(label, unit.name, ".3g")] = values
        columns[Column(f"{label}'s share", format=".0%")] = [
            point.importance.get(name) for _, point in listed
        ]
    note = "The likeliest ways to fail, by FORM. The smallest β of an interval counts; shares are of β²."
    return _table("design_points", "Design points", columns, note)


def _by_inspections(study: PanelStudy, optimum: "Optimum") -> Table:
    from rbdo.components.panel.problem import Skipped

    thickness, area = (
        study.display_unit("panel.skin_thickness"),
        study.display_unit("stiffeners.area", "mm^2"),
    )
    columns = [
        Column("Inspections"),
        Column("Skin", thickness.name, ".4g"),
        Column("Stiffener", area.name, ".4g"),
    ]
    columns += [Column("Cost", format=",.0f"), Column("Worst risk", format=".2e"), Column("Outcome")]
    rows: list[list[Any]] = []
    for count, each in optimum.by_count.items():
        if isinstance(each, Skipped):
            rows.append([count, None, None, None, None, f"skipped: {each.reason}"])
            continue
        outcome = "infeasible" if not each.feasible else "best" if each is optimum.best else "feasible"
        outcome += ", not converged" * (each.feasible and not each.converged)
        sizes = thickness.from_si(each.design.skin_thickness), area.from_si(each.design.stiffener_area)
        rows.append([count, *sizes, each.cost.total, each.pf.max(), outcome])
    if not study.stiffeners:
        columns, rows = columns[:2] + columns[3:], [row[:2] + row[3:] for row in rows]
    by = "form-update, which understates it" if study.analysis.method == "form-update" else "the exact method"
    return Table(
        "by_inspections", "Best design for each number of inspections", columns, rows, f"Risk is by {by}."
    )


def _sensitivities(found: Assessment, solution: Solution) -> Table:
    columns = [
        Column("Input"),
        Column("Raised"),
        Column("Risk", "%", "+.3g"),
        Column("Best cost", format="+,.0f"),
    ]
    rows = [
        (
            input_key(found.study, each.variable),
            each.moment,
            each.risk_elasticity,
            each.cost_slope and each.cost_slope / 100,
        )
        for each in found.sensitivities
    ]
    active = binding(found, solution)
    note = (
        "Risk is over the whole life, with the design kept. Best cost is after redesigning to the limit. "
        f"Active constraints: {', '.join(active['constraints']) or 'none'}. "
        f"Active bounds: {', '.join(active['bounds']) or 'none'}."
    )
    return Table("sensitivities", "Response to each uncertain input, per 1% rise", columns, rows, note)


def _mass_unit(study: PanelStudy) -> Unit:
    return read_unit("lb" if "lb" in study.display_unit("material.density").name.lower() else "kg")


def _summary(found: Assessment) -> Table:
    rows: list[tuple[str, float]] = [("Risk of one panel over its life", found.exact.life_pf)]
    costs, cost, unit = found.study.costs(), found.cost, _mass_unit(found.study)
    if costs and cost:
        rows.append(
            (f"Risk that any of {costs.panels:,} independent panels fails", found.exact.any_of(costs.panels))
        )
        rows.append(("Expected replacements, all panels", costs.panels * float(found.exact.replaced.sum())))
        rows.append((f"Mass of all panels ({unit.name})", unit.from_si(found.mass or 0.0)))
        rows += [(f"Cost: {name}", value) for name, value in cost._asdict().items() if value]
        rows.append(("Cost: total", cost.total))
    return Table("summary", "Whole life", [Column("Quantity"), Column("Value")], rows)
