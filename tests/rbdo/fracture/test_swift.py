"""Swift's displacement compatibility against a dense statement of it, its limits, and reference values."""

from dataclasses import replace

import numpy as np
import pytest

from rbdo.fracture import Design, SwiftGeometry
from rbdo.fracture.sheet import crack_weights, uncracked_compliance

POSITIONS = ["mid-bay", "intact-stiffener", "broken-stiffener"]
DESIGN, WIDTH, MODULUS, POISSON = Design(2e-3, 300e-6), 1.72, 72e9, 0.3


@pytest.fixture
def swift(kale_stiffeners):
    return lambda position, **changes: SwiftGeometry(
        replace(kale_stiffeners, crack_position=position, **changes), WIDTH, MODULUS, POISSON
    )


def disc(radius, rings=6, rays=16):
    """Points and weights for a mean over a disc."""
    nodes, weights = np.polynomial.legendre.leggauss(rings)
    turns = np.exp(2j * np.pi * (np.arange(rays) + 0.5) / rays)
    return np.outer(radius * np.sqrt(0.5 * (nodes + 1)), turns).ravel(), np.repeat(weights / 2 / rays, rays)


def opening(size, z):
    """E v due to the crack alone, under unit remote stress, for y > 0 (Westergaard)."""
    root = np.sqrt(z - size) * np.sqrt(z + size)
    return 2 * (root - z).imag - (1 + POISSON) * z.imag * (z / root - 1).real


def kelvin(z):
    """E t v under a unit force along y at the origin."""
    shape = (1 + POISSON) * z.imag**2 / abs(z) ** 2 - (3 - POISSON) * np.log(abs(z))
    return (1 + POISSON) / (4 * np.pi) * shape


def test_weight_function_is_the_slope_of_westergaard_displacement():
    centres, (points, weights) = np.array([0.0155j, 0.143 + 0.0155j, 0.43 + 0.2j]), disc(2.4e-3)
    for size in (0.01, 0.14, 0.15, 0.6):
        above, below = (opening(size + step, centres[:, None] + points) @ weights for step in (1e-6, -1e-6))
        found = crack_weights(np.array([size]), centres.real, centres.imag, 2.4e-3, POISSON)[0]
        assert found == pytest.approx((above - below) / 2e-6 / size, rel=1e-6)


def test_sheet_compliance_is_kelvin_averaged_over_both_discs():
    radius, centres = 2.4e-3, np.array([0.1 + 0.004j, 0.1 + 0.01j, 0.3 + 0.05j])
    (near, weights), (far, far_weights) = disc(radius, 16, 48), disc(radius, 17, 64)

    def mean(offset):
        return weights @ kelvin(offset + near[:, None] - far) @ far_weights

    expected = [
        [mean(z - w) + mean(z + w.conjugate()) - mean(z + w) - mean(z - w.conjugate()) for w in centres]
        for z in centres
    ]
    # The rule is slow to converge on the logarithm where the discs coincide.
    assert uncracked_compliance(centres.real, centres.imag, radius, POISSON) == pytest.approx(
        np.array(expected), rel=2e-3
    )


def dense_solution(stiffeners, design, size):
    """Every stiffener of the upper half-plane has its own unknowns, with no use of left-right symmetry."""
    thickness, area = design
    bays = np.arange(-stiffeners.count, stiffeners.count + 1) + 0.5 * (stiffeners.crack_position == "mid-bay")
    offsets = bays[np.abs(bays) <= stiffeners.count / 2] * WIDTH / stiffeners.count
    heights = stiffeners.first_fastener + stiffeners.fastener_pitch * np.arange(stiffeners.fasteners_per_side)
    z = (offsets[:, None] + 1j * heights).ravel()
    diameter = stiffeners.fastener_diameter
    points, weights = disc(diameter / 2, 2, 6)

    def mean_opening(a):
        return opening(np.asarray(a)[..., None, None], z[:, None] + points) @ weights

    def mean_kelvin(offset):
        # The difference of two points of a disc has twice the variance of one, and the field is biharmonic.
        apart = kelvin(np.where(offset == 0, 1.0, offset)[..., None] + np.sqrt(2) * points) @ weights
        own = (
            (1 + POISSON) / (4 * np.pi) * ((1 + POISSON) / 2 - (3 - POISSON) * (np.log(diameter / 2) - 0.25))
        )
        return np.where(offset == 0, own, apart)

    def weight(a):
        return (mean_opening(a + 1e-7) - mean_opening(a - 1e-7)) / 2e-7 / np.asarray(a)[..., None]

    middles = (np.arange(400) + 0.5) * size / 400
    h = weight(middles)
    sheet = mean_kelvin(z[:, None] - z) - mean_kelvin(z[:, None] - z.conjugate())
    sheet += (h.T * middles) @ h * size / 400 / (2 * np.pi)
    slip = stiffeners.fastener_flexibility
    if slip is None:
        slip = (5 + 0.8 * (diameter / thickness + diameter / stiffeners.thickness)) / (MODULUS * diameter)
    rods = np.equal.outer(z.real, z.real) * np.minimum.outer(z.imag, z.imag)
    matrix, loads = sheet / thickness + rods / area + MODULUS * slip * np.eye(len(z)), mean_opening(size)
    if stiffeners.crack_position == "broken-stiffener":
        central = 1.0 * (z.real == 0)
        matrix = np.block([[matrix, central[:, None]], [central, 0.0]])
        loads = np.append(loads, -area)
    forces = np.linalg.solve(matrix, loads)[: len(z)]
    stresses = 1 + forces.reshape(len(offsets), -1).sum(axis=1) / area
    return 1 - forces @ weight(size) / (2 * np.pi * thickness), stresses[offsets >= 0]


@pytest.mark.parametrize("position", POSITIONS)
@pytest.mark.parametrize(
    "changes", [{}, {"count": 5, "fasteners_per_side": 4, "fastener_flexibility": 0.0}], ids=["kale", "rigid"]
)
def test_whole_curve_matches_a_dense_solution_at_each_size(swift, position, changes):
    geometry, sizes = swift(position, **changes), np.array([0.31, 0.02, 0.15, 0.5])
    curves = geometry.curves(DESIGN, sizes)
    for size, psi, stresses in zip(sizes, *curves, strict=True):
        expected_psi, expected_stresses = dense_solution(geometry.stiffeners, DESIGN, size)
        assert psi == pytest.approx(expected_psi, rel=1e-4)
        assert stresses == pytest.approx(expected_stresses, rel=1e-4, abs=1e-9)


@pytest.mark.parametrize(
    ("position", "sizes", "psi", "stresses"),
    [
        (
            "mid-bay",
            [50, 100, 130, 160, 200, 300],
            [0.98926, 0.94412, 0.86345, 0.61422, 0.58672, 0.60956],
            [1.0301, 1.1369, 1.2691, 1.4904, 1.6939, 2.0642],
        ),
        ("intact-stiffener", [20, 100], [0.88681, 0.78686], [1.0583, 1.4558]),
        (
            "broken-stiffener",
            [20, 100, 250, 310],
            [2.0507, 1.3565, 1.0524, 0.63672],
            [1.019, 1.0776, 1.4997, 2.0667],
        ),
    ],
)
def test_values_of_an_independent_calculation(swift, position, sizes, psi, stresses):
    curves = swift(position).curves(DESIGN, 1e-3 * np.array(sizes))
    # That calculation agrees with a finite-element model to 2e-4, and so cannot be held much closer.
    assert curves.psi == pytest.approx(psi, abs=3e-4)
    assert curves.stiffener_stress[:, int(position == "broken-stiffener")] == pytest.approx(
        stresses, rel=1e-3
    )


@pytest.mark.parametrize("position", POSITIONS)
def test_a_vanishing_stiffener_leaves_a_plain_sheet(swift, position):
    assert swift(position).curves(Design(2e-3, 1e-13)).psi == pytest.approx(1.0, abs=1e-6)


@pytest.mark.parametrize("position", POSITIONS[:2])
def test_loose_fasteners_and_tiny_cracks_transfer_nothing(swift, position):
    for curves in (
        swift(position, fastener_flexibility=1.0).curves(DESIGN),
        swift(position).curves(DESIGN, np.array([1e-6])),
    ):
        assert curves.psi == pytest.approx(1.0, abs=1e-6)
        assert curves.stiffener_stress == pytest.approx(1.0, abs=1e-6)


def test_a_broken_stiffener_carries_nothing_at_the_crack(swift):
    assert not swift("broken-stiffener").curves(DESIGN).stiffener_stress[:, 0].any()


def test_a_size_does_not_depend_on_the_others_asked_for(swift):
    geometry = swift("mid-bay")
    together = geometry.curves(DESIGN, np.array([0.3, 0.14, 0.3, 1.5])).psi
    alone = [geometry.curves(DESIGN, np.array([size])).psi[0] for size in (0.3, 0.14, 0.3, 1.5)]
    assert together == pytest.approx(alone, rel=1e-6)


@pytest.mark.parametrize("position", POSITIONS)
@pytest.mark.parametrize("flexibility", [None, 2e-8])
def test_slopes_match_differences(swift, position, flexibility):
    geometry = swift(position, fastener_flexibility=flexibility)
    for slopes, step in zip(geometry.slopes(DESIGN), 1e-4 * np.diag(DESIGN), strict=True):
        above, below = (geometry.curves(Design(*(DESIGN + sign * step))) for sign in (1, -1))
        for slope, high, low in zip(slopes, above, below, strict=True):
            assert slope * step.sum() == pytest.approx((high - low) / 2, rel=1e-5, abs=1e-11)


def test_an_impossible_design_is_refused(swift):
    with pytest.raises(ValueError, match="must be positive"):
        swift("mid-bay").curves(Design(2e-3, 0.0))
