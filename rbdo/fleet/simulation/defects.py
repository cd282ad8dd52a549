"""Block 3: production defects, service damage and corrosion, and what they do to the fatigue life."""

from rbdo.fleet.simulation.events import Event, Origin
from rbdo.fleet.simulation.growth import start_defect
from rbdo.fleet.simulation.journal import note, tally
from rbdo.fleet.simulation.state import (
    CORRODES,
    CORROSION,
    CORROSION_STARTS,
    CRACK,
    CRACKS,
    DAMAGE,
    DAMAGE_STARTS,
    NEVER,
    Record,
    Run,
    rule,
)
from rbdo.fleet.simulation.streams import (
    CORROSION_ONSET,
    CORROSION_SITE,
    DAMAGE_GAP,
    DEFECT_LIFE,
    EVER_CORRODES,
    IS_DEFECTIVE,
    draw,
    exponential,
    uniform,
)


@rule
def draw_production_defect(run: Run, plane: Record, now: float) -> None:
    """A defective element takes its life from another distribution, unless that would lengthen it."""
    if uniform(plane.key, IS_DEFECTIVE, 0) >= run.element.defect_probability:
        return
    run.fleet.production_defects += 1
    life = draw(run, plane.key, DEFECT_LIFE, 0)
    note(run, plane, now, Event.PRODUCTION_DEFECT.value, 0, life, 0.0)
    if now + life < plane.at[CRACKS]:
        plane.at[CRACKS], plane.origin = now + life, Origin.PRODUCTION_DEFECT.value


@rule
def draw_damage(run: Run, plane: Record, now: float) -> None:
    """Service damage comes at a steady rate, whatever the age."""
    if run.element.damage_rate > 0:
        plane.at[DAMAGE] = now + exponential(plane.key, DAMAGE_GAP, plane.damages) / run.element.damage_rate


@rule
def suffer_damage(run: Run, plane: Record, now: float) -> None:
    """Damage starts a crack at once, unless there is one already."""
    plane.damages += 1
    tally(run, DAMAGE_STARTS, now - plane.entry)
    note(run, plane, now, Event.SERVICE_DAMAGE.value, 0, 0.0, 0.0)
    if not plane.present[CRACK]:
        plane.at[CRACKS], plane.origin = now, Origin.SERVICE_DAMAGE.value
    draw_damage(run, plane, now)


@rule
def draw_corrosion(run: Run, plane: Record, now: float) -> None:
    plane.at[CORRODES] = NEVER
    if uniform(plane.key, EVER_CORRODES, plane.installs) < run.element.corrosion_probability:
        plane.at[CORRODES] = now + draw(run, plane.key, CORROSION_ONSET, plane.installs)


@rule
def corrode(run: Run, plane: Record, now: float) -> None:
    """Corrosion takes a share of the fatigue life that is left; more in a stress concentration."""
    plane.at[CORRODES] = NEVER
    site = 1 if uniform(plane.key, CORROSION_SITE, plane.installs) < run.element.in_concentration else 0
    life_left = 0.0
    if not plane.present[CRACK]:
        life_left = (plane.at[CRACKS] - now) * (1.0 - run.element.life_loss[site])
        plane.at[CRACKS] = now + life_left
    tally(run, CORROSION_STARTS, now - plane.entry)
    note(run, plane, now, Event.CORROSION.value, site, life_left, 0.0)
    start_defect(run, plane, CORROSION, 1.0, now)
