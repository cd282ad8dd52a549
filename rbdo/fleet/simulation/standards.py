"""Design standards, the original and its modifications: who carries each, and its intervals."""

from rbdo.fleet.simulation.clocks import phase, set_interval
from rbdo.fleet.simulation.events import Event, Reason
from rbdo.fleet.simulation.journal import note_fleet
from rbdo.fleet.simulation.state import NEVER, TIE, C, D, Record, Run, rule


@rule
def shortened(plan: Record, level: int, interval: float) -> float:
    return float(min(interval, max(interval * (1.0 - plan.shorten[level]), plan.shortest[level])))


@rule
def lengthened(plan: Record, level: int, step: int, interval: float) -> float:
    growth = plan.lengthen[level, min(step, plan.lengthen.shape[1] - 1)]
    return float(max(interval, min(interval * (1.0 + growth), plan.longest[level])))


@rule
def record_extremes(run: Run, clock: Record) -> None:
    for level in range(C, D + 1):
        run.fleet.shortest[level] = min(run.fleet.shortest[level], clock.interval[level])
        run.fleet.longest[level] = max(run.fleet.longest[level], clock.interval[level])


@rule
def change_intervals(run: Run, number: int, c: float, d: float, reason: int, now: float) -> bool:
    """Give a standard new C and D intervals, and say whether they differ from the old."""
    usual, watched = run.clocks[2 * number], run.clocks[2 * number + 1]
    if c == usual.interval[C] and d == usual.interval[D] and reason != Reason.INITIAL.value:
        return False
    for level in range(C, D + 1):
        interval = c if level == C else d
        set_interval(usual, level, interval, now)
        set_interval(watched, level, shortened(run.plan, level, interval), now)
    record_extremes(run, usual)
    note_fleet(run, now, Event.INTERVALS.value, number, reason, c, d)
    return True


@rule
def add_standard(run: Run, mean_life: float, available: float) -> int:
    """Each standard starts from the programme's initial intervals."""
    number = int(run.fleet.standards)
    run.fleet.standards += 1
    standard = run.standards[number]
    standard.mean_life, standard.available = mean_life, available
    standard.retrofit_from, standard.round_end = NEVER, NEVER
    for level in range(C, D + 1):
        run.clocks[2 * number].interval[level] = NEVER
        run.clocks[2 * number + 1].interval[level] = NEVER
    c, d = run.plan.interval[C], run.plan.interval[D]
    change_intervals(run, number, c, d, Reason.INITIAL.value, max(available, 0.0))
    return number


@rule
def newest_standard(run: Run, now: float) -> int:
    number = int(run.fleet.standards) - 1
    while number > 0 and run.standards[number].available > now + TIE:
        number -= 1
    return number


@rule
def start_round(run: Run, number: int, now: float) -> None:
    """A round lasts one D interval, in which every aircraft of the standard comes due once."""
    standard = run.standards[number]
    standard.round_end = phase(run.clocks[2 * number], D, now) + 1.0 if standard.members > 0 else NEVER
    standard.clean = True


@rule
def hours_flown(standard: Record, now: float) -> float:
    return float(standard.hours + standard.members * (now - standard.hours_at))


@rule
def count_member(run: Run, plane: Record, change: int, now: float) -> None:
    """An aircraft joins (+1) or leaves (−1) its standard."""
    standard = run.standards[plane.standard]
    standard.hours, standard.hours_at = hours_flown(standard, now), now
    standard.members += change
    standard.retirement_sum += change * (plane.entry + run.plan.service_life)
    if standard.members == 0 or standard.members == change:
        start_round(run, plane.standard, now)
