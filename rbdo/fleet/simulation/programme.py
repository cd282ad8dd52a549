"""The fleet, its fatigue test and its inspection programme. Times are flight hours."""

import math
from dataclasses import dataclass

from rbdo.fleet.simulation.cracking import require
from rbdo.fleet.simulation.element import Level
from rbdo.inspection.detection import Detection

MAX_STEPS = 64  # of a list of lengthening percentages
MAX_MODIFICATIONS = 63  # of one element


@dataclass(frozen=True)
class FatigueTest:
    acceleration: float  # test hours for each hour that the fleet flies
    start: float = 0.0  # fleet hours; negative if before the first delivery

    def __post_init__(self) -> None:
        require(self.acceleration > 0, "acceleration must be above zero")


@dataclass(frozen=True)
class Fleet:
    """Fleet time starts at the first delivery, and every aircraft in service flies one hour in each hour."""

    aircraft: int
    service_life: float
    delivery_period: float = 0.0  # from the first delivery to the last, at a steady rate
    fatigue_test: FatigueTest | None = None

    def __post_init__(self) -> None:
        require(self.aircraft >= 1, "a fleet needs one aircraft or more")
        require(0 < self.service_life < math.inf, "service_life must be above zero")
        require(0 <= self.delivery_period < math.inf, "delivery_period must be zero or more")


@dataclass(frozen=True)
class Look:
    """What one check of one element can find, and what it costs."""

    cracks: Detection | None = None  # against length, m
    corrosion: Detection | None = None  # against area, m²
    coverage: float = 1.0  # the chance of looking in the right place
    cost: float = 0.0

    def __post_init__(self) -> None:
        require(0 <= self.coverage <= 1, "coverage must lie between 0 and 1")


@dataclass(frozen=True)
class Check:
    """A periodic check. Only C and D intervals change."""

    interval: float
    look: Look
    lengthen: tuple[float, ...] = (0.0,)  # share added at each successive step; the last repeats
    shorten: float = 0.0  # share taken off
    shortest: float = 1.0
    longest: float = math.inf

    def __post_init__(self) -> None:
        require(0 < self.interval < math.inf, "interval must be above zero")
        require(0 < self.shortest <= self.longest, "0 < shortest <= longest must hold")
        require(1 <= len(self.lengthen) <= MAX_STEPS, f"lengthen takes 1 to {MAX_STEPS} steps")
        require(min(self.lengthen) >= 0 and 0 <= self.shorten < 1, "lengthen >= 0 and 0 <= shorten < 1")

    @property
    def changes(self) -> bool:
        return self.shorten > 0 or max(self.lengthen) > 0


@dataclass(frozen=True)
class Modifications:
    lead_time: float = 0.0  # to design and make one; its fatigue test comes on top
    retrofit_at: Level | None = Level.D  # the check that installs a retrofit; None leaves it to repairs
    from_service: bool = True  # whether service experience can call for one

    def __post_init__(self) -> None:
        require(self.lead_time >= 0, "lead_time must be zero or more")
        require(self.retrofit_at in (Level.C, Level.D, None), "a retrofit is installed at a C or D check")


@dataclass(frozen=True)
class Programme:
    """A check that is None is never made."""

    a: Check | None = None
    b: Check | None = None
    c: Check | None = None
    d: Check | None = None
    special: Look | None = None
    sampling: float = 1.0  # the share of D checks that open the aircraft
    fleet_strength_loss: float = 0.2  # found cracks raise the alarm when their strength losses add to more
    hold_shortened: bool = True  # a shortened interval does not lengthen again
    modifications: Modifications = Modifications()

    def __post_init__(self) -> None:
        require(0 < self.sampling <= 1, "sampling must lie above 0 and up to 1")
        require(not any(check and check.changes for check in (self.a, self.b)), "A and B intervals are fixed")

    @property
    def checks(self) -> tuple[Check | None, ...]:
        return self.a, self.b, self.c, self.d

    @property
    def looks(self) -> tuple[Look | None, ...]:
        """One for each `Level`."""
        return *(check.look if check else None for check in self.checks), self.special
