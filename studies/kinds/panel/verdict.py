"""An assessment in words: the answer, the reasons it fails if it does, and what to be careful of."""

from collections.abc import Iterator

import numpy as np

from rbdo.fracture.geometry import TabulatedGeometry
from rbdo.fracture.life import PanelValues, critical_size
from rbdo.inspection.exact.quadrature import SMALLEST_PF
from rbdo.inspection.form_update import FormUpdateRisk
from rbdo.inspection.simulation import SimulatedRisk
from rbdo.studies.kinds.panel.assessment import Assessment
from rbdo.studies.kinds.panel.solving import Solution

_MOST_LISTED = 6
_MEASURED_EXPONENTS = (1.5, 8.0)  # wider than the range that is reported for metals


def answer(found: Assessment) -> list[str]:
    study, design, times, exact = found.study, found.sized.design, found.times, found.exact
    lines = [f"Skin {study.display_unit('panel.skin_thickness').show(design.skin_thickness)} thick"]
    if study.stiffeners:
        area = study.display_unit("stiffeners.area").show(design.stiffener_area)
        lines[0] += f", with {study.stiffeners.count} stiffener{'s' * (study.stiffeners.count > 1)} of {area}"
    listed = "; ".join(f"{time:,.0f}" for time in times[: 2 * _MOST_LISTED]) + "; …" * (
        len(times) > 2 * _MOST_LISTED
    )
    lines.append(
        f"{len(times)} inspection{'s' * (len(times) > 1)}, at {listed} flights"
        if len(times)
        else "No inspections"
    )
    if found.cost:
        lines.append(f"Life-cycle cost {found.cost.total:,.0f}")
    worst = f"{exact.pf.max():.3g}" if exact.pf.max() >= SMALLEST_PF else f"below {SMALLEST_PF:g}"
    lines.append(f"Exact risk {worst} in the worst interval, against a limit of {found.service.max_pf:g}")
    return [f"{line}." for line in lines]


def problems(found: Assessment) -> list[str]:
    exact, limit = found.exact, found.service.max_pf
    starts, over = np.append(0.0, found.times), np.flatnonzero(exact.pf > limit)
    listed = np.sort(over[np.argsort(-exact.pf[over], kind="stable")[:_MOST_LISTED]])
    lines = [
        f"Interval {k + 1} ({starts[k]:,.0f} to {found.ends[k]:,.0f} flights) has an exact risk of "
        f"{exact.pf[k]:.3g}, which is {_factor(exact.pf[k] / limit)} times the limit."
        for k in listed
    ]
    if len(over) > len(listed):
        lines.append(f"{len(over) - len(listed)} more intervals are over the limit, by less.")
    if len(over) and isinstance(found.chosen, FormUpdateRisk) and found.chosen.pf.max() <= 1.05 * limit:
        lines.append(
            'Method "form-update" understates the risk. Set analysis.method = "exact" to design on the truth.'
        )
    if not exact.converged:
        lines.append(
            f"The exact risk missed analysis.tolerance: its estimated error is {exact.relative_error:.1%}."
        )
    if isinstance(found.direct, FormUpdateRisk) and not found.direct.converged:
        lines.append(
            "A FORM search did not converge, so beta and pf are doubtful. The exact risk does not rest on it."
        )
    return lines + [f"In this schedule, {rule}." for rule in found.service.broken_rules(found.times)]


def _factor(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.3g}" if ratio >= 1.01 else f"{ratio:.5f}"


def cautions(found: Assessment) -> Iterator[str]:
    study, chosen = found.study, found.chosen
    if isinstance(chosen, SimulatedRisk):
        yield from _simulation_cautions(found, chosen)
    if (
        isinstance(chosen, FormUpdateRisk)
        and study.inspection_plan().replacement != "new-panel"
        and len(found.times)
    ):
        yield 'Method "form-update" always fits a new panel. Only exact_pf follows inspection.replacement.'
    for points in found.design_points[:1]:
        exponent = points[0].values.get("exponent") if points else None
        if exponent is not None and not _MEASURED_EXPONENTS[0] <= exponent <= _MEASURED_EXPONENTS[1]:
            yield (
                f"The first interval's design point has a growth exponent of {exponent:.2f}, far from any "
                "measured for a metal. The risk rests on the tail of growth.exponent."
            )
    if isinstance(table := study.given_geometry, TabulatedGeometry):
        yield from _table_cautions(found, *table.size_range)


def _simulation_cautions(found: Assessment, simulated: SimulatedRisk) -> Iterator[str]:
    if found.study.kind != "risk":
        yield "A simulation is too noisy to steer by, so the exact method chose what was then simulated."
    upper = simulated.bounds()[1]
    if np.any(unproven := (simulated.failures == 0) & (upper > found.service.max_pf)):
        yield (
            f"{int(unproven.sum())} of the intervals had no failure in {simulated.samples:,} histories. "
            f"That shows only a risk under {upper[unproven].max():.2g}, and is no evidence of meeting the "
            "limit. The verdict rests on the exact risk."
        )
    lower, upper = simulated.bounds(1 - 1e-6)
    if found.direct is simulated and np.any(
        (1.01 * found.exact.pf < lower) | (0.99 * found.exact.pf > upper)
    ):
        yield "The simulation and the exact risk disagree by more than chance allows. Trust neither."


def _table_cautions(found: Assessment, smallest: float, largest: float) -> Iterator[str]:
    panel, unit = found.sized.panel, found.study.display_unit("growth.geometry", "m")
    if (below := float(panel.initial_size.cdf(smallest))) > 1e-6:
        yield (
            f"growth.geometry starts at {unit.show(smallest)}, and {below:.2%} of new cracks are smaller. "
            "They take its first value."
        )
    values = PanelValues.medians(panel)._replace(
        load=panel.load.magnitude.from_normal(-3.0), toughness=panel.toughness.from_normal(3.0)
    )
    if critical_size(found.sized, values) >= largest * (1 - 1e-9):
        yield (
            f"growth.geometry ends at {unit.show(largest)}, where a crack may still be stable. "
            "One that gets there counts as a failure, which overstates the risk."
        )


def binding(found: Assessment, solution: Solution) -> dict[str, list[str]]:
    """The constraints and the bounds that hold an optimum where it is."""
    study, service, design = found.study, found.service, found.sized.design
    steering = found.exact if isinstance(found.chosen, SimulatedRisk) else found.chosen
    constraints = [f"risk of interval {k + 1}" for k in np.flatnonzero(steering.pf >= 0.95 * service.max_pf)]
    lengths = np.diff(found.ends, prepend=0.0)
    if len(found.times) and service.earliest and lengths[0] <= service.earliest + 1:
        constraints.append("inspection.earliest")
    if service.shortest and np.any(lengths[:-1] <= service.shortest + 1):
        constraints.append("inspection.shortest_interval")
    if np.any(lengths >= service.longest - 1):
        constraints.append("inspection.longest_interval")
    bounds = [
        f"{side} optimise.{name}"
        for name, value, low, high in zip(design._fields, design, *study.bounds, strict=True)
        for side, bound in (("least", low), ("most", high))
        if low < high and abs(value - bound) <= 1e-4 * bound
    ]
    fewest, most = study.optimise.inspections
    if fewest < most and len(solution.times) in (fewest or None, most):
        bounds.append(f"{'most' if len(solution.times) == most else 'least'} optimise.inspections")
    return {"constraints": constraints, "bounds": bounds}
