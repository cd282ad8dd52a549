"""A point's result as a flat row of named numbers, and what it says about the point."""

from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import Any

LONGEST_LIST = 20  # numbers of a list that each get a column; a longer one stays in result.json

COST, MASS, INSPECTION_COST, INSPECTIONS = "cost.total", "mass_kg", "cost.inspection", "inspections"
RISKS = (
    "worst_exact_pf",
    "worst_pf",
    "exact_pf",
    "pf",
    "failure_rate",
)  # the first that a kind has is its risk

_ENVELOPE = ("format", "kind", "inputs", "files", "warnings", "problems", "meets_limit", "limit_in_doubt")


class Status(IntEnum):
    """How a point came out. Only the first two may be chosen as the best or lie on the front."""

    MEETS_LIMIT = 0
    DONE = 1  # there is no limit to meet
    OVER_LIMIT = 2
    DOUBTFUL = 3  # not known to be over the limit, but not converged either
    FAILED = 4

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


def status_of(row: Mapping[str, Any]) -> Status:
    if "result" not in row:
        return Status.FAILED
    meets_limit = row["result"].get("meets_limit")
    if meets_limit is False and not row["result"].get("limit_in_doubt"):
        return Status.OVER_LIMIT
    if row["result"].get("problems"):
        return Status.DOUBTFUL
    return Status.MEETS_LIMIT if meets_limit else Status.DONE


def reason_of(row: Mapping[str, Any]) -> str:
    """Why a point failed, or is over its limit or in doubt, on one line."""
    reasons = row["result"].get("problems", ()) if "result" in row else row["error"].splitlines()
    return " ".join(reasons)


def limit_of(row: Mapping[str, Any]) -> float | None:
    limit = row.get("result", {}).get("inputs", {}).get("service", {}).get("max_pf")
    return limit if isinstance(limit, int | float) else None


def outputs_of(row: Mapping[str, Any]) -> dict[str, Any]:
    """Each single value of the result under its dotted key, and the worst of a list of risks."""
    result = row.get("result", {})
    outputs: dict[str, Any] = {}
    for key, value in result.items():
        if key == "inspection_times" and isinstance(value, list):
            outputs |= {INSPECTIONS: len(value), key: value}  # in one cell, since their number varies
            continue
        if key == "intervals" and value:
            for name in ("pf", "exact_pf"):
                risks = [interval.get(name) for interval in value]
                outputs[f"worst_{name}"] = None if None in risks else max(risks)
        if key == "pf" and isinstance(value, list) and value:
            outputs["worst_pf"] = None if None in value else max(value)
        if key not in _ENVELOPE:
            outputs.update(_flattened(key, value))
    return outputs


def _flattened(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flattened(f"{key}.{name}", item)
    elif not isinstance(value, list):
        yield key, value
    elif len(value) <= LONGEST_LIST and not any(isinstance(item, dict | list) for item in value):
        yield from ((f"{key}[{place}]", item) for place, item in enumerate(value))
