"""Block 3. Counts are held to four standard errors."""

import math

import pytest

from rbdo.fleet.simulation import Corrosion, Event, Fleet, ProductionDefects
from rbdo.fleet.simulation.events import Origin
from rbdo.reliability.distributions import Fixed, Uniform

FLEET = Fleet(20_000, 10_000)


def about(count):
    return pytest.approx(count, abs=4 * math.sqrt(count))


def test_a_production_defect_takes_its_life_from_its_own_distribution(plain):
    run = plain.run(plain.element(production_defects=ProductionDefects(0.1, Uniform(1000, 3000))), FLEET)
    assert run.totals.cracks == run.totals.production_defects == about(2000)
    assert (run.crack_starts.least, run.crack_starts.greatest) == pytest.approx((1000, 3000), abs=10)


def test_a_production_defect_never_lengthens_a_life(plain):
    run = plain.run(plain.element(500, production_defects=ProductionDefects(1, Fixed(900))), Fleet(1, 1000))
    assert plain.times(run, Event.CRACK) == [500]


def test_service_damage_comes_at_a_steady_rate_and_starts_a_crack(plain):
    run = plain.run(plain.element(damage_rate=5e-5), FLEET)
    assert run.damage_starts.number == about(10_000)
    assert run.damage_starts.mean == pytest.approx(5000, abs=4 * 2887 / 100)
    assert run.totals.cracks == about(20_000 * -math.expm1(-0.5))
    crack = run.events(Event.CRACK)[0]
    assert crack["code"] == Origin.SERVICE_DAMAGE
    assert crack["time"] == run.events(Event.SERVICE_DAMAGE)["time"][0]


@pytest.mark.parametrize(("in_concentration", "crack"), [(1.0, 2000 + 0.6 * 5000), (0.0, 2000 + 0.9 * 5000)])
def test_corrosion_takes_a_share_of_the_life_that_is_left(plain, in_concentration, crack):
    corrosion = Corrosion(Fixed(2000), 1e-6, in_concentration=in_concentration, life_loss_elsewhere=0.1)
    run = plain.run(plain.element(7000, corrosion=corrosion), Fleet(1, 10_000))
    assert plain.times(run, Event.CRACK) == [crack]


def test_the_shares_that_corrode_and_that_do_so_in_a_stress_concentration(plain):
    corrosion = Corrosion(Uniform(0, 20_000), 1e-6, probability=0.4, in_concentration=0.25)
    run = plain.run(plain.element(corrosion=corrosion), FLEET)
    assert run.totals.corrosion == about(4000)
    assert run.events(Event.CORROSION)["code"].sum() == about(1000)
