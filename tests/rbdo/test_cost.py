"""Mass and cost against Eqs. 14 and 15 of Kale et al., worked in the paper's pounds and feet."""

import numpy as np
import pytest

from rbdo.cost import Costs
from rbdo.fracture import Design

POUND, FOOT = 0.45359237, 0.3048
KALE = Costs(1350, 150 / POUND, 0.015 / POUND, 1e6)


def test_mass_and_cost_of_kale_table_11(kale_panel):
    pounds = 1350 * (6 * 118.5e-6 + 1.71e-3 * 1.72) * 0.6 / FOOT**3 * 166
    mass = KALE.mass(kale_panel({}), Design(1.71e-3, 118.5e-6))
    parts = KALE.parts(mass, 40_000, np.full(4, 0.2), np.full(5, 1e-7))
    assert mass == pytest.approx(pounds * POUND, rel=1e-12)
    assert parts == pytest.approx((150 * pounds, 600 * pounds, 4e6, 0, 0), rel=1e-12)
    assert parts.total == pytest.approx(17.007e6, rel=1e-4)


@pytest.mark.parametrize(("thickness", "printed"), [(4.08e-3, 33_902), (2.30e-3, 19_109), (2.43e-3, 20_199)])
def test_printed_weights_are_1_7_percent_above_the_equation(kale_panel, thickness, printed):
    # Tables 8 and 10; the thickness is printed to three figures.
    assert printed * POUND / KALE.mass(kale_panel(), Design(thickness)) == pytest.approx(1.017, abs=0.004)


def test_a_plain_panel_carries_no_stiffener_mass(kale_panel):
    assert KALE.mass(kale_panel(), Design(2e-3, 1e-3)) == KALE.mass(kale_panel(), Design(2e-3))


def test_replacements_and_failures_are_priced_for_every_panel():
    parts = Costs(10, 2.0, 0.5, 100.0, 30.0, 1e6).parts(
        4.0, 6, np.array([0.1, 0.3]), np.array([1e-3, 0, 2e-3])
    )
    assert parts == pytest.approx((8, 12, 200, 120, 30_000))
    assert parts.total == pytest.approx(30_340)
