"""Random numbers addressed by name instead of drawn in turn.

A number depends only on the seed, replication, element, aircraft, purpose and a count. An element therefore
gives the same history alone as among others, and two programmes meet the same lives, defects and loads.
"""

import hashlib
import math

import numpy as np

from rbdo.fleet.simulation.curves import LOGIT_RANGE
from rbdo.fleet.simulation.state import Run, rule

# Purposes. The first five are also the rows of the quantile tables.
LIFE_RATIO, LIFE_SCATTER, GROWTH_RATE, DEFECT_LIFE, CORROSION_ONSET = range(5)
IS_DEFECTIVE, DAMAGE_GAP, EVER_CORRODES, CORROSION_SITE, CRACK_LOAD, INTACT_LOAD, AIRCRAFT_KEY = range(5, 12)
DETECTION = 12  # and nine more: five levels for each of two defects


def stream_key(seed: int, replication: int, name: str) -> int:
    digest = hashlib.blake2b(f"{seed}/{replication}/{name}".encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little")


@rule
def _scramble(z: np.uint64) -> np.uint64:
    """The output function of SplitMix64."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@rule
def random_bits(key: np.uint64, purpose: int, count: int) -> np.uint64:
    address = np.uint64(32 * count + purpose + 1) * np.uint64(0x9E3779B97F4A7C15)
    return _scramble(key + _scramble(address))


@rule
def uniform(key: np.uint64, purpose: int, count: int) -> float:
    """Strictly between 0 and 1."""
    return (float(random_bits(key, purpose, count) >> np.uint64(12)) + 0.5) / 2.0**52


@rule
def exponential(key: np.uint64, purpose: int, count: int) -> float:
    return -math.log(uniform(key, purpose, count))


@rule
def quantile(run: Run, row: int, probability: float) -> float:
    cells = run.quantiles.shape[1] - 1
    logit = math.log(probability) - math.log(max(1.0 - probability, 1e-300))
    place = min(max(0.5 + 0.5 * logit / LOGIT_RANGE, 0.0), 1.0) * cells
    cell = min(int(place), cells - 1)
    low, high = run.quantiles[row, cell], run.quantiles[row, cell + 1]
    return float(low + (place - cell) * (high - low))


@rule
def draw(run: Run, key: np.uint64, purpose: int, count: int) -> float:
    """A value from the distribution that has this purpose."""
    return quantile(run, purpose, uniform(key, purpose, count))
