import numpy as np
import pytest

from rbdo.surrogates.domain import Domain, Input
from rbdo.surrogates.families import FAMILIES
from rbdo.surrogates.plans import training_plan
from rbdo.surrogates.surface import Output
from rbdo.surrogates.training import TrainingSet, train


@pytest.fixture(scope="session")
def strip():
    """Feddersen's factor for a strip, against half-length and width: a smooth truth in closed form."""
    return lambda points: np.cos(np.pi * points[:, 0] / points[:, 1]) ** -0.5


@pytest.fixture(scope="session")
def strip_data(strip):
    domain = Domain((Input("size", 0.01, 0.1, "m"), Input("width", 0.3, 1.0, "m", log=True)))
    points = domain.from_unit(training_plan(80, 2))
    return TrainingSet(domain, Output("psi", log=True, unsafe="low"), points, strip(points))


@pytest.fixture(scope="session", params=list(FAMILIES))
def surface(request, strip_data):
    return train(strip_data, request.param)
