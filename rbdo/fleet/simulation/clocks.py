"""When C and D checks fall due, found without stepping through them.

A clock counts intervals: its phase rises by one in each. Aircraft of one design standard share a clock, each
at its own offset, and an aircraft's nth check is due when its phase reaches n. When an interval changes, an
aircraft that was a third of the way through the old one is a third of the way through the new.
"""

import math

from rbdo.fleet.simulation.state import C, D, Record, Run, rule

_ROUNDING = 1e-9  # of an interval


@rule
def phase(clock: Record, level: int, now: float) -> float:
    return float(clock.phase[level] + (now - clock.since) / clock.interval[level])


@rule
def time_of_phase(clock: Record, level: int, target: float) -> float:
    return float(clock.since + (target - clock.phase[level]) * clock.interval[level])


@rule
def whole_intervals(elapsed: float) -> int:
    """The checks that were due before, and not at, this many intervals."""
    return max(math.ceil(elapsed - _ROUNDING) - 1, 0)


@rule
def checks_passed(run: Run, plane: Record, level: int, now: float) -> int:
    if level < C:
        return whole_intervals((now - plane.entry) / run.plan.interval[level])
    passed = whole_intervals(phase(run.clocks[plane.clock], level, now) - plane.offset[level])
    return int(max(passed, plane.due[level] - 1))


@rule
def next_check(run: Run, plane: Record, level: int, now: float) -> float:
    """The time of the first C or D check that has not been made; it may be now."""
    plane.due[level] = checks_passed(run, plane, level, now) + 1
    return max(time_of_phase(run.clocks[plane.clock], level, plane.due[level] + plane.offset[level]), now)


@rule
def switch_clock(run: Run, plane: Record, clock: int, now: float) -> None:
    for level in range(C, D + 1):
        plane.offset[level] += phase(run.clocks[clock], level, now) - phase(
            run.clocks[plane.clock], level, now
        )
    plane.clock = clock


@rule
def set_interval(clock: Record, level: int, interval: float, now: float) -> None:
    for each in range(C, D + 1):
        clock.phase[each] = phase(clock, each, now)
    clock.since = now
    clock.interval[level] = interval
