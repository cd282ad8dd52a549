import numpy as np
import pytest

from rbdo.fracture.spectrum import count_cycles


def as_dict(points):
    peaks, troughs, counts = count_cycles(points)
    return dict(zip(zip(peaks, troughs, strict=True), counts, strict=True))


def by_removing_the_smallest_range(points):
    """On a closed loop the smallest range between neighbouring reversals is always a cycle."""
    before, after = np.roll(points, 1), np.roll(points, -1)
    loop = list(points[(points - before) * (points - after) > 0])
    cycles = {}
    while loop:
        index = min(range(len(loop)), key=lambda i: abs(loop[i] - loop[i - 1]))
        pair = loop[index], loop[index - 1]
        cycles[max(pair), min(pair)] = 1.0
        loop = [point for point in loop if point not in pair]
    return cycles


def test_a_sequence_worked_by_hand():
    assert as_dict([-2, 1, -3, 5, -1, 3, -4, 4, -2]) == {(1, -2): 1, (3, -1): 1, (4, -3): 1, (5, -4): 1}


@pytest.mark.parametrize("flight", [[0, 1], [0, 1, 0], [1, 0], [0, 0, 0.5, 1, 1, 0.2]])
def test_one_pressurisation_is_one_cycle(flight):
    assert as_dict(flight) == {(1, 0): 1}


def test_equal_cycles_are_merged():
    assert as_dict([0, 0.9, 0.1, 1] * 7) == {(0.9, 0.1): 7, (1, 0): 7}


@pytest.mark.parametrize("seed", range(10))
def test_random_flights_match_a_separate_count_wherever_they_start(seed):
    points = np.random.default_rng(seed).normal(size=61)
    assert as_dict(points) == as_dict(np.roll(points, seed + 1)) == by_removing_the_smallest_range(points)


@pytest.mark.parametrize("flight", [[], [3.0], [3.0, 3.0]])
def test_a_constant_load_has_no_cycles(flight):
    assert as_dict(flight) == {}


def test_a_missing_point_is_refused():
    with pytest.raises(ValueError, match="finite"):
        count_cycles([0, np.nan, 1])
