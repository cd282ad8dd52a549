"""All that a run found, in the form from which the result, the tables and the figures are made."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rbdo.fleet.simulation.estimates import Interval
from rbdo.studies.kinds.fleet_simulation.blocks import Blocks
from rbdo.studies.kinds.fleet_simulation.history import history
from rbdo.studies.kinds.fleet_simulation.records import Record, element_head, element_lists, type_record
from rbdo.studies.kinds.fleet_simulation.schema import FleetSimulationStudy
from rbdo.studies.kinds.fleet_simulation.summary import COSTS, Summary, differences
from rbdo.studies.kinds.fleet_simulation.work import Simulated
from rbdo.studies.schema import Unit, read_unit
from rbdo.studies.schema.document import join_key


@dataclass(frozen=True)
class ProgrammeFindings:
    summary: Summary
    elements: list[Record]  # without their lists
    types: list[Record]
    histories: list[Record]

    @classmethod
    def of(cls, study: FleetSimulationStudy, result: Simulated) -> "ProgrammeFindings":
        summary = Summary.of(result, study.simulation.confidence)
        traced = {station.name for station in study.traced}
        aircraft = dict.fromkeys(study.history.aircraft if study.history else ())
        return cls(
            summary,
            elements=[element_head(summary, place) for place in range(len(result.runs))],
            types=[type_record(summary, name, places) for name, places in result.places_by_type().items()],
            histories=[
                {"element": run.name, "aircraft": number, "events": history(run, number)}
                for run in result.runs
                if run.name in traced
                for number in aircraft
            ],
        )

    @property
    def label(self) -> str:
        return self.summary.result.label

    def whole_element(self, place: int) -> list[Record]:
        return [self.elements[place] | element_lists(self.summary.result.runs[place])]

    def data(self) -> dict[str, Any]:
        fleet = self.summary.fleet
        costs = {key: fleet[f"cost_of_{key}"].mean for key in COSTS}
        return {
            "failure_rate": fleet["failure_rate"].mean,
            "cost": costs | {"total": fleet["cost"].mean},
            "estimates": {key: interval._asdict() for key, interval in fleet.items()},
            "types": self.types,
            "elements": Blocks([1] * len(self.elements), self.whole_element),
            "history": self.histories,
        }


@dataclass(frozen=True)
class Findings:
    study: FleetSimulationStudy
    programmes: Sequence[ProgrammeFindings]
    difference: dict[str, Interval]  # the alternative less the programme; empty with no alternative

    @classmethod
    def of(cls, study: FleetSimulationStudy, results: Sequence[Simulated]) -> "Findings":
        programmes = [ProgrammeFindings.of(study, result) for result in results]
        samples = [programme.summary.sample for programme in programmes]
        return cls(study, programmes, differences(*samples) if len(samples) == 2 else {})

    def data(self) -> dict[str, Any]:
        settings = self.study.simulation
        data = {
            "replications": settings.replications,
            "confidence": settings.confidence,
            "shown": settings.shown,
        }
        if not self.difference:
            return data | self.programmes[0].data()
        difference = {key: interval._asdict() for key, interval in self.difference.items()}
        other = {"alternative": self.programmes[1].data(), "difference": difference}
        return data | self.programmes[0].data() | other

    def length_unit(self) -> Unit:
        """The unit in which the study gives its crack lengths."""
        places = [("defaults",), *(("types", name) for name in list(self.study.types)[:1])]
        keys = [join_key((*place, key)) for place in places for key in ("initial_crack", "growth_curve")]
        return self._first_unit([*keys, *(f"programme.{level}.cracks" for level in "DCBA")], "mm")

    def area_unit(self) -> Unit:
        keys = [f"programme.{level}.corrosion" for level in "DCBA"]
        return self._first_unit(keys, f"{self.length_unit().name}^2")

    def _first_unit(self, keys: Sequence[str], default: str) -> Unit:
        usual = read_unit(default)
        return next(
            (unit for key in keys if (unit := self.study.display_unit(key)).dimension == usual.dimension),
            usual,
        )
