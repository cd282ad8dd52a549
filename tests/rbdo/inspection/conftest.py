import pytest

from rbdo.inspection import Inspection, PalmbergDetection


@pytest.fixture(scope="session")
def kale_inspection():
    return Inspection(PalmbergDetection(1e-3, 3.0))
