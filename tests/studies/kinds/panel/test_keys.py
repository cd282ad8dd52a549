"""Keys of load, growth and geometry, against a closed form or the same study written another way."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtr

LOG_STD = np.sqrt(np.log1p(0.35**2))
# Only the initial size is random, so the risk is the chance that it exceeds one size.
COUPON = {
    "inspection.times": [],
    "panel.radius": None,
    "load": {"stress": "100 MPa"},
    "growth.exponent": 3,
    "growth.coefficient": 2e-10,
}


def risks(result):
    return np.array([interval["exact_pf"] for interval in result.to_dict()["intervals"]])


def life_at(beta, damage=1.0, psi=lambda size: 1.0, stress=100.0, end=None):
    """Flights for the crack that is `beta` deviations large to reach `end`, or else to break the coupon."""
    start = 2e-4 * np.exp(LOG_STD * beta - LOG_STD**2 / 2)
    sizes = np.linspace(start, 0.0495, 100_000)
    end = end or sizes[np.argmax(psi(sizes) * stress * np.sqrt(np.pi * sizes) >= 36.58)]
    per_size = quad(lambda a: (psi(a) * stress * np.sqrt(np.pi * a)) ** -3, start, end, epsabs=0, limit=200)[
        0
    ]
    return per_size / (2e-10 * damage)


@pytest.mark.parametrize(
    ("overrides", "equivalent"),
    [
        ({}, {}),
        ({"load.stress": "50 MPa", "load.at_thickness": "4 mm"}, {}),
        ({"load.stress_ratio": 0.2}, {"damage": 0.8**3}),
        ({"load.stress_ratio": -1}, {}),
        ({"load.cycles_per_flight": 7}, {"damage": 7}),
        (
            {"load.stress_ratio": 0.4, "growth.law": "walker", "growth.walker_exponent": 0.6},
            {"damage": 0.6**1.8},
        ),
        ({"growth.coefficient": 2e-7 / 1000**1.5, "growth.length_unit": "mm"}, {}),
        ({"growth.coefficient": {"ln_intercept": float(np.log(2e-10)) + 6, "ln_slope": -2}}, {}),
        (
            {"panel.width": "100 mm", "growth.geometry": {"model": "finite-width", "width": "100 mm"}},
            {"psi": lambda size: np.cos(np.pi * size / 0.1) ** -0.5},
        ),
        (
            {"growth.geometry": {"model": "table", "size": ["0 mm", "100 mm"], "psi": [1.1, 2.1]}},
            {"psi": lambda size: 1.1 + 10 * size},
        ),
    ],
)
def test_a_coupon_matches_its_closed_form(plain_risk, overrides, equivalent):
    result = plain_risk(COUPON | overrides | {"service.life": life_at(4.0, **equivalent)})
    assert risks(result) == pytest.approx([ndtr(-4.0)], rel=0.01)
    assert not result.warnings


@pytest.mark.parametrize("gamma", [None, 0.5])
def test_a_sequence_is_rainflow_counted_and_its_peak_breaks_the_panel(plain_risk, tmp_path, gamma):
    (tmp_path / "flight.txt").write_text("0\n2\n1\n1.6\n1\n1.6\n-0.5\n")
    # One cycle from the ground to the peak, and two from 1 to 1.6.
    damage = 1 + 2 * (0.8 * (0.6 / 1.6) ** (gamma or 1)) ** 3
    load = {"stress": "50 MPa", "sequence": {"file": str(tmp_path / "flight.txt")}}
    law = {"growth.law": "walker", "growth.walker_exponent": gamma} if gamma else {}
    result = plain_risk(COUPON | law | {"load": load, "service.life": life_at(4.0, damage)})
    assert risks(result) == pytest.approx([ndtr(-4.0)], rel=0.01)


def test_a_table_of_k_over_stress_is_read_from_a_file(plain_risk, tmp_path):
    sizes = np.geomspace(0.01, 100, 9)
    rows = "".join(f"{size},{1.2 * np.sqrt(np.pi * size)}\n" for size in sizes)
    (tmp_path / "k.csv").write_text("a (mm),K\n" + rows)
    table = {"model": "table", "file": str(tmp_path / "k.csv"), "size": "a", "k_over_stress": "K"}
    result = plain_risk(COUPON | {"growth.geometry": table, "service.life": life_at(4.0, psi=lambda _: 1.2)})
    assert risks(result) == pytest.approx([ndtr(-4.0)], rel=0.01)


def test_leaving_a_geometry_table_at_either_end_is_not_silent(plain_risk):
    table = {"model": "table", "size": ["0.3 mm", "10 mm"], "psi": [1, 1]}
    result = plain_risk(COUPON | {"growth.geometry": table, "service.life": life_at(4.0, end=0.01)})
    assert risks(result) == pytest.approx([ndtr(-4.0)], rel=0.01)
    assert any("starts at 0.3 mm" in warning for warning in result.warnings)
    assert any("ends at 10 mm" in warning for warning in result.warnings)


def test_a_table_of_initial_sizes(plain_risk):
    table = {"distribution": "table", "value": ["0.1 mm", "0.15 mm", "0.35 mm"], "probability": [0, 0.6, 1]}
    median = 0.2 * np.exp(-(LOG_STD**2) / 2)
    result = plain_risk(COUPON | {"crack.initial_size": table, "service.life": life_at(0.0)})
    assert risks(result) == pytest.approx([0.4 * (0.35 - median) / 0.2], rel=0.01)
    assert any("crack.initial_size" in warning for warning in result.warnings)


def test_scatter_about_the_coefficients_line_is_lognormal(plain_risk):
    fixed = {
        "crack.initial_size": f"{0.2 * np.exp(-(LOG_STD**2) / 2)} mm",
        "service.life": life_at(0) * np.exp(-1),
    }
    line = {"growth.coefficient": {"ln_intercept": float(np.log(2e-10)), "ln_std": 0.25}}
    assert risks(plain_risk(COUPON | fixed | line)) == pytest.approx([ndtr(-4.0)], rel=0.01)


RAMP = {"model": "power-ramp", "lower": "1 mm", "upper": "9 mm", "exponent": 1}


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (
            {"inspection.detection": RAMP},
            {"inspection.detection": {"model": "table", "size": ["1 mm", "9 mm"], "probability": [0, 1]}},
        ),
        ({}, {"load": {"stress": {"distribution": "lognormal", "mean": "97.5 MPa", "cov": 0.05}}}),
        ({}, {"panel.skin_thickness": "0.0787402 in", "material.toughness": "33.2896 ksi*in^0.5"}),
    ],
)
def test_two_ways_to_write_one_study_agree(plain_risk, one, other):
    assert risks(plain_risk(one)) == pytest.approx(risks(plain_risk(other)), rel=2e-3)


def test_a_given_stress_falls_as_the_optimiser_thickens_the_skin(plain_risk):
    design = {"kind": "optimise", "optimise.inspections": 0, "service.max_pf": float(ndtr(-4.0))}
    found = plain_risk(COUPON | design | {"load.stress": "150 MPa", "service.life": life_at(4.0)}).to_dict()
    assert found["design"]["skin_thickness_mm"] == pytest.approx(3.0, rel=1e-3)
