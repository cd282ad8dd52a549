"""Fitted values, written as a study file gives them."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

from rbdo.studies.errors import as_toml, toml_key


def rounded(value: float, unit: str = "", *, beside: float = math.inf) -> float | str:
    """Six significant digits, or more where the value must be told apart from a small scatter `beside` it."""
    digits = 6
    if 0 < beside < abs(value):
        digits = min(max(digits, 4 + math.ceil(math.log10(abs(value) / beside))), 17)
    text = f"{value:.{digits}g}"
    return f"{text} {unit}" if unit else float(text)


def random_value(family: str, mean: float, std: float) -> Any:
    """A distribution by its moments, or the plain number where there is no scatter."""
    if not std > 1e-12 * abs(mean):
        return rounded(mean)
    return {"distribution": family, "mean": rounded(mean, beside=std), "std": rounded(std)}


def section(name: str, values: Mapping[str, Any], comment: str = "") -> str:
    """One TOML table. `name` is dotted."""
    lines = [f"# {line}" for line in textwrap.wrap(comment, 96)]
    lines.append(f"[{'.'.join(map(toml_key, name.split('.')))}]")
    lines += [f"{toml_key(key)} = {as_toml(value)}" for key, value in values.items()]
    return "\n".join(lines) + "\n"
