"""Everything that a `two-stage` study computes, before it is put into words, tables and figures."""

from dataclasses import dataclass

import numpy as np

from rbdo.arrays import FloatArray, IntArray
from rbdo.fleet.quadrature import Estimate
from rbdo.fleet.two_stage.fracture import FractureRisk, fracture_risk
from rbdo.fleet.two_stage.growth import GrowthLife
from rbdo.fleet.two_stage.total_life import TwoStageLife
from rbdo.studies.kinds.two_stage.schema import TwoStageStudy

_MOST_SIZE_CURVES = 6


@dataclass(frozen=True)
class Findings:
    study: TwoStageStudy
    detail: TwoStageLife
    growth: GrowthLife  # to the size asked about
    times: FloatArray  # the cycles asked about, among others that trace the curves
    asked: IntArray  # their places in `times`
    exceedance: Estimate  # of the size asked about, at each of `times`
    fracture: FractureRisk | None  # at each of `times`
    sizes: FloatArray
    size_times: FloatArray
    size_exceedance: Estimate  # a row for each of `size_times`, and a column for each of `sizes`

    @property
    def reached(self) -> FloatArray:
        return self.exceedance.value[:, 0]


def find(study: TwoStageStudy) -> Findings:
    detail, query, toughness = study.detail(), study.query, study.material.toughness
    growth = detail.growth.life(query.size)
    earliest, latest = detail.initiation.from_normal([-3.5, 2.5])
    latest += np.exp(growth.log_mean + 2.5 * growth.log_std)
    times = np.union1d(np.linspace(0.9 * earliest, 1.1 * latest, 48), query.cycles)
    largest = max(min(4 * query.size, 0.999 * detail.growth.geometry.size_range[1]), query.size)
    sizes = np.union1d(np.geomspace(study.initiation.size, largest, 60), [query.size])
    distinct = np.unique(query.cycles)
    size_times = np.unique(distinct[np.linspace(0, distinct.size - 1, _MOST_SIZE_CURVES).round().astype(int)])
    return Findings(
        study=study,
        detail=detail,
        growth=growth,
        times=times,
        asked=np.searchsorted(times, query.cycles),
        exceedance=detail.exceedance(query.size, times),
        fracture=None
        if toughness is None
        else fracture_risk(detail, toughness, study.fracture_stress, times),
        sizes=sizes,
        size_times=size_times,
        size_exceedance=detail.exceedance(sizes, size_times),
    )
