"""The replications, cut into jobs for the workers and put together again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.fleet.simulation.element import Element
from rbdo.fleet.simulation.outcome import ElementRun, Totals
from rbdo.fleet.simulation.programme import Fleet, Programme
from rbdo.studies.context import RunContext
from rbdo.studies.errors import InputError
from rbdo.studies.kinds.fleet_simulation.schema import FleetSimulationStudy
from rbdo.studies.kinds.fleet_simulation.structure import Station

JOB_SIZE = 400_000  # aircraft times runs of an element: a few tenths of a second
_RUN_OVERHEAD = 150  # aircraft that cost as much as starting a run


class Job(NamedTuple):
    label: str
    first: int  # the place of its first element
    elements: Sequence[Element]
    traced: Sequence[tuple[int, ...]]  # the aircraft, for each element
    fleet: Fleet
    programme: Programme
    seed: int
    replications: range
    shown: int


@dataclass(frozen=True)
class Simulated:
    """One programme's results."""

    label: str  # its key in the study
    programme: Programme
    stations: Sequence[Station]
    elements: Sequence[Element]
    totals: FloatArray  # (elements, replications, fields of Totals)
    runs: Sequence[ElementRun]  # of the replication that is shown

    @property
    def weights(self) -> FloatArray:
        return np.array([station.weight for station in self.stations])

    def places_by_type(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for place, station in enumerate(self.stations):
            places.setdefault(station.type, []).append(place)
        return places


def run_job(job: Job) -> tuple[FloatArray, list[ElementRun]]:
    from rbdo.fleet.simulation.simulate import replicate, simulate_element

    totals, runs = [], []
    others = [number for number in job.replications if number != job.shown]
    for element, traced in zip(job.elements, job.traced, strict=True):
        try:
            rows = replicate(element, job.fleet, job.programme, others, seed=job.seed)
        except ValueError as error:
            raise InputError(f"{element.name} cannot be simulated: {error}.") from None
        if job.shown in job.replications:
            case = element, job.fleet, job.programme
            runs.append(simulate_element(*case, seed=job.seed, replication=job.shown, traced=traced))
            rows = np.insert(rows, job.replications.index(job.shown), runs[-1].totals, axis=0)
        totals.append(rows)
    return np.array(totals), runs


def _jobs(study: FleetSimulationStudy, result: Simulated) -> Iterator[Job]:
    """A job takes all the replications of an element if it can, since they share its tables."""
    fleet, settings = study.simulated_fleet(), study.simulation
    runs = max(JOB_SIZE // (fleet.aircraft + _RUN_OVERHEAD), 1)
    width = max(runs // settings.replications, 1)
    followed = {station.name for station in study.traced}
    aircraft = study.history.aircraft if study.history else ()
    numbers = range(1, settings.replications + 1)
    for first in range(0, len(result.elements), width):
        elements = result.elements[first : first + width]
        traced = [aircraft if element.name in followed else () for element in elements]
        for start in range(0, len(numbers), runs):
            case = fleet, result.programme, settings.seed, numbers[start : start + runs], settings.shown
            yield Job(result.label, first, elements, traced, *case)


def simulate(study: FleetSimulationStudy, context: RunContext) -> list[Simulated]:
    """The programme, and then the alternative if there is one."""
    shape = len(study.stations), study.simulation.replications, len(Totals._fields)
    runs: dict[str, list[ElementRun]] = {label: [] for label in study.programmes}
    results = {
        label: Simulated(
            label, section.programme(), study.stations, study.elements(section), np.empty(shape), runs[label]
        )
        for label, section in study.programmes.items()
    }
    jobs = [job for result in results.values() for job in _jobs(study, result)]
    with context.progress("Simulating", len(jobs)) as advance:
        for job, (totals, shown) in zip(jobs, context.map(run_job, jobs), strict=True):
            columns = slice(job.replications.start - 1, job.replications.stop - 1)
            results[job.label].totals[job.first : job.first + len(totals), columns] = totals
            runs[job.label] += shown
            advance()
    return list(results.values())
