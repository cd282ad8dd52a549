import pytest

from rbdo.studies import load_study


@pytest.fixture
def window():
    """A detection window that is quick to compute."""
    return {
        "kind": "detection-window",
        "growth": {
            "exponent": 2,
            "ln_q": {"distribution": "normal", "mean": -8.2, "std": 0.15},
            "length_unit": "mm",
        },
        "crack": {"initial_size": "0.1 mm", "detectable_size": "20 mm", "critical_size": "100 mm"},
        "inspection": {"interval": 2500, "performed": 0.9},
        "service": {"max_pf": 0.01},
    }


@pytest.fixture
def sweep_of(window):
    """`sweep_of(values, maximise=…)` is a sweep of that window; `overrides` go to `load_study`."""

    def build(values, overrides=None, **options):
        sweep = {"kind": "detection-window", "values": values, **options}
        return load_study(window | {"kind": "sweep", "sweep": sweep}, overrides)

    return build
