"""Faults in a panel study are refused with the key named; doubts become warnings."""

import pytest

from rbdo.studies import load_study
from rbdo.studies.errors import InputError

STRIP = {"model": "finite-width", "width": "1.72 m"}
PSI = {"model": "table", "size": ["0 mm", "500 mm"], "psi": [1, 1]}
SIZES = {"kind": "geometry-factor", "geometry_factor.sizes": ["1 m"]}


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        ({"panel.skin_thicknes": "2 mm"}, "panel.skin_thicknes", "skin_thickness"),
        ({"panel.skin_thickness": 2}, "panel.skin_thickness", "no unit"),
        ({"panel.skin_thickness": "-2 mm"}, "panel.skin_thickness", "zero"),
        ({"material.toughness": "36 MPa"}, "material.toughness", "MPa"),
        ({"panel.radius": None}, "panel.radius", "missing"),
        ({"material.youngs_modulus": None}, "material.youngs_modulus", "missing"),
        ({"material.density": None}, "material.density", "missing"),
        ({"material.poissons_ratio": 0.6}, "material.poissons_ratio", "0.5"),
        ({"cost": None}, "cost", "missing"),
        ({"crack": None}, "crack", "missing"),
        ({"stiffeners.fastener_pitch": "4 mm"}, "stiffeners.fastener_pitch", "overlap"),
        ({"stiffeners.first_fastener": "2 mm"}, "stiffeners.first_fastener", "on the crack"),
        ({"panel.width": "20 mm"}, "stiffeners.count", "overlap"),
        ({"stiffeners.fasteners_per_side": 201}, "stiffeners.fasteners_per_side", "at most 200"),
        ({"stiffeners.crack_position": "midbay"}, "stiffeners.crack_position", "mid-bay"),
        ({"stiffeners": None}, "optimise.stiffener_area", "[stiffeners]"),
        ({"kind": "risk", "load.pressure": "0.6 MPa"}, "panel.skin_thickness", "yields uncracked"),
        ({"load.pressure": "6 MPa"}, "optimise.skin_thickness", "yields uncracked"),
        ({"load.stress": "90 MPa"}, "load.stress", "pressure"),
        ({"load.pressure": None}, "load.pressure", "stress"),
        ({"load.stress_ratio": 1}, "load.stress_ratio", "1"),
        ({"crack.initial_size": "1 m"}, "crack.initial_size", "under"),
        ({"growth.law": "walker"}, "growth.walker_exponent", "missing"),
        ({"growth.walker_exponent": 0.5}, "growth.walker_exponent", "walker"),
        ({"growth.exponent": 30}, "growth.exponent", "at most 20"),
        ({"growth.coefficient": {"ln_intercept": -900}}, "growth.coefficient.ln_intercept", "200"),
        ({"growth.coefficient": -1e-9}, "growth.coefficient", "zero"),
        ({"growth.coefficient": 1e300}, "growth.coefficient", "200"),
        ({"load.cycles_per_flight": 1e300}, "load.cycles_per_flight", "or less"),
        ({"growth.geometry": STRIP}, "growth.geometry", "plain panel"),
        ({"inspection.times": [2000, 1000]}, "inspection.times", "rise"),
        ({"kind": "risk", "inspection.times": [40_000]}, "inspection.times", "retirement"),
        ({"inspection.times": list(range(1, 202))}, "inspection.times", "200"),
        (
            {"inspection.earliest": 9000, "inspection.longest_interval": 8000},
            "inspection.earliest",
            "longest",
        ),
        ({"service.max_pf": 2}, "service.max_pf", "1"),
        ({"service.max_pf": 1e-13}, "service.max_pf", "1e-12"),
        ({"optimise.skin_thickness": ["5 mm", "1 mm"]}, "optimise.skin_thickness", "wrong way"),
        ({"optimise.inspections": [0, 1, 2]}, "optimise.inspections", "two items"),
        ({"optimise.inspections": [0, 41]}, "optimise.inspections", "40"),
        ({"analysis.tolerance": 0.5}, "analysis.tolerance", "0.01"),
        ({"kind": "geometry-factor"}, "geometry_factor", "missing"),
        (SIZES | {"stiffeners": None, "growth.geometry": STRIP}, "geometry_factor.sizes", "half"),
    ],
)
def test_a_fault_names_its_key(overrides, key, words):
    with pytest.raises(InputError) as caught:
        load_study("fuselage", overrides)
    assert key in str(caught.value)
    assert words in str(caught.value)


def test_a_fault_is_exit_status_two_without_a_traceback(rbdo_command):
    done = rbdo_command("run", "fuselage", "--set", "stiffeners.fastener_pitch=4 mm")
    assert done.status == 2
    assert "stiffeners.fastener_pitch" in done.err
    assert "Traceback" not in done.err


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"stiffeners.fasteners_per_side": 20}, "past half of panel.length"),
        ({"growth.geometry": PSI}, "takes the place of Swift's"),
        (
            {
                "stiffeners": None,
                "optimise.stiffener_area": None,
                "growth.geometry": STRIP | {"width": "1 m"},
            },
            "its own width",
        ),
        ({"inspection.times": [1000]}, "inspection.times is not used"),
        (
            {"crack.initial_size": {"distribution": "normal", "mean": "0.2 mm", "cov": 0.35}},
            "crack.initial_size",
        ),
    ],
)
def test_a_doubt_is_a_warning(overrides, words):
    assert any(words in note for note in load_study("fuselage", overrides).notes())


@pytest.mark.parametrize("name", ["fuselage", "fuselage-published"])
def test_the_examples_raise_no_doubt(name):
    assert load_study(name).notes() == []


def test_a_dimension_without_a_range_keeps_its_value():
    lightest, heaviest = load_study("fuselage", {"optimise.stiffener_area": None}).bounds
    assert (*lightest, *heaviest) == pytest.approx((1e-3, 120e-6, 5e-3, 120e-6))
