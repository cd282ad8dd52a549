"""How risk and cost respond to the mean and the scatter of each uncertain input."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.cost import Costs
from rbdo.fracture.panel import VARIABLES, SizedPanel
from rbdo.inspection.exact.quadrature import SMALLEST_PF
from rbdo.inspection.exact.risk import ExactRisk
from rbdo.inspection.exact.rules import is_sampled
from rbdo.inspection.form_update import FormUpdate
from rbdo.inspection.plan import Service
from rbdo.inspection.schedule import index_of

_STEPS = {"mean": 0.003, "std": 0.04}  # relative; well above the noise of the quadrature


class Sensitivity(NamedTuple):
    """Both figures are None where the input's family cannot take the change; the first, too, below 1e-12."""

    variable: str  # one of `rbdo.fracture.panel.VARIABLES`
    moment: str  # "mean" or "std"; the other one is held
    risk_elasticity: float | None  # d ln(whole-life risk) / d ln(moment), with the design kept
    cost_slope: float | None  # d(best cost) / d ln(moment), with the design changed to keep the limit


def sensitivities(
    sized: SizedPanel,
    times: FloatArray,
    service: Service,
    risk: ExactRisk,
    costs: Costs | None = None,
    prices: FloatArray | None = None,
    *,
    published: bool = False,
) -> list[Sensitivity]:
    """Central differences on fixed nodes. Cost needs `prices`, the multipliers at an optimum.

    If the optimum was found by the `published` method, the indices that they price are that method's.
    """
    quadrature = replace(risk.quadrature, level=0 if is_sampled(sized.panel) else 3 - (len(times) > 3))

    def risk_and_cost(moved: SizedPanel) -> tuple[float, float]:
        exact = replace(quadrature, panel=moved.panel)(moved, times, np.append(times, service.life))
        if costs is None or prices is None:
            return float(exact.pf.sum()), np.nan
        beta = index_of(exact.pf)
        if published:
            beta = FormUpdate.direct(moved.panel, quadrature.inspection).risk(moved, times, service).beta
        # The envelope theorem: the best cost moves as the Lagrangian does.
        priced = costs.parts(0.0, service.life, exact.replaced, exact.pf).total
        return float(exact.pf.sum()), float(priced - prices @ beta)

    def response(axis: int, moment: str) -> Sensitivity:
        law = sized.panel.variables[axis]
        factors = np.exp([_STEPS[moment], -_STEPS[moment]])
        moments = [(law.mean * k, law.std) if moment == "mean" else (law.mean, law.std * k) for k in factors]
        try:
            laws = [law.with_moments(*pair) for pair in moments]
        except ValueError:
            laws = []
        if not laws or any(moved.support[0] < 0 for moved in laws):
            return Sensitivity(VARIABLES[axis], moment, None, None)
        panels = [replace(sized, panel=sized.panel.with_variable(axis, moved)) for moved in laws]
        (pf_above, cost_above), (pf_below, cost_below) = map(risk_and_cost, panels)
        span, resolved = 2 * _STEPS[moment], min(pf_above, pf_below) >= SMALLEST_PF
        elasticity = float(np.log(pf_above / pf_below)) / span if resolved else None
        return Sensitivity(
            VARIABLES[axis], moment, elasticity, None if prices is None else (cost_above - cost_below) / span
        )

    return [response(axis, moment) for axis in sized.panel.random for moment in _STEPS]
