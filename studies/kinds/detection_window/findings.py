"""Everything that a `detection-window` study computes, before it is put into words, tables and figures."""

from dataclasses import dataclass

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.fleet.detection_window.crack import WindowCrack
from rbdo.fleet.detection_window.interval import SafeInterval, longest_interval
from rbdo.fleet.detection_window.risk import WindowRisk, window_risk
from rbdo.fleet.detection_window.simulation import ProbitCurve, SimulatedFleet
from rbdo.studies.kinds.detection_window.schema import DetectionWindowStudy


@dataclass(frozen=True)
class Findings:
    study: DetectionWindowStudy
    crack: WindowCrack
    risk: WindowRisk  # at the study's interval
    longest: SafeInterval | None  # None with no limit
    intervals: FloatArray
    curve: list[WindowRisk]  # at each of `intervals`
    fleet: SimulatedFleet
    probit_intervals: tuple[float, float]
    probit: ProbitCurve | None

    @property
    def safe_flights(self) -> float | None:
        return None if self.longest is None else self.longest.flights

    @property
    def probit_flights(self) -> float | None:
        """The paper's estimate of the longest interval (Eq. 16)."""
        limit = self.study.service.max_pf
        flights = 0.0 if self.probit is None or limit is None else self.probit.interval_at(limit)
        return flights if flights > 0 else None


def find(study: DetectionWindowStudy) -> Findings:
    crack, analysis, limit = study.model(), study.analysis, study.service.max_pf
    interval, performed = study.inspection.interval, study.inspection.performed
    longest = None if limit is None else longest_interval(crack, performed, limit)
    of_interest = (longest and longest.flights) or interval
    visible, critical = study.median_times
    widest = max(min(2 * (critical - visible), 4 * of_interest), 1.25 * interval, 1.25 * of_interest)
    intervals = np.union1d(np.linspace(0.0, widest, 49)[1:], [interval, of_interest])

    fleet = SimulatedFleet.draw(crack, analysis.samples, analysis.seed)
    short, long = analysis.probit_intervals or (0.8 * of_interest, 1.25 * of_interest)
    probit = ProbitCurve.through(
        (short, long), (fleet.risk(short, performed)[0], fleet.risk(long, performed)[0])
    )
    return Findings(
        study=study,
        crack=crack,
        risk=window_risk(crack, interval, performed),
        longest=longest,
        intervals=intervals,
        curve=[window_risk(crack, float(flights), performed) for flights in intervals],
        fleet=fleet,
        probit_intervals=(short, long),
        probit=probit,
    )
