"""One design and schedule, with its risk by the chosen method and its exact risk."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.cost import CostParts
from rbdo.fracture.panel import Design, Panel, SizedPanel
from rbdo.inspection.exact.risk import Exact, ExactRisk, risk_curve
from rbdo.inspection.form_update import FormUpdate, FormUpdateRisk
from rbdo.inspection.index import DesignPoint, FirstOrderIndex
from rbdo.inspection.plan import Service
from rbdo.inspection.sensitivity import Sensitivity, sensitivities
from rbdo.inspection.simulation import SimulatedRisk, simulate_risk
from rbdo.studies.context import RunContext
from rbdo.studies.kinds.panel.schema import PanelStudy


@dataclass(frozen=True)
class Models:
    """The panel and the method that a study designs with. Surfaces may stand in for parts of either."""

    panel: Panel
    method: Exact | FormUpdate

    @classmethod
    def direct(cls, study: PanelStudy) -> "Models":
        """A simulation cannot steer a search, so `monte-carlo` designs by the exact method."""
        panel = study.model()
        published = study.analysis.method == "form-update"
        return cls(
            panel, FormUpdate.direct(panel, study.inspection_plan()) if published else exact_method(study)
        )


def exact_method(study: PanelStudy) -> Exact:
    return Exact(study.inspection_plan(), study.analysis.tolerance, study.analysis.seed)


Risk = ExactRisk | FormUpdateRisk | SimulatedRisk


@dataclass(frozen=True)
class Assessment:
    study: PanelStudy
    sized: SizedPanel  # without surfaces
    times: FloatArray
    chosen: Risk  # by the study's method, with its surfaces
    direct: Risk  # by that method without them; the same object if there are none
    exact: ExactRisk  # without them
    prices: FloatArray | None = None  # of each interval's reliability index, at an optimum

    @cached_property
    def service(self) -> Service:
        return self.study.service_limits()

    @property
    def ends(self) -> FloatArray:
        return np.append(self.times, self.service.life)

    @property
    def meets_limit(self) -> bool:
        return self.exact.meets(self.service.max_pf)

    @property
    def mass(self) -> float | None:
        costs = self.study.costs()
        return costs.mass(self.sized.panel, self.sized.design) if costs else None

    @property
    def cost(self) -> CostParts | None:
        """Replacements and failures are priced by their exact probabilities, whatever the method."""
        costs = self.study.costs()
        return (
            costs.parts(self.mass or 0.0, self.service.life, self.exact.replaced, self.exact.pf)
            if costs
            else None
        )

    @cached_property
    def curve(self) -> tuple[FloatArray, FloatArray]:
        """The ends of short steps of time, and the exact chance of failing in each."""
        steps = self.study.analysis.curve_steps or 100
        return risk_curve(self.sized, self.times, self.service.life, self.exact, steps)

    @cached_property
    def design_points(self) -> list[list[DesignPoint]]:
        """For each interval, if the method is `form-update`."""
        intervals = self.direct.intervals if isinstance(self.direct, FormUpdateRisk) else []
        return [FirstOrderIndex().design_points(interval) for interval in intervals]

    @cached_property
    def sensitivities(self) -> list[Sensitivity]:
        published = self.prices is not None and isinstance(self.direct, FormUpdateRisk)
        return sensitivities(
            self.sized,
            self.times,
            self.service,
            self.exact,
            self.study.costs(),
            self.prices,
            published=published,
        )


def assess(
    study: PanelStudy,
    models: Models,
    direct: Models,
    design: Design,
    times: FloatArray,
    context: RunContext,
    prices: FloatArray | None = None,
) -> Assessment:
    service, sized, analysis = study.service_limits(), direct.panel.sized(design), study.analysis

    def risk_by(these: Models) -> Risk:
        own = sized if these is direct else these.panel.sized(design)
        if analysis.method != "monte-carlo":
            return these.method.risk(own, times, service)
        with context.progress("Histories", analysis.samples) as advance:
            plan = study.inspection_plan()
            return simulate_risk(
                own, plan, times, service.life, analysis.samples, seed=analysis.seed, advance=advance
            )

    without = risk_by(direct)
    exact = without if isinstance(without, ExactRisk) else exact_method(study).risk(sized, times, service)
    return Assessment(
        study, sized, times, without if models is direct else risk_by(models), without, exact, prices
    )
