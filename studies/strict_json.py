"""JSON that every parser accepts: no NaN or Infinity, and no NumPy types."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any


def strict(value: Any) -> Any:
    """The same content in dicts, lists, text and finite numbers. None stands for NaN and infinity."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if hasattr(value, "tolist"):  # NumPy arrays and scalars
        return strict(value.tolist())
    if isinstance(value, Sequence):
        return [strict(item) for item in value]
    if isinstance(value, PurePath):
        return str(value)
    raise TypeError(f"a result cannot hold a {type(value).__name__}")


def json_pieces(entries: Mapping[str, Any]) -> Iterator[str]:
    """The text of a JSON object, piece by piece, so that a long top-level list is never held whole."""
    yield "{"
    for place, (key, value) in enumerate(entries.items()):
        yield f"{',' if place else ''}\n  {json.dumps(key)}: "
        if isinstance(value, Sequence) and not isinstance(value, str) and len(value):
            for index, item in enumerate(value):
                yield f"{',' if index else '['}\n    {_indented(item, 4)}"
            yield "\n  ]"
        else:
            yield _indented(value, 2)
    yield "\n}\n"


def _indented(value: Any, spaces: int) -> str:
    return json.dumps(strict(value), indent=2, allow_nan=False).replace("\n", "\n" + " " * spaces)
