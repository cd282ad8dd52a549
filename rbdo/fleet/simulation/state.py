"""The state of one element's run across the fleet, laid out for compiled code."""

from collections.abc import Callable
from typing import Any, NamedTuple, ParamSpec, TypeVar, cast

import numpy as np
from numba.extending import register_jitable

from rbdo.arrays import FloatArray, IntArray
from rbdo.fleet.simulation.programme import MAX_MODIFICATIONS, MAX_STEPS

P = ParamSpec("P")
R = TypeVar("R")
Record = Any  # a row of one of the layouts below, or an array of them


def rule(function: Callable[P, R]) -> Callable[P, R]:
    """Compile into the kernel that calls it. A rule allocates nothing, so it counts no references."""
    return cast(Callable[P, R], register_jitable(_nrt=False, error_model="numpy")(function))


NEVER = np.inf
TIE = 1e-6  # hours; events this close are simultaneous
MAX_STANDARDS = 1 + MAX_MODIFICATIONS  # the original design and its modifications

A, B, C, D, SPECIAL = range(5)
CRACK, CORROSION = range(2)

# An aircraft's coming events. Simultaneous ones happen in this order.
DAMAGE, CORRODES, CRACKS, FAIL_SAFE, BREAKS, OVERLOAD, D_CHECK, C_CHECK, WATCH = range(9)
LINE_FINDING = 9  # an A or B check finds the crack; the next slot is for corrosion

# Rows of the tallies. Findings take one row for each level.
CRACK_STARTS, CORROSION_STARTS, DAMAGE_STARTS, CRACKS_FOUND, CORROSION_FOUND = 0, 1, 2, 3, 8
TALLY_ROWS = 13
COUNT, LEAST, GREATEST, TOTAL = range(4)


def _layout(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


ELEMENT = _layout(
    key="u8",
    predicted_life="f8",
    modified_life="f8",
    below_prediction="f8",  # the chance that the actual life is less than predicted
    defect_probability="f8",
    damage_rate="f8",
    corrosion_probability="f8",
    in_concentration="f8",
    life_loss=("f8", 2),  # elsewhere, and in a stress concentration
    intact_hazard="f8",
    fail_safe_age="f8",  # of the average crack
    half_strength_age="f8",
    lowest_check="i8",
    fatigue_tested="?",
    modification_tested="?",
    check_cost=("f8", 5),
    repair_cost="f8",
    development_cost="f8",
    installation_cost="f8",
)

PLAN = _layout(
    service_life="f8",
    delivery_gap="f8",
    test_start="f8",
    test_acceleration="f8",  # 0 without a test
    interval=("f8", 4),
    lengthen=("f8", (4, MAX_STEPS)),
    shorten=("f8", 4),
    shortest=("f8", 4),
    longest=("f8", 4),
    sampling="f8",
    special="?",
    hold_shortened="?",
    fleet_strength_loss="f8",
    lead_time="f8",
    retrofit_at="i8",  # -1 for repairs only
    from_service="?",
)

FLEET = _layout(
    delivered="i8",
    retired="i8",
    flying="i8",
    defective="i8",
    standards="i8",
    logged="i8",
    test_failure="f8",  # when it is due
    watching="?",  # the test has shown that the original design will crack in service
    response="f8",  # when the next response to findings is due
    alarm="i8",  # a Reason, or 0
    alarm_standard="i8",
    strength_lost="f8",  # by the cracks found since the last alarm
    tally=("f8", (TALLY_ROWS, 4)),
    checks=("f8", 5),
    shortest=("f8", 4),
    longest=("f8", 4),
    hours="f8",
    crack_hazard="f8",
    crack_outlook="f8",
    production_defects="i8",
    failures="i8",
    fail_safe="i8",
    repairs="i8",
    retrofits="i8",
    specials="i8",
    cracks_retired="i8",
)

STANDARD = _layout(
    mean_life="f8",
    available="f8",
    retrofit_from="f8",  # when its aircraft start to get a newer standard
    members="i8",
    retirement_sum="f8",
    hours="f8",  # flown, up to `hours_at`
    hours_at="f8",
    spent="f8",  # on fatigue cracks and special inspections
    review="?",
    steps="i8",
    round_end="f8",  # in D intervals on its clock
    clean="?",
    held="?",
)

CLOCK = _layout(since="f8", phase=("f8", 4), interval=("f8", 4))

# Working space for the checks that lie ahead of one crack.
OUTLOOK = _layout(at=("f8", 5), interval=("f8", 4), number=("i8", 4), batch=("i8", 4), steps="i8", clean="?")

AIRCRAFT = _layout(
    index="i8",
    key="u8",
    flying="?",
    traced="?",
    entry="f8",
    standard="i8",
    clock="i8",
    offset=("f8", 4),
    due=("i8", 4),  # the number of its next C and D check
    at=("f8", LINE_FINDING + 2),
    installs="i8",
    installed="f8",
    damages="i8",
    origin="i8",
    slot="i8",  # in the list of defective aircraft
    present=("u1", 2),
    start=("f8", 2),
    pace=("f8", 2),  # growth rate over the average
    luck=("f8", (2, 5)),  # the search effort that each defect can still escape, at each level
    line_level=("i8", 2),
)


class Run(NamedTuple):
    element: Record
    plan: Record
    fleet: Record
    outlook: Record
    aircraft: Record
    standards: Record
    clocks: Record  # two for each standard: the usual one, and one for aircraft under watch
    times: FloatArray  # of each aircraft's next event
    winners: IntArray  # a knock-out tournament over `times`
    defective: IntArray
    crack: FloatArray  # see curves.py
    corrosion: FloatArray
    quantiles: FloatArray
    log: Record
