"""A range of a sweep, such as `{ from = "1 mm", to = "3 mm", count = 5 }`, written out as a list."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from rbdo.studies.errors import InputError, quoted, suggestion
from rbdo.studies.schema.section import choice, folded
from rbdo.studies.schema.units import Unit, read_quantity

RANGE_KEYS = ("from", "to", "count", "step", "spacing")
RANGE_EXAMPLE = '{ from = "1 mm", to = "3 mm", count = 5 }'
MOST_IN_RANGE = 100_000


def measured(value: Any) -> tuple[float, Unit | None] | None:
    """The number and the unit of a value that is a plain number or a quantity, and otherwise None."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value, None
    try:
        found = read_quantity(value) if isinstance(value, str) else None
    except InputError:
        return None
    return found if found and math.isfinite(found[0]) else None


def converted(number: float, unit: Unit | None, wanted: Unit | None) -> float | None:
    """The number in the `wanted` unit, or None if that measures something else."""
    if unit is None or wanted is None:
        return number if unit is wanted else None
    if unit.dimension != wanted.dimension:
        return None
    number = number if unit.size == wanted.size else _tidy(number * unit.size / wanted.size)
    return number if math.isfinite(number) else None


def expand(written: Mapping[str, Any]) -> list[Any]:
    """The values of a range, in the unit of its start. The end is included unless a step misses it."""
    table = {folded(key): value for key, value in written.items()}
    for key in table:
        if key not in RANGE_KEYS:
            raise InputError(f"has the unknown key {key}. {suggestion(key, RANGE_KEYS)}")
    if "from" not in table or "to" not in table or ("count" in table) == ("step" in table):
        raise InputError(f"needs from, to, and either count or step. Write a range such as {RANGE_EXAMPLE}.")
    unit = (measured(table["from"]) or (0, None))[1]
    start, end = _part(table, "from", unit), _part(table, "to", unit)
    if _is_logarithmic(table):
        numbers = _logarithmic(start, end, _count(table))
    elif "step" in table:
        numbers = _stepped(start, end, abs(_part(table, "step", unit)))
    else:
        count = _count(table)
        numbers = [start + (end - start) * place / (count - 1) for place in range(count)]
    if unit is not None:
        return [f"{float(number):.12g} {unit.name}" for number in numbers]
    if isinstance(table["from"], int) and all(number.denominator == 1 for number in numbers):
        return [int(number) for number in numbers]
    return [_tidy(float(number)) for number in numbers]


def _tidy(number: float) -> float:
    """Without the last digits, which hold only rounding error."""
    return float(f"{number:.12g}")


def _part(table: Mapping[str, Any], key: str, unit: Unit | None) -> Fraction:
    """An end or the step, as the decimal that was typed, so that 0.1 + 0.2 is 0.3."""
    found = measured(table[key])
    if found is None:
        raise InputError(
            f"has {key} = {quoted(table[key])}, which is not a number or a number with its unit."
        )
    number = converted(*found, unit)
    if number is None:
        raise InputError(
            f"has {key} = {quoted(table[key])}, whose unit does not go with from = {quoted(table['from'])}."
        )
    return Fraction(str(number))


def _is_logarithmic(table: Mapping[str, Any]) -> bool:
    try:
        logarithmic = choice(table.get("spacing", "linear"), ("linear", "log")) == "log"
    except InputError:
        raise InputError(f'has spacing = {quoted(table["spacing"])}. Write "linear" or "log".') from None
    if logarithmic and "step" in table:
        raise InputError('has a step with spacing = "log". Give a count instead.')
    return logarithmic


def _count(table: Mapping[str, Any]) -> int:
    count = table["count"]
    if type(count) not in (int, float) or count % 1 or not 2 <= count <= MOST_IN_RANGE:
        raise InputError(f"has count = {quoted(count)}. Write a whole number from 2 to {MOST_IN_RANGE:,}.")
    return int(count)


def _stepped(start: Fraction, end: Fraction, step: Fraction) -> list[Fraction]:
    # The allowance keeps an end that a change of unit has moved by a rounding error.
    steps = math.floor(abs(end - start) / step + Fraction(1, 10**9)) if step else MOST_IN_RANGE
    if steps >= MOST_IN_RANGE:
        raise InputError(f"has more than {MOST_IN_RANGE:,} values. Take a longer step.")
    return [start + (step if end >= start else -step) * place for place in range(steps + 1)]


def _logarithmic(start: Fraction, end: Fraction, count: int) -> list[Fraction]:
    if start <= 0 or end <= 0:
        raise InputError('must have both ends above zero for spacing = "log".')
    low, high = math.log10(start), math.log10(end)
    inner = (10 ** (low + (high - low) * place / (count - 1)) for place in range(1, count - 1))
    return [start, *(Fraction(_tidy(number)) for number in inner), end]
