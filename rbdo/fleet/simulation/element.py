"""What the simulation knows of one structural element. Times are flight hours; sizes are m and m²."""

import math
from dataclasses import dataclass, field
from enum import IntEnum

from rbdo.fleet.simulation.cracking import Cracking, require
from rbdo.reliability.distributions import Distribution, Fixed


class Level(IntEnum):
    """The checks, from the lightest to the heaviest, and the special inspection."""

    A = 0
    B = 1
    C = 2
    D = 3
    SPECIAL = 4


@dataclass(frozen=True)
class ProductionDefects:
    probability: float  # for each element as built
    life: Distribution  # of a defective element

    def __post_init__(self) -> None:
        require(0 <= self.probability <= 1, "probability must lie between 0 and 1")


@dataclass(frozen=True)
class Corrosion:
    onset: Distribution  # hours from installation, among the elements that ever corrode
    growth_rate: float  # m² per hour
    probability: float = 1.0  # that an element ever corrodes
    in_concentration: float = 0.0  # the chance that it lies in a stress concentration
    life_loss_in_concentration: float = 0.4  # share of the remaining fatigue life
    life_loss_elsewhere: float = 0.0

    def __post_init__(self) -> None:
        shares = self.probability, self.in_concentration, self.life_loss_in_concentration
        require(all(0 <= share <= 1 for share in (*shares, self.life_loss_elsewhere)), "shares lie in 0 to 1")
        require(self.growth_rate > 0, "growth_rate must be above zero")


@dataclass(frozen=True)
class ElementCosts:
    """In any one currency."""

    repair: float = 0.0
    development: float = 0.0  # of one modification
    installation: float = 0.0  # of a modification, on one aircraft in service
    failure: float = 0.0
    check_factor: float = 1.0  # multiplies the programme's cost of each check


@dataclass(frozen=True)
class Element:
    """One station of one element type. Its name selects its random stream."""

    name: str
    predicted_life: float  # average hours to a crack, by analysis
    cracking: Cracking
    life_ratio: Distribution = field(default=Fixed(1.0))  # actual average life over predicted
    weibull_shape: float = 4.0  # of the lives about the actual average
    growth_scatter: Distribution = field(default=Fixed(1.0))  # one crack's growth rate over the average
    lowest_check: Level = Level.C
    production_defects: ProductionDefects | None = None
    damage_rate: float = 0.0  # service damage, per hour
    corrosion: Corrosion | None = None
    fatigue_tested: bool = True  # whether the fatigue test includes it
    modification_tested: bool = True
    modified_life: float | None = None  # predicted for a modification; by default `predicted_life`
    costs: ElementCosts = ElementCosts()

    def __post_init__(self) -> None:
        require(0 < self.predicted_life < math.inf, "predicted_life must be above zero")
        require(self.modified_life is None or self.modified_life > 0, "modified_life must be above zero")
        require(self.weibull_shape >= 0.1, "weibull_shape must be 0.1 or more")
        require(0 <= self.damage_rate <= 1, "damage_rate must lie between 0 and 1 per hour")
