"""Block 6: repair, and the installation of a modification."""

from rbdo.fleet.simulation.clocks import switch_clock
from rbdo.fleet.simulation.events import Event, Fate
from rbdo.fleet.simulation.growth import end_defects
from rbdo.fleet.simulation.journal import note
from rbdo.fleet.simulation.lives import install_element
from rbdo.fleet.simulation.standards import count_member, newest_standard
from rbdo.fleet.simulation.state import TIE, Record, Run, rule


@rule
def modification_pending(run: Run, plane: Record, now: float) -> bool:
    """A retrofit has been ordered for this aircraft's standard, and its lead time is over."""
    return bool(now > run.standards[plane.standard].retrofit_from + 3 * TIE)


@rule
def _install_modification(run: Run, plane: Record, now: float) -> None:
    count_member(run, plane, -1, now)
    plane.standard = newest_standard(run, now)
    count_member(run, plane, 1, now)
    run.fleet.retrofits += 1
    note(run, plane, now, Event.MODIFIED.value, 0, 0.0, 0.0)


@rule
def renew(run: Run, plane: Record, fate: int, now: float) -> None:
    """Repair or retrofit: every defect goes, found or not, and a pending modification goes in.

    The element starts a new life, at the intervals of the standard that it now has.
    """
    end_defects(run, plane, fate, now)
    if fate == Fate.REPAIRED.value:
        run.fleet.repairs += 1
        note(run, plane, now, Event.REPAIR.value, 0, 0.0, 0.0)
    if modification_pending(run, plane, now):
        _install_modification(run, plane, now)
    switch_clock(run, plane, 2 * plane.standard, now)
    install_element(run, plane, now)
