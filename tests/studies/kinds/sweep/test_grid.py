import itertools
import tomllib

import numpy as np
import pytest

from rbdo.studies.errors import InputError
from rbdo.studies.kinds.sweep.grid import read_grid


def axis(text):
    return read_grid(tomllib.loads(f"key = {text}")).axes[0]


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("{ from = 0.1, to = 0.4, step = 0.1 }", [0.1, 0.2, 0.3, 0.4]),
        ("{ from = -0.3, to = 0.3, count = 3 }", [-0.3, 0.0, 0.3]),
        ("{ from = 2, to = 9, step = 3 }", [2, 5, 8]),
        ("{ from = 8, to = 2, step = 3 }", [8, 5, 2]),
        ("{ From = 1, TO = 2, count = 3 }", [1.0, 1.5, 2.0]),
        ("{ from = 9007199254740993, to = 9007199254740994, step = 1 }", [2**53 + 1, 2**53 + 2]),
        ('{ from = 1e-9, to = 1e-6, count = 4, spacing = "log" }', [1e-9, 1e-8, 1e-7, 1e-6]),
        ('{ from = 10, to = 1000, count = 3, spacing = "log" }', [10, 100, 1000]),
        ('{ from = "1mm", to = "0.2 cm", step = "500 um" }', ["1 mm", "1.5 mm", "2 mm"]),
        ('{ from = "1 in", to = "76.2 mm", step = "25.4 mm" }', ["1 in", "2 in", "3 in"]),
        ('{ from = "100 / lb", to = "200 / lb", count = 2 }', ["100 / lb", "200 / lb"]),
    ],
)
def test_a_range_gives_the_values_that_one_would_type(written, values):
    found = list(axis(written).values)
    assert found == values
    assert list(map(type, found)) == list(map(type, values))


def test_ranges_agree_with_numpy():
    rng = np.random.default_rng(0)
    for start, end, count in zip(*10 ** rng.uniform(-9, 9, (2, 50)), rng.integers(2, 40, 50), strict=True):
        ends = f"from = {start}, to = {end}, count = {count}"
        # Values are rounded to twelve digits.
        assert axis(f"{{ {ends} }}").numbers == pytest.approx(
            np.linspace(start, end, count), rel=1e-11, abs=0
        )
        logarithmic = axis(f'{{ {ends}, spacing = "log" }}').numbers
        assert logarithmic == pytest.approx(np.geomspace(start, end, count), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("3", r"Write \[3\]"),
        ("[]", "is empty"),
        ("{}", "needs from, to"),
        ("{ from = 1, to = 2 }", "either count or step"),
        ("{ from = 1, to = 2, count = 2, step = 1 }", "either count or step"),
        ("{ from = 1, to = 2, cuont = 2 }", "Did you mean count"),
        ("{ start = 1, stop = 2, num = 2 }", "unknown key start"),
        ("{ from = 1, to = 2, count = 1 }", "whole number from 2"),
        ("{ from = 1, to = 2, count = 1e12 }", "to 100,000"),
        ("{ from = 1, to = 2, step = 0 }", "longer step"),
        ("{ from = 1, to = 1e300, step = 1e-300 }", "longer step"),
        ('{ from = "1 mm", to = "2 MPa", count = 2 }', "unit does not go with"),
        ('{ from = "1 mm", to = "2 mm", step = 0.5 }', "unit does not go with"),
        ('{ from = "thin", to = "thick", count = 2 }', "not a number"),
        ('{ from = "1e999 mm", to = "1 mm", count = 2 }', "not a number"),
        ('{ from = 0, to = 2, count = 2, spacing = "log" }', "above zero"),
        ('{ from = 1, to = 2, step = 1, spacing = "log" }', "Give a count"),
        ('{ from = 1, to = 2, count = 2, spacing = "cubic" }', '"linear" or "log"'),
    ],
)
def test_a_bad_list_or_range_says_what_to_type(written, message):
    with pytest.raises(InputError, match=message) as caught:
        axis(written)
    assert caught.value.key == "key"


def test_keys_may_be_quoted_or_nested_even_when_named_like_parts_of_a_range():
    quoted = (
        '"stiffeners.count" = [4, 6]\n"optimise.spacing" = ["free"]\n"a.b.c" = { from = 1, to = 2, step = 1 }'
    )
    grid = read_grid(tomllib.loads(quoted))
    nested = quoted.replace('"stiffeners.count"', "stiffeners.count").replace('"a.b.c"', 'a."b.c"')
    assert read_grid(tomllib.loads(nested.replace('"optimise.spacing"', "optimise.spacing"))) == grid
    assert [axis.key for axis in grid.axes] == ["stiffeners.count", "optimise.spacing", "a.b.c"]


def test_points_run_through_every_combination_with_the_last_key_fastest():
    lists = {"a": [1, 2], "b": ["x", "y", "z"], "c": [[1], [1, 2]]}
    grid = read_grid(lists)
    found = [tuple(grid.values(index).values()) for index in range(len(grid))]
    assert found == list(itertools.product(*lists.values()))


def test_values_are_numbers_only_if_all_have_one_dimension():
    mixed_units = axis('["2 mm", "0.1 in"]')
    assert (mixed_units.unit, mixed_units.numbers) == ("mm", (2.0, 2.54))
    for written in ('["2 mm", 3]', '["2 mm", "3 MPa"]', '["swift", "rigid"]', "[true, false]", "[[1], [2]]"):
        assert axis(written).numbers is None


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({}, "must be a table"),
        ({"kind": ["risk"]}, "cannot sweep kind"),
        ({"a.b": [1], "A": {"B": [2]}}, "set the same value"),
        ({"load.pressure.mean": [1], "load.pressure": [2]}, "set the same value"),
        ({"a..b": [1]}, "is not a key"),
        ({key: list(range(101)) for key in "abc"}, "limit of 1,000,000 points"),
        ({f"k{n}": [1] for n in range(21)}, "more than 20 keys"),
    ],
)
def test_a_senseless_grid_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        read_grid(table)
