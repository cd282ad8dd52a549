"""From an element, a fleet and a programme to the state in which a run starts."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from rbdo.arrays import FloatArray, IntArray
from rbdo.fleet.simulation import curves, state
from rbdo.fleet.simulation.element import Element
from rbdo.fleet.simulation.events import LOG_ROW
from rbdo.fleet.simulation.programme import MAX_STEPS, Fleet, Programme
from rbdo.fleet.simulation.state import Record, Run
from rbdo.reliability.distributions import Fixed, Weibull


def _records(layout: np.dtype[np.void], count: int) -> Record:
    return np.zeros(count, layout)


def _record(layout: np.dtype[np.void], **values: Any) -> Record:
    rows = np.zeros(1, layout)
    for name, value in values.items():
        rows[name] = value
    return rows[0]


@lru_cache(maxsize=16)
def _plan(fleet: Fleet, programme: Programme) -> Record:
    checks, test, modifications = programme.checks, fleet.fatigue_test, programme.modifications
    steps = [check.lengthen if check else (0.0,) for check in checks]
    return _record(
        state.PLAN,
        service_life=fleet.service_life,
        delivery_gap=fleet.delivery_period / max(fleet.aircraft - 1, 1),
        test_start=test.start if test else 0.0,
        test_acceleration=test.acceleration if test else 0.0,
        interval=[check.interval if check else math.inf for check in checks],
        lengthen=[[*step, *[step[-1]] * (MAX_STEPS - len(step))] for step in steps],
        shorten=[check.shorten if check else 0.0 for check in checks],
        shortest=[check.shortest if check else math.inf for check in checks],
        longest=[check.longest if check else math.inf for check in checks],
        sampling=programme.sampling,
        special=programme.special is not None,
        hold_shortened=programme.hold_shortened,
        fleet_strength_loss=programme.fleet_strength_loss,
        lead_time=modifications.lead_time,
        retrofit_at=-1 if modifications.retrofit_at is None else modifications.retrofit_at,
        from_service=modifications.from_service,
    )


def _element(element: Element, programme: Programme, crack: FloatArray) -> Record:
    corrosion, costs = element.corrosion, element.costs
    return _record(
        state.ELEMENT,
        predicted_life=element.predicted_life,
        modified_life=element.modified_life or element.predicted_life,
        below_prediction=element.life_ratio.cdf(1.0),
        defect_probability=element.production_defects.probability if element.production_defects else 0.0,
        damage_rate=element.damage_rate,
        corrosion_probability=corrosion.probability if corrosion else 0.0,
        in_concentration=corrosion.in_concentration if corrosion else 0.0,
        life_loss=(corrosion.life_loss_elsewhere, corrosion.life_loss_in_concentration) if corrosion else 0.0,
        intact_hazard=curves.intact_hazard(element.cracking),
        fail_safe_age=curves.age_at_strength(crack, element.cracking.fail_safe_fraction),
        half_strength_age=curves.age_at_strength(crack, 0.5),
        lowest_check=element.lowest_check,
        fatigue_tested=element.fatigue_tested,
        modification_tested=element.modification_tested,
        check_cost=[costs.check_factor * look.cost if look else 0.0 for look in programme.looks],
        repair_cost=costs.repair,
        development_cost=costs.development,
        installation_cost=costs.installation,
    )


def _quantiles(element: Element) -> FloatArray:
    """In the order of the purposes in streams.py."""
    shape, unused = element.weibull_shape, Fixed(0.0)
    distributions = (
        element.life_ratio,
        Weibull(shape, 1 / math.gamma(1 + 1 / shape)),
        element.growth_scatter,
        element.production_defects.life if element.production_defects else unused,
        element.corrosion.onset if element.corrosion else unused,
    )
    return np.array([curves.quantile_table(distribution) for distribution in distributions])


@lru_cache(maxsize=4)
def _empty_tournament(leaves: int) -> IntArray:
    """Node n has the children 2n and 2n + 1, and with no events the lower aircraft wins each match."""
    winners = np.tile(np.arange(leaves, dtype=np.int64), 2)
    while leaves > 1:
        winners[leaves // 2 : leaves] = winners[leaves : 2 * leaves : 2]
        leaves //= 2
    return winners


class Start:
    """What the replications of one element share. It serves one run at a time."""

    def __init__(self, element: Element, fleet: Fleet, programme: Programme) -> None:
        corrosion_rate = element.corrosion.growth_rate if element.corrosion else 1.0
        self.aircraft = fleet.aircraft
        self.crack = curves.crack_curve(element.cracking, programme.looks)
        self.corrosion = curves.corrosion_curve(corrosion_rate, fleet.service_life, programme.looks)
        self.quantiles = _quantiles(element)
        self.element = _element(element, programme, self.crack)
        self.plan = _plan(fleet, programme)

    def run(self, key: int, log_rows: int, traced: Sequence[int]) -> Run:
        """`traced` numbers the aircraft from 1."""
        self.element["key"] = key
        aircraft = _records(state.AIRCRAFT, self.aircraft)
        if len(traced):
            aircraft["traced"][np.asarray(traced) - 1] = True
        leaves = 1 << (self.aircraft - 1).bit_length()
        intervals = self.plan["interval"]
        return Run(
            element=self.element,
            plan=self.plan,
            fleet=_record(state.FLEET, tally=(0, np.inf, 0, 0), shortest=intervals, longest=intervals),
            outlook=_record(state.OUTLOOK),
            aircraft=aircraft,
            standards=_records(state.STANDARD, state.MAX_STANDARDS),
            clocks=_records(state.CLOCK, 2 * state.MAX_STANDARDS),
            times=np.full(leaves, np.inf),
            winners=_empty_tournament(leaves).copy(),
            defective=np.zeros(self.aircraft, np.int64),
            crack=self.crack,
            corrosion=self.corrosion,
            quantiles=self.quantiles,
            log=_records(LOG_ROW, log_rows),
        )
