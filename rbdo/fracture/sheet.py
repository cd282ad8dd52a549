"""Elastic influence functions of an infinite plane-stress sheet, loaded through fasteners.

A fastener at (x, y) stands for four: itself and its mirror images in the crack line and in the crack's
centre line. Its force is spread over a disc, and its displacement is the mean over that disc. The fields
are biharmonic, so the mean over a disc of radius R is the centre value plus R²/8 times the Laplacian.
"""

import numpy as np

from rbdo.arrays import FloatArray


def uncracked_compliance(x: FloatArray, y: FloatArray, radius: float, poissons_ratio: float) -> FloatArray:
    """Displacement of each fastener under a unit force at each other one, times E t (Kelvin's solution)."""

    def kelvin(dx: FloatArray, dy: FloatArray) -> FloatArray:
        coincide = (dx == 0) & (dy == 0)
        squared = np.where(coincide, 1.0, dx**2 + dy**2)
        ln_distance = np.where(coincide, np.log(radius) - 0.25, 0.5 * np.log(squared))
        along = np.where(coincide, 0.5, dy**2 / squared + 0.5 * radius**2 * (dx**2 - dy**2) / squared**2)
        return (1 + poissons_ratio) * along - (3 - poissons_ratio) * ln_distance

    near, far = np.subtract.outer(y, y), np.add.outer(y, y)
    pairs = [kelvin(dx, near) - kelvin(dx, far) for dx in (np.subtract.outer(x, x), np.add.outer(x, x))]
    return (1 + poissons_ratio) / (4 * np.pi) * (pairs[0] + pairs[1])


def crack_weights(
    sizes: FloatArray, x: FloatArray, y: FloatArray, radius: float, poissons_ratio: float
) -> FloatArray:
    """h[size, fastener], in 1/m: a unit force that opens the crack gives K = h √(a/π) / t.

    It is the derivative, by crack size, of Westergaard's displacement field (Rice's weight function).
    """
    z = x + 1j * y
    inverse_square = 1.0 / (z * z - sizes[:, None] ** 2)
    root = np.sqrt(inverse_square)
    inverse = root.real - 1j * np.abs(root.imag)  # the branch on which √(z² − a²) tends to z
    cube = inverse * inverse_square
    disc_mean = 0.25 * radius**2 * (cube * (1 - 3 * z * z * inverse_square)).imag
    return np.asarray(-2 * inverse.imag + (1 + poissons_ratio) * (disc_mean - y * (z * cube).real))
