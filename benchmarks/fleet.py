"""The analytic fleet models: each bundled example, and quadrature against a plain simulation."""

from functools import partial

from benchmarks.harness import Row, best_time
from rbdo.fleet.detection_window import SimulatedFleet, window_risk
from rbdo.studies import load_study, run_study

_EXAMPLES = ("random-load", "two-stage", "detection-window")
_BUDGET = 2.0  # s
_AIRCRAFT = 2_000_000


def measure() -> list[Row]:
    return [*map(_example, _EXAMPLES), _against_simulation()]


def _example(name: str) -> Row:
    study = load_study(name)
    assert run_study(study).ok, f"{name} did not converge, or broke its limit"
    seconds = best_time(partial(run_study, study), repeats=3)
    work = f"Example `{name}`, with the data of every figure"
    return Row(work, "apart from start-up", f"{seconds:.2f} s", f"under {_BUDGET:g} s", seconds < _BUDGET)


def _against_simulation() -> Row:
    study = load_study("detection-window")
    crack, interval, performed = study.model(), study.inspection.interval, study.inspection.performed

    def simulate() -> tuple[float, float]:
        return SimulatedFleet.draw(crack, _AIRCRAFT).risk(interval, performed)

    exact, (simulated, standard_error) = window_risk(crack, interval, performed), simulate()
    assert exact.converged
    assert abs(simulated - exact.pf) < 4 * standard_error
    ratio = best_time(simulate, repeats=2) / best_time(partial(window_risk, crack, interval, performed))
    return Row(
        "Detection-window risk by quadrature, to 0.1%",
        f"{_AIRCRAFT:,} simulated aircraft, to {standard_error / simulated:.1%}",
        f"{ratio:.0f}× as fast",
    )
