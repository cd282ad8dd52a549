import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rbdo.studies import InputError
from rbdo.studies.schema.quantities import AREA, DENSITY, LENGTH, PRICE_PER_MASS, STRESS, TOUGHNESS
from rbdo.studies.schema.units import EVERYDAY_UNITS

KSI_ROOT_INCH = 1.098843e6  # Pa√m, from NIST SP 811's 6.894757 MPa to the ksi


def test_everyday_units_agree_with_pint():
    registry = pint.UnitRegistry()
    pint_names = {"mil": "thou", "mils": "thou", "lbm": "lb", "Msi": "Mpsi"}
    for unit in EVERYDAY_UNITS.values():
        base = registry.Quantity(1.0, pint_names.get(unit.name, unit.name)).to_base_units()
        assert unit.size == pytest.approx(base.magnitude, rel=1e-14), unit.name
        assert unit.dimension == tuple(
            base.dimensionality[f"[{axis}]"] for axis in ("length", "mass", "time")
        )


@pytest.mark.parametrize(
    ("measure", "si_value", "spellings"),
    [
        (
            LENGTH,
            0.002,
            ["2 mm", "2mm", " 2  MM ", "2\u00a0mm", "2e3 µm", "2000um", "+.2 cm", "2 Millimetres"],
        ),
        (LENGTH, 0.003175, ["0.125 in", "0.125 in.", '0.125"', "1/8 in", "125 mil", "0.125 INCHES"]),
        (AREA, 3e-4, ["300 mm^2", "300 mm²", "300mm2", "300 mm**2", "3 cm*cm", "300 mm ^ 2"]),
        (STRESS, 7e7, ["70 MPa", "70 Mpa", "70 mpa", "70 N/mm²", "70 N mm^-2", "70 N·mm⁻²", "700 bar"]),
        (TOUGHNESS, 3.6e7, ["36 MPa*m^0.5", "36 MPa√m", "36 MPa √m", "36 MPa sqrt(m)", "36 MPa*m^(1/2)"]),
        (TOUGHNESS, 3.6e7, ["36 MPa.m^1/2", "36 MPa-m^0.5", "36 MN/m^1.5", "36 MN m^(-3/2)", "36 MPa·m½"]),
        (TOUGHNESS, KSI_ROOT_INCH, ["1 ksi*in^0.5", "1 ksi√in", "1 KSI SQRT(IN)", "1 ksi√(in)"]),
        (DENSITY, 16.01846, ["1 lb/ft^3", "1 lb / ft³", "1 lb/(ft*ft*ft)"]),
        (PRICE_PER_MASS, 330.6934, ["150 / lb", "150/lb", "150 per lb", "150 lb^-1", "150 1/lb"]),
    ],
)
def test_spellings_of_one_value(measure, si_value, spellings):
    for text in spellings:
        assert measure.read(text) == pytest.approx(si_value, rel=1e-6), text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (2, 'has no unit. Write "2 mm" or "0.08 in".'),
        ("2", "has no unit"),
        ("2 MPa", "is not a length"),
        ("2,5 mm", "comma"),
        ("1 000 mm", "cannot be read"),
        ("10³ mm", "cannot be read"),
        ("1 1/2 in", "cannot be read"),
        ("2 Mm", "factor of 1e9"),
        ("2 inhc", "is it inch"),
        ("2 degC", "not made of"),
        ("nan mm", "does not start with a number"),
        ("1e999 mm", "not a finite"),
        ("1e200 mm", "too large"),
        ("2 m^9^9^9^9", "cannot be read"),
        ("2 m^99999999999999", "power above"),
        ("2 ((km^12)^12)^12", "power above"),
        ("2 " + "(" * 90, "cannot be read"),
        ("2 " + "m*" * 9999, "longer than"),
        (True, "is not a length"),
        ([2], "is not a length"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError) as refusal:
        LENGTH.read(text)
    assert cause in str(refusal.value)


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.sampled_from([*"()^*/-.√² 019_", "mm", "in", "nan", "MPa", "sqrt", "e", "per"]), max_size=9)
)
def test_any_text_is_a_positive_length_or_an_input_error(pieces):
    try:
        length = LENGTH.read("2" + "".join(pieces), "positive")
    except InputError:
        return
    assert 0 < length < 1e30
