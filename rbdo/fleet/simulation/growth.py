"""Block 4: growth of cracks and corrosion, loss of strength, and the time to failure."""

from rbdo.fleet.simulation.curves import AGE, EXTRA_HAZARD, SIZE
from rbdo.fleet.simulation.detection import foresee_line_finding, note_line_misses, read, reading
from rbdo.fleet.simulation.events import Event, Fate
from rbdo.fleet.simulation.journal import note, tally
from rbdo.fleet.simulation.state import (
    BREAKS,
    CORROSION,
    CRACK,
    CRACK_STARTS,
    CRACKS,
    FAIL_SAFE,
    LINE_FINDING,
    NEVER,
    OVERLOAD,
    SPECIAL,
    Record,
    Run,
    rule,
)
from rbdo.fleet.simulation.streams import CRACK_LOAD, DETECTION, GROWTH_RATE, INTACT_LOAD, draw, exponential

_SLOWEST, _FASTEST = 1e-9, 1e4  # times the average growth rate; between them, ages stay within the curve


@rule
def draw_overload(run: Run, plane: Record, now: float) -> None:
    """The time of the first load above the full strength, which breaks the element in any state."""
    if run.element.intact_hazard > 0:
        plane.at[OVERLOAD] = now + exponential(plane.key, INTACT_LOAD, 0) / run.element.intact_hazard


@rule
def hours_to_failure(run: Run, plane: Record, pace: float) -> float:
    """Solve Eq. 15: a crack breaks the element when the hazard that it has added reaches −ln(1 − RN)."""
    hazard = pace * exponential(plane.key, CRACK_LOAD, plane.installs)
    return read(run.crack, EXTRA_HAZARD, hazard, AGE) / pace


@rule
def start_defect(run: Run, plane: Record, defect: int, pace: float, now: float) -> None:
    if not (plane.present[CRACK] or plane.present[CORROSION]):
        plane.slot = run.fleet.defective
        run.defective[plane.slot] = plane.index
        run.fleet.defective += 1
    plane.present[defect], plane.start[defect], plane.pace[defect] = True, now, pace
    for level in range(SPECIAL + 1):
        plane.luck[defect, level] = exponential(plane.key, DETECTION + 5 * defect + level, plane.installs)
    foresee_line_finding(run, plane, defect, now)


@rule
def start_crack(run: Run, plane: Record, now: float) -> None:
    """Each crack has its own growth rate, which fixes when it reaches the fail-safe strength."""
    pace = min(max(draw(run, plane.key, GROWTH_RATE, plane.installs), _SLOWEST), _FASTEST)
    plane.at[CRACKS] = NEVER
    plane.at[FAIL_SAFE] = now + run.element.fail_safe_age / pace
    plane.at[BREAKS] = now + hours_to_failure(run, plane, pace)
    tally(run, CRACK_STARTS, now - plane.entry)
    note(run, plane, now, Event.CRACK.value, plane.origin, run.crack[SIZE, 0], pace)
    start_defect(run, plane, CRACK, pace, now)


@rule
def reach_fail_safe(run: Run, plane: Record, now: float) -> None:
    plane.at[FAIL_SAFE] = NEVER
    run.fleet.fail_safe += 1
    note(run, plane, now, Event.FAIL_SAFE.value, 0, reading(run, plane, CRACK, SIZE, now), 0.0)


@rule
def _end_crack(run: Run, plane: Record, fate: int, now: float) -> None:
    """Book the hazard that the crack ran up, whether or not it came to a failure (Section V)."""
    added = reading(run, plane, CRACK, EXTRA_HAZARD, now) / plane.pace[CRACK]
    if now >= plane.at[BREAKS]:  # known exactly, even if it all came in an instant too short for the clock
        added = exponential(plane.key, CRACK_LOAD, plane.installs)
    run.fleet.crack_hazard += added
    if fate == Fate.RETIRED.value:
        run.fleet.cracks_retired += 1
    hazard = added + run.element.intact_hazard * (now - plane.start[CRACK])
    note(run, plane, now, Event.CRACK_END.value, fate, reading(run, plane, CRACK, SIZE, now), hazard)
    plane.at[FAIL_SAFE], plane.at[BREAKS] = NEVER, NEVER


@rule
def end_defects(run: Run, plane: Record, fate: int, now: float) -> None:
    if not (plane.present[CRACK] or plane.present[CORROSION]):
        return
    if fate != Fate.REPAIRED.value:
        note_line_misses(run, plane, now)
    if plane.present[CRACK]:
        _end_crack(run, plane, fate, now)
    if plane.present[CORROSION]:
        note(run, plane, now, Event.CORROSION_END.value, fate, reading(run, plane, CORROSION, SIZE, now), 0.0)
    for defect in range(2):
        plane.present[defect], plane.at[LINE_FINDING + defect] = False, NEVER
    run.fleet.defective -= 1
    last = run.defective[run.fleet.defective]
    run.defective[plane.slot], run.aircraft[last].slot = last, plane.slot
