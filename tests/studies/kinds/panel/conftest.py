import pytest

from rbdo.studies import load_study, run_study


@pytest.fixture(scope="session")
def plain_risk():
    """`plain_risk(overrides)` is the result of an exact `risk` study of the paper's plain panel."""
    base = {
        "kind": "risk",
        "analysis.method": "exact",
        "analysis.curve_steps": 0,
        "inspection.times": [12_000],
        "service.life": 22_000,
    }
    return lambda overrides=None, name="fuselage-published": run_study(
        load_study(name, base | (overrides or {}))
    )
