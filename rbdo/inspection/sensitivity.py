"""How risk and cost respond to the mean and the scatter of each uncertain input."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.cost import Costs
from rbdo.fracture.panel import VARIABLES, SizedPanel
from rbdo.inspection.exact.quadrature import SMALLEST_PF
from rbdo.inspection.exact.risk import ExactRisk
from rbdo.inspection.form_update import FormUpdate
from rbdo.inspection.plan import Service
from rbdo.inspection.schedule import index_of

_STEP = 1e-4  # relative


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
    """Differences on fixed nodes. Cost needs `prices`: an optimum's multipliers of each interval's index.

    If the optimum was found by the `published` method, the indices that they price are that method's.
    """
    quadrature = replace(risk.quadrature, level=max(risk.quadrature.level - 1, 0))

    def risk_and_cost(moved: SizedPanel) -> tuple[float, float]:
        exact = replace(quadrature, panel=moved.panel)(moved, times, np.append(times, service.life))
        if costs is None or prices is None:
            return float(exact.pf.sum()), np.nan
        beta = index_of(exact.pf)
        if published:
            beta = FormUpdate.direct(moved.panel, quadrature.inspection).risk(moved, times, service).beta
        # The envelope theorem: the best cost moves as the Lagrangian does.
        return float(exact.pf.sum()), costs.parts(
            0.0, service.life, exact.replaced, exact.pf
        ).total - prices @ beta

    pf, cost = risk_and_cost(sized)
    found = []
    for axis in sized.panel.random:
        law = sized.panel.variables[axis]
        for moment, mean, std in (
            ("mean", law.mean * (1 + _STEP), law.std),
            ("std", law.mean, law.std * (1 + _STEP)),
        ):
            try:
                panel = sized.panel.with_variable(axis, law.with_moments(mean, std))
            except ValueError:
                found.append(Sensitivity(VARIABLES[axis], moment, None, None))
                continue
            new_pf, new_cost = risk_and_cost(replace(sized, panel=panel))
            elasticity = float(np.log(new_pf / pf) / _STEP) if min(pf, new_pf) >= SMALLEST_PF else None
            slope = None if np.isnan(cost) else float((new_cost - cost) / _STEP)
            found.append(Sensitivity(VARIABLES[axis], moment, elasticity, slope))
    return found
