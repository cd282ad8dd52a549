"""The content of the report's Tables 1 to 4, for the replication that is shown."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from rbdo.fleet.simulation.events import Event, Reason
from rbdo.fleet.simulation.outcome import ElementRun
from rbdo.studies.kinds.fleet_simulation import records
from rbdo.studies.kinds.fleet_simulation.blocks import Blocks
from rbdo.studies.kinds.fleet_simulation.findings import Findings
from rbdo.studies.kinds.fleet_simulation.records import MM, MM2, Record, hours, word
from rbdo.studies.kinds.fleet_simulation.summary import COSTS
from rbdo.studies.result import Column, Table
from rbdo.studies.schema import Unit

Rows = Sequence[Sequence[Any]]
_DEFECTS = "cracks", "corrosion", "service_damage", "production_defects"
_ACTIONS = "repairs", "special_inspections", "modifications", "aircraft_modified"


def _label(key: str) -> str:
    return key.replace("_", " ").capitalize()


def _hours(*labels: str) -> list[Column]:
    return [Column(label, "h", ",.0f") for label in labels]


@dataclass(frozen=True)
class Sizes:
    """From the result's mm and mm² to the study's own units."""

    length_unit: Unit
    area_unit: Unit

    def length(self, mm: float | None) -> float | None:
        return None if mm is None else mm / MM / self.length_unit.size

    def area(self, mm2: float | None) -> float | None:
        return None if mm2 is None else mm2 / MM2 / self.area_unit.size

    def lengths(self, *labels: str) -> list[Column]:
        return [Column(label, self.length_unit.name, ".3g") for label in labels]

    def areas(self, *labels: str) -> list[Column]:
        return [Column(label, self.area_unit.name, ".3g") for label in labels]


def _defect_rows(record: Record) -> Rows:
    keys = "count", "min_hours", "max_hours", "mean_hours"
    return [[_label(defect), *(record[defect].get(key) for key in keys)] for defect in _DEFECTS]


def _found_rows(key: str, convert: Callable[[float | None], float | None], record: Record) -> Rows:
    spreads = {level: list(spread.values()) for level, spread in record[key].items()}
    return [[level, record["checks"][level], s[0], *map(convert, s[1:])] for level, s in spreads.items()]


def _interval_rows(record: Record) -> Rows:
    return [[level, *spread.values()] for level, spread in record["intervals"].items()]


def _action_rows(record: Record) -> Rows:
    return [[*(record[key] for key in _ACTIONS), record["hazard"], *record["cost"].values()]]


def _life_rows(record: Record) -> Rows:
    keys = "predicted_life", "actual_life", "fatigue_test_life", "fatigue_test_failed_at", "final_life"
    return [[record["lowest_check"], *(record[key] for key in keys)]]


def _length_rows(sizes: Sizes, record: Record) -> Rows:
    fit, slope = record["crack_lengths"], record["crack_lengths"]["fit_b_per_mm"]
    per_unit = None if slope is None else slope * MM * sizes.length_unit.size
    spread = sizes.length(fit["mean_mm"]), sizes.length(fit["std_mm"])
    return [[record["stations"], record["population"], *spread, fit["fit_a"], per_unit]]


def _incident_rows(sizes: Sizes, run: ElementRun) -> Rows:
    return [
        [label, incident["aircraft"], incident["hours"], sizes.length(incident["crack_mm"])]
        for event, label in ((Event.FAILURE, "structural failure"), (Event.FAIL_SAFE, "fail-safe damage"))
        for incident in records.incidents(run, event)
    ]


def _crack_rows(sizes: Sizes, run: ElementRun) -> Rows:
    cracks = records.crack_list(run)
    return [[c["aircraft"], c["hours"], sizes.length(c["crack_mm"]), c["pf"], c["fate"]] for c in cracks]


def _other_defect_rows(run: ElementRun) -> Rows:
    listed = records.rows(run.events(Event.CORROSION, Event.PRODUCTION_DEFECT), "event", "aircraft", "hours")
    return [[word(Event(event)), aircraft, hours(time)] for event, aircraft, time in listed]


def _special_rows(run: ElementRun) -> Rows:
    listed = records.rows(run.events(Event.SPECIAL), "time", "code", "value")
    return [[hours(time), word(Reason(reason)), int(count)] for time, reason, count in listed]


def _listed(lister: Callable[[ElementRun], list[Record]], run: ElementRun) -> Rows:
    return [list(record.values()) for record in lister(run)]


@dataclass(frozen=True)
class _Maker:
    """Puts the element or type, and with an alternative the programme, before each row."""

    findings: Findings

    def table(self, name: str, title: str, scope: str, columns: list[Column], rows: Rows, note: str) -> Table:
        lead = [Column(scope.capitalize()), *[Column("Programme")] * bool(self.findings.difference)]
        shown = f"Replication {self.findings.study.simulation.shown}. {note}".strip()
        return Table(name, title, lead + columns, rows, shown, in_terminal=name == "history")

    def lead(self, name: str, label: str) -> list[str]:
        return [name, label] if self.findings.difference else [name]

    def by_record(
        self,
        scope: str,
        name: str,
        title: str,
        columns: list[Column],
        rows: Callable[[Record], Rows],
        note: str = "",
    ) -> Table:
        programmes = self.findings.programmes
        listed = [
            [*self.lead(record["name"], programme.label), *row]
            for same in zip(*(p.types if scope == "type" else p.elements for p in programmes), strict=True)
            for programme, record in zip(programmes, same, strict=True)
            for row in rows(record)
        ]
        return self.table(f"{scope}-{name}", f"{title}, by {scope}", scope, columns, listed, note)

    def by_event(
        self,
        name: str,
        title: str,
        columns: list[Column],
        events: Sequence[Event],
        rows: Callable[[ElementRun], Rows],
        note: str = "",
    ) -> Table:
        """One row for each of these events, made only when it is read."""
        runs = [(p.label, run) for p in self.findings.programmes for run in p.summary.result.runs]
        lengths = [len(run.events(*events)) for _, run in runs]
        blocks = Blocks(lengths, partial(self._block, runs, rows))
        return self.table(name, title, "element", columns, blocks, note)

    def _block(
        self, runs: list[tuple[str, ElementRun]], rows: Callable[[ElementRun], Rows], place: int
    ) -> Rows:
        label, run = runs[place]
        return [[*self.lead(run.name, label), *row] for row in rows(run)]


def _tally_tables(maker: _Maker, sizes: Sizes, scope: str) -> Iterator[Table]:
    spread, found = ("Least", "Greatest", "Mean"), [Column("Check"), Column("Checks made"), Column("Found")]
    table = partial(maker.by_record, scope)
    columns = [Column("Defect"), Column("Number"), *_hours("Earliest", "Latest", "Mean")]
    yield table("defects", "Number and time to initiation of defects", columns, _defect_rows)
    rows = partial(_found_rows, "cracks_found", sizes.length)
    yield table("cracks-found", "Cracks found at each check", found + sizes.lengths(*spread), rows)
    rows = partial(_found_rows, "corrosion_found", sizes.area)
    yield table("corrosion-found", "Corrosion found at each check", found + sizes.areas(*spread), rows)
    columns = [Column("Check"), *_hours("Initial", "Shortest", "Longest")]
    yield table("intervals", "Inspection intervals", columns, _interval_rows)
    costs = [
        Column(label, "", ",.0f") for label in (*(_label(f"cost_of_{key}") for key in COSTS), "Cost in all")
    ]
    columns = [*(Column(_label(key)) for key in _ACTIONS), Column("Accumulated hazard", "", ".2e"), *costs]
    yield table("costs", "Repairs, modifications and costs", columns, _action_rows)


def _list_tables(maker: _Maker, sizes: Sizes) -> Iterator[Table]:
    aircraft, flown, length = Column("Aircraft", "", "d"), *_hours("Flight hours"), *sizes.lengths("Crack")
    columns, events = [Column("Event"), aircraft, flown, length], (Event.FAILURE, Event.FAIL_SAFE)
    rows: Callable[[ElementRun], Rows] = partial(_incident_rows, sizes)
    yield maker.by_event("failures", "Structural failures and fail-safe damage", columns, events, rows)
    columns = [*_hours("Fleet time"), Column("Modification"), Column("Reason"), *_hours("C", "D")]
    shares = " and ".join(f"{p.summary.result.programme.sampling:.0%}" for p in maker.findings.programmes)
    rows, note = partial(_listed, records.interval_changes), f"D checks open {shares} of the fleet."
    yield maker.by_event("interval-changes", "Changes of interval", columns, [Event.INTERVALS], rows, note)
    columns = [*_hours("Fleet time"), Column("Reason"), Column("Aircraft inspected")]
    yield maker.by_event(
        "special-inspections", "Special inspections", columns, [Event.SPECIAL], _special_rows
    )
    columns = [
        Column("Number"),
        Column("Reason"),
        *_hours("Decided", "Available", "Retrofit from", "Actual life"),
    ]
    rows = partial(_listed, records.modification_list)
    yield maker.by_event("modifications", "Modifications", columns, [Event.MODIFICATION], rows)
    columns = [aircraft, flown, length, Column("Probability of failure", "", ".1e"), Column("Fate")]
    rows = partial(_crack_rows, sizes)
    yield maker.by_event("cracks", "Every crack, as it ended", columns, [Event.CRACK_END], rows)
    columns, events = [Column("Defect"), aircraft, flown], (Event.CORROSION, Event.PRODUCTION_DEFECT)
    yield maker.by_event(
        "other-defects", "Corrosion and production defects", columns, events, _other_defect_rows
    )


def _history_table(maker: _Maker, sizes: Sizes) -> Table:
    columns = [
        Column("Aircraft", "", "d"),
        *_hours("Fleet time", "Flight hours"),
        Column("Event"),
        Column("Check"),
    ]
    columns += [*sizes.lengths("Crack"), *sizes.areas("Corrosion"), Column("Detail")]
    rows = [
        [
            *maker.lead(history["element"], programme.label),
            history["aircraft"],
            *(event[key] for key in ("time", "hours", "event", "check")),
            sizes.length(event["crack_mm"]),
            sizes.area(event["corrosion_mm2"]),
            event["detail"],
        ]
        for programme in maker.findings.programmes
        for history in programme.histories
        for event in history["events"]
    ]
    return maker.table(
        "history", "Event history", "element", columns, rows, "Fleet events have no flight hours."
    )


def detail_tables(findings: Findings) -> Iterator[Table]:
    maker, sizes = _Maker(findings), Sizes(findings.length_unit(), findings.area_unit())
    if findings.study.history:
        yield _history_table(maker, sizes)
    yield from _tally_tables(maker, sizes, "type")
    columns = [Column("Stations"), Column("Population"), *sizes.lengths("Mean", "Standard deviation")]
    columns += [Column("A", "", ".2e"), Column("B", f"1/{sizes.length_unit.name}", ".3g")]
    note = "Each crack's probability of failure is fitted as A exp(B × length)."
    yield maker.by_record(
        "type", "crack-lengths", "Crack lengths", columns, partial(_length_rows, sizes), note
    )
    lives = _hours("Predicted", "Actual", "Test life", "Test failed at", "After modification")
    yield maker.by_record(
        "element", "lives", "Average fatigue lives", [Column("Lowest check"), *lives], _life_rows
    )
    yield from _tally_tables(maker, sizes, "element")
    yield from _list_tables(maker, sizes)
