"""Kinds `geometry-factor`, `risk`, `schedule` and `optimise`."""

from rbdo.studies.context import RunContext
from rbdo.studies.kinds.panel import verdict
from rbdo.studies.kinds.panel.assessment import Assessment, Models, assess
from rbdo.studies.kinds.panel.data import result_data
from rbdo.studies.kinds.panel.figures import result_figures
from rbdo.studies.kinds.panel.geometry_factor import geometry_outcome
from rbdo.studies.kinds.panel.schema import PanelStudy
from rbdo.studies.kinds.panel.solving import Solution, solve
from rbdo.studies.kinds.panel.tables import result_tables
from rbdo.studies.result import Outcome


def run(study: PanelStudy, context: RunContext) -> Outcome:
    if study.surrogates.use:
        return _run_on_surfaces(study, context)
    if study.kind == "geometry-factor":
        return geometry_outcome(study, study.geometry(), context)
    direct = Models.direct(study)
    solution = solve(study, direct, context)
    with context.progress("Checking the risk"):
        found = assess(study, direct, direct, solution.design, solution.times, context, solution.prices)
        return outcome_of(found, solution, context)


def _run_on_surfaces(study: PanelStudy, context: RunContext) -> Outcome:
    from rbdo.studies.kinds.panel.surfaces import design_on_surfaces, surface_geometry
    from rbdo.studies.kinds.panel.surfaces_report import with_refinement, with_surfaces

    if study.kind == "geometry-factor":
        geometry, trained = surface_geometry(study, context)
        return with_surfaces(geometry_outcome(study, geometry, context), trained)
    direct = Models.direct(study)
    refinement = design_on_surfaces(study, direct, context)
    solution = refinement.rounds[-1].solution
    with context.progress("Checking the risk"):
        found = assess(
            study, refinement.models, direct, solution.design, solution.times, context, solution.prices
        )
        return with_refinement(outcome_of(found, solution, context), study, refinement)


def outcome_of(found: Assessment, solution: Solution, context: RunContext) -> Outcome:
    for caution in verdict.cautions(found):
        context.warn(caution)
    return Outcome(
        data=result_data(found, solution),
        answer=[*filter(None, [solution.shortfall]), *verdict.answer(found)],
        meets_limit=found.meets_limit,
        limit_in_doubt=not found.meets_limit and found.exact.pf.max() <= found.service.max_pf,
        problems=[*solution.problems, *verdict.problems(found)],
        tables=result_tables(found, solution),
        figures=result_figures(found, solution),
    )
