"""The base of every kind's study: a validated file that remembers how it was written."""

import copy
import hashlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar

from pydantic import Field, PrivateAttr

from rbdo.inspection.detection import TabulatedDetection
from rbdo.reliability.distributions import Distribution, Tabulated, Truncated
from rbdo.studies.errors import InputError
from rbdo.studies.schema.document import Place, join_key, overridden, value_at
from rbdo.studies.schema.files import InputFile, Source
from rbdo.studies.schema.section import Section, fields_of, folded, respelt
from rbdo.studies.schema.units import Unit, read_quantity, read_unit

FORMAT = 1
DOUBTFUL_COV = 3  # from which a percentage was more likely meant
NOTABLE_CUT = 1e-6  # the probability below zero from which a truncation is worth a warning


class Study(Section):
    """A validated study. Its values are in SI; `inputs` has them as they were written."""

    # True for a kind that hands the sections it does not define to another study, which validates them.
    passes_sections: ClassVar[bool] = False

    format: int = FORMAT
    kind: str
    title: str = Field("", max_length=500)
    _source: Source = PrivateAttr(default_factory=Source)

    @property
    def name(self) -> str:
        """The study's file, as messages name it."""
        return self._source.name

    @property
    def folder(self) -> Path:
        """Where the study's relative paths start."""
        return self._source.folder

    @property
    def raw(self) -> dict[str, Any]:
        """A copy of the document as written, after overrides."""
        return copy.deepcopy(self._source.written)

    @property
    def files(self) -> dict[str, InputFile]:
        """The data files that the study names."""
        return dict(self._source.files)

    @property
    def inputs(self) -> dict[str, Any]:
        """The document with its defaults filled in. Saved as TOML, it repeats the study."""
        written = self.raw
        known = {folded(key) for key in fields_of(type(self))}
        unused = {key: written.pop(key) for key in list(written) if folded(key) not in known}
        return _resolved(self, written) | {"kind": self.kind} | unused

    def finish(self) -> None:
        """A kind's checks that need the document as written. The loader calls this last."""

    def fingerprint(self) -> str:
        """A digest that changes with any input, the content of data files included."""
        digests = {name: file.sha256 for name, file in self.files.items()}
        return hashlib.sha256(json.dumps([self.inputs, digests], sort_keys=True).encode()).hexdigest()

    def derive(self, overrides: Mapping[str, Any]) -> "Study":
        """This study with other values at dotted keys; None removes a key. Only a new data file is read."""
        from rbdo.studies.loading import validate

        source = self._source
        known = source.inherited | source.files
        return validate(overridden(source.written, overrides), source.folder, known, name=source.name)

    def display_unit(self, key: str, default: str = "") -> Unit:
        """The unit that the user wrote at a dotted key, or in the list, distribution or curve there."""
        written = value_at(self._source.written, key)
        named = folded(key).endswith("unit") and isinstance(written, str)
        unit = read_unit(written) if named else _first_unit(written, self._source.units)
        return unit or (read_unit(default) if default else Unit("", 1.0))

    def notes(self) -> list[str]:
        """Warnings known before running. A kind that adds its own starts from `super().notes()`."""
        notes = list(dict.fromkeys(self._source.notes))
        for key, value in leaves(self):
            if isinstance(value, Truncated):
                if value.cut_off > NOTABLE_CUT:
                    notes.append(
                        f"{key} must be positive, so its distribution is cut off at zero. "
                        f"That removes a probability of {value.cut_off:.2g}."
                    )
                value = value.base
            if isinstance(value, Distribution) and self._cov(key) >= DOUBTFUL_COV:
                notes.append(f"{key} has cov = {self._cov(key):g}, which is std over mean and not per cent.")
            if isinstance(value, TabulatedDetection):
                notes += _detection_notes(key, value, self.display_unit(key, "m"))
            if isinstance(value, Tabulated):
                low, high = (self.display_unit(key).show(bound) for bound in value.support)
                notes.append(f"{key} comes from a table, so it is never below {low} or above {high}.")
        return notes

    def _cov(self, key: str) -> float:
        cov = value_at(self._source.written, f"{key}.cov")
        return cov if isinstance(cov, int | float) else 0.0


def leaves(value: Any, place: Place = ()) -> Iterator[tuple[str, Any]]:
    """Every validated value under a section, with its dotted key."""
    if isinstance(value, Section):
        for key, shape in fields_of(type(value)).items():
            yield from leaves(getattr(value, shape.attribute), (*place, key))
    elif isinstance(value, Mapping) and any(isinstance(item, Section) for item in value.values()):
        for name, item in value.items():
            yield from leaves(item, (*place, name))
    elif isinstance(value, list | tuple) and not all(isinstance(item, int | float | str) for item in value):
        for index, item in enumerate(value):
            yield from leaves(item, (*place, index))
    elif value is not None:
        yield join_key(place), value


def _detection_notes(key: str, table: TabulatedDetection, unit: Unit) -> list[str]:
    beyond = []
    if table.sizes[0] > 0 and table.probabilities[0] > 0:
        beyond.append(f"nothing under {unit.show(table.sizes[0])} is ever found")
    if table.probabilities[-1] < 1:
        chance = f"{table.probabilities[-1]:.6g}"
        beyond.append(f"anything over {unit.show(table.sizes[-1])} is found with probability {chance}")
    return [f"{key}: beyond the table, {' and '.join(beyond)}."] if beyond else []


def _first_unit(written: Any, file_units: Mapping[str, Unit]) -> Unit | None:
    if isinstance(written, Mapping):
        if isinstance(named := value_at(written, "unit"), str):
            return read_unit(named)
        if isinstance(file := value_at(written, "file"), str):
            return file_units.get(file)
        written = list(written.values())
    if isinstance(written, list):
        return next(filter(None, (_first_unit(item, file_units) for item in written)), None)
    try:
        return read_quantity(written)[1] if isinstance(written, str) else None
    except InputError:
        return None


def _resolved(section: Section, written: Mapping[str, Any]) -> dict[str, Any]:
    written = respelt(type(section), written)
    resolved = {}
    for key, shape in fields_of(type(section)).items():
        value, given = getattr(section, shape.attribute), written.get(key)
        if isinstance(value, Section) and (given is None or isinstance(given, Mapping)):
            if (table := _resolved(value, given or {})) or given is not None:
                resolved[key] = table
        elif isinstance(value, list | tuple) and value and all(isinstance(item, Section) for item in value):
            resolved[key] = _resolved_list(value, given)
        elif given is not None:
            resolved[key] = given
        elif value is not None:
            resolved[key] = section.model_dump(mode="json", include={shape.attribute})[shape.attribute]
    return resolved


def _resolved_list(sections: list[Section] | tuple[Section, ...], given: Any) -> Any:
    tables = [{}] * len(sections) if given is None else given
    if len(tables) != len(sections) or not all(isinstance(table, Mapping) for table in tables):
        return given
    return [_resolved(section, table) for section, table in zip(sections, tables, strict=True)]
