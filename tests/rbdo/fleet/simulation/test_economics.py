"""Block 8.

Ten aircraft each have a crack repaired at 3,000 hours, for 100: that is 1,000 in 30,000 hours. After a lead
time of 1,000 hours they have 160,000 left, in which repairs would cost 5,333.
"""

import pytest

from rbdo.fleet.simulation import (
    Check,
    ElementCosts,
    Event,
    FatigueTest,
    Fleet,
    Level,
    Modifications,
    ProductionDefects,
    Programme,
)
from rbdo.fleet.simulation.programme import MAX_MODIFICATIONS
from rbdo.reliability.distributions import Fixed

FLEET = Fleet(10, 20_000)


def programme(plain, shorten=0.0, from_service=True, special=None):
    check = Check(1000, plain.look(0.0, cost=10), shorten=shorten, shortest=500)
    return Programme(c=check, special=special, modifications=Modifications(1000, Level.C, from_service))


def element(plain, development, life=2500, **changes):
    costs = ElementCosts(repair=100, development=development, installation=200)
    return plain.element(life, **{"modified_life": 1e6, "costs": costs} | changes)


@pytest.mark.parametrize(("development", "decided"), [(3300, [3000]), (3400, [])])
def test_a_modification_is_made_only_if_it_costs_less_than_the_repairs_to_come(plain, development, decided):
    run = plain.run(element(plain, development), FLEET, programme(plain))
    assert plain.times(run, Event.MODIFICATION) == decided
    assert plain.times(run, Event.MODIFIED) == [5000] * 10 * len(decided)
    assert run.totals.modification_cost == (development + 2000) * len(decided)
    assert run.totals.repair_cost == (1000 if decided else 6000)


@pytest.mark.parametrize(("development", "decided"), [(4900, [3000]), (5000, [])])
def test_the_cost_of_more_frequent_checks_counts_too(plain, development, decided):
    # Halving the interval adds 160 checks at 10.
    run = plain.run(element(plain, development), FLEET, programme(plain, shorten=0.5))
    assert plain.times(run, Event.MODIFICATION) == decided


@pytest.mark.parametrize(("development", "decided"), [(5950, [3000]), (6050, [])])
def test_the_cost_of_special_inspections_counts_too(plain, development, decided):
    # One for 500 adds half as much again as the repairs.
    run = plain.run(element(plain, development), FLEET, programme(plain, special=plain.look(0.0, cost=50)))
    assert plain.times(run, Event.MODIFICATION) == decided


def test_it_can_be_switched_off(plain):
    assert plain.run(element(plain, 0), FLEET, programme(plain, from_service=False)).totals.modifications == 0


def test_cracks_that_a_modification_would_not_prevent_do_not_call_for_one(plain):
    defective = element(plain, 0, life=1e9, production_defects=ProductionDefects(1, Fixed(2500)))
    totals = plain.run(defective, FLEET, programme(plain)).totals
    assert (totals.repairs, totals.modifications) == (10, 0)


@pytest.mark.parametrize(("tested", "life"), [(True, 1e6), (False, 2e6)])
def test_a_tested_modification_has_just_its_predicted_life(plain, tested, life):
    lucky = element(plain, 0, life=1250, life_ratio=Fixed(2.0), modification_tested=tested)
    assert plain.run(lucky, FLEET, programme(plain)).average_lives == pytest.approx((2500, life))


def test_a_modification_that_cracks_in_service_is_modified_again(plain):
    run = plain.run(element(plain, 0, modified_life=2500), FLEET, programme(plain))
    assert plain.times(run, Event.MODIFICATION) == [3000, 8000]


def test_a_production_modification_is_retrofitted_for_the_cost_of_installation_alone(plain):
    costs = ElementCosts(repair=100, development=1e9, installation=20)
    fleet = Fleet(10, 20_000, fatigue_test=FatigueTest(100))
    weak = plain.element(30_000, weibull_shape=1, modified_life=1e9, costs=costs)
    run = plain.run(weak, fleet, programme(plain))
    assert (run.totals.modifications, run.totals.aircraft_modified) == (1, 10)
    assert run.events(Event.RETROFIT)["time"][0] >= run.events(Event.CRACK_FOUND)["time"][0]


def test_the_number_of_modifications_is_bounded(plain):
    hopeless = plain.element(10, costs=ElementCosts(repair=100))
    assert plain.run(hopeless, Fleet(2, 1e6), programme(plain)).totals.modifications == MAX_MODIFICATIONS
