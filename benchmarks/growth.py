"""How time grows with ten times the inspections, fasteners and samples."""

import time
from dataclasses import replace

import numpy as np

from benchmarks.harness import Row, best_time
from rbdo.fracture import Design
from rbdo.inspection import Inspection, PalmbergDetection, exact_risk, simulate_risk
from rbdo.studies import load_study


def _row(work: str, against: str, small: float, large: float, most: float | None) -> Row:
    measured = f"{large / small:.1f} times its time ({large:.2g} s)"
    return Row(
        work, against, measured, f"{most} at most" if most else "", large <= most * small if most else None
    )


def inspections() -> Row:
    """Detection is poor, so that the risk stays above 1e-12 and little of the work can be skipped."""
    sized = load_study("fuselage-published").model().sized(Design(2e-3))
    plan = Inspection(PalmbergDetection(0.02, 3), repair_above=0.01)

    def seconds(count: int) -> float:
        start = time.perf_counter()
        risk = exact_risk(sized, plan, np.linspace(0, 40_000, count + 2)[1:-1], 40_000)
        assert risk.converged
        assert risk.pf.max() > 1e-11
        return time.perf_counter() - start

    small = min(seconds(20) for _ in range(3))
    return _row("Exact risk with 200 inspections, converged", "20 inspections", small, seconds(200), 100)


def fasteners() -> Row:
    geometry, sizes = load_study("fuselage").geometry(), np.linspace(2e-3, 0.4, 200)

    def seconds(count: int) -> float:
        layout = replace(geometry.stiffeners, fasteners_per_side=count)
        return best_time(lambda: replace(geometry, stiffeners=layout).curves(Design(2e-3, 3e-4), sizes))

    return _row("A Swift curve with 100 fasteners a side", "10 fasteners", seconds(10), seconds(100), None)


def samples() -> Row:
    study = load_study("fuselage-published")
    case = study.model().sized(study.design), study.inspection_plan(), [10_000, 20_000, 30_000], 40_000
    small, large = (best_time(lambda count=count: simulate_risk(*case, count), 2) for count in (10**6, 10**7))
    return _row("Ten million simulated histories", "One million", small, large, None)


def measure() -> list[Row]:
    return [inspections(), fasteners(), samples()]
