import pytest

from rbdo.studies import load_study


@pytest.fixture(scope="session")
def plain():
    """The bundled study of the paper's plain panel; `.model()` and its siblings give the numerics."""
    return load_study("fuselage-published")


@pytest.fixture(scope="session")
def stiffened():
    return load_study("fuselage")
