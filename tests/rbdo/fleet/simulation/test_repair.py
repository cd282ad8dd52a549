"""Block 6."""

import pytest

from rbdo.fleet.simulation import (
    Check,
    Corrosion,
    Event,
    FatigueTest,
    Fleet,
    Modifications,
    ProductionDefects,
    Programme,
)
from rbdo.reliability.distributions import Fixed


def test_a_repair_starts_a_new_life(plain):
    run = plain.run(plain.element(2500), Fleet(1, 10_000), Programme(c=Check(1000, plain.look(0.0))))
    assert plain.times(run, Event.CRACK) == [2500, 5500, 8500]
    assert plain.times(run, Event.REPAIR) == [3000, 6000, 9000]


def test_each_new_life_is_a_new_draw(plain):
    element = plain.element(500, weibull_shape=4)
    run = plain.run(element, Fleet(1, 10_000), Programme(c=Check(1000, plain.look(0.0))))
    assert len(set(run.events(Event.NEW_LIFE)["value"])) == run.totals.repairs + 1 > 5


@pytest.mark.parametrize("sought", ["crack", "area"])
def test_a_repair_clears_the_defects_that_were_not_found_too(plain, sought):
    element = plain.element(600, corrosion=Corrosion(Fixed(700), 1e-6))
    run = plain.run(element, Fleet(1, 1500), Programme(c=Check(1000, plain.look(**{sought: 0.0}))))
    assert run.totals.cracks_found + run.totals.corrosion_found == 1
    assert plain.times(run, Event.CRACK_END) == [1000]
    assert plain.times(run, Event.CORROSION_END) == [1000]


def test_a_production_defect_does_not_come_back(plain):
    element = plain.element(production_defects=ProductionDefects(1, Fixed(500)))
    assert plain.run(element, Fleet(1, 9000), Programme(c=Check(1000, plain.look(0.0)))).totals.cracks == 1


def test_a_repair_installs_a_modification_once_it_is_pending(plain):
    element = plain.element(2500, modified_life=50_000, modification_tested=False)
    programme = Programme(c=Check(1000, plain.look(0.0)), modifications=Modifications(4000, retrofit_at=None))
    run = plain.run(element, Fleet(1, 20_000, fatigue_test=FatigueTest(10)), programme)
    assert plain.times(run, Event.REPAIR) == [3000, 6000]
    assert plain.times(run, Event.MODIFIED) == [6000]
    assert run.events(Event.NEW_LIFE)["value"] == pytest.approx([2500, 2500, 50_000])
