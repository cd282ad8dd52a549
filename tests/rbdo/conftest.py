"""The fuselage panel of Kale, Haftka and Sankar (2008), typed afresh from their Tables 1 and 4."""

from dataclasses import replace

import pytest

from rbdo.fracture import FixedGeometry, GrowthLaw, InfinitePlate, Loading, Panel, Stiffeners, SwiftGeometry
from rbdo.reliability.distributions import Fixed, Lognormal


@pytest.fixture(scope="session")
def kale_stiffeners():
    return Stiffeners(6, 5e-3, 4.8e-3, 31e-3, 15.5e-3, 10, "mid-bay", crack_arrest=True)


@pytest.fixture(scope="session")
def kale_panel(kale_stiffeners):
    """`kale_panel()` is plain. `stiffeners` holds changes to the paper's; the rest replace inputs."""

    def build(stiffeners=None, *, exponent=None, coefficient=None, pressure=None, **changes):
        layout = None if stiffeners is None else replace(kale_stiffeners, **stiffeners)
        panel = Panel(
            width=1.72,
            length=0.6,
            density=166 * 0.45359237 / 0.3048**3,
            yield_stress=500e6,
            toughness=Fixed(36.58e6),
            growth=GrowthLaw(
                exponent or Lognormal(2.97, 1.05), coefficient or Fixed(1.0), -12.47, -3.2, 1.0, 1e6
            ),
            load=Loading.pressure(pressure or Lognormal(0.06e6, 0.003e6), 3.25),
            initial_size=Lognormal(0.2e-3, 0.07e-3),
            geometry=SwiftGeometry(layout, 1.72, 72e9, 0.3)
            if layout
            else FixedGeometry(InfinitePlate(), 1.72),
            stiffeners=layout,
        )
        return replace(panel, **changes)

    return build
