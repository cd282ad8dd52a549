"""A plain element whose history can be worked out by hand.

Its crack starts at 1 mm after just its average life, grows 1 mm in 100 hours, loses 0.6% of the strength with
each millimetre, and stops at 101 mm. No load ever breaks it unless a test says so.
"""

import dataclasses

import pytest

from rbdo.fleet import simulation as saife
from rbdo.fleet.simulation.outcome import Totals
from rbdo.fleet.simulation.simulate import replicate
from rbdo.inspection.detection import TabulatedDetection
from rbdo.reliability.distributions import Fixed


class Plain:
    @staticmethod
    def cracking(**changes):
        plain = saife.Cracking(
            growth=saife.PowerLawGrowth(0.001, 0.101, 10_000, exponent=0),
            residual=saife.TabulatedStrength((0.101,), (1 - 0.606,)),
            ultimate=Fixed(100.0),
            loads=saife.TabulatedExceedance((0.0, 100.0), (1e-40, 1e-50)),
            fail_safe_fraction=0.0,
        )
        return dataclasses.replace(plain, **changes)

    @classmethod
    def element(cls, life=1e9, **changes):
        return saife.Element("plain", life, **{"cracking": cls.cracking(), "weibull_shape": 1e9} | changes)

    @staticmethod
    def look(crack=None, area=None, chance=1.0, cost=0.0):
        """Finds a crack or a corroded area above a size, with one chance whatever the size."""
        curves = (None if s is None else TabulatedDetection((s, s + 9), (chance,) * 2) for s in (crack, area))
        return saife.Look(*curves, cost=cost)

    @staticmethod
    def run(element, fleet, programme=None, **options):
        """With every aircraft of a small fleet traced."""
        traced = range(1, min(fleet.aircraft, 20) + 1)
        return saife.simulate_element(
            element, fleet, programme or saife.Programme(), traced=traced, **options
        )

    @staticmethod
    def many(element, fleet, programme, count):
        """`Totals` whose fields are arrays over the replications."""
        return Totals(*replicate(element, fleet, programme, range(1, count + 1)).T)

    @staticmethod
    def times(run, event, aircraft=None):
        """To compare with a list of fleet times."""
        rows = run.events(event)
        rows = rows if aircraft is None else rows[rows["aircraft"] == aircraft]
        return pytest.approx(rows["time"].tolist(), abs=0.01)


@pytest.fixture
def plain():
    return Plain
