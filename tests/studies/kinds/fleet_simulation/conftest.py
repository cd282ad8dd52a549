import pytest

from rbdo.studies import load_study, run_study

SMALL = {"fleet.aircraft": 60, "simulation.replications": 4}


@pytest.fixture(scope="session")
def small_study():
    """The bundled example with fewer aircraft and replications, and any other keys changed."""
    return lambda changes=None: load_study("fleet-simulation", SMALL | (changes or {}))


@pytest.fixture(scope="session")
def small_result(small_study):
    return lambda changes=None: run_study(small_study(changes), workers=1)
