"""Check that imports run downward only, and that the numerics stay free of the layers' libraries."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_PRESENTATION = ("rbdo.studies", "pydantic", "pint", "typer", "rich", "matplotlib", "jinja2", "openpyxl")
FORBIDDEN = {
    "components": _PRESENTATION,
    "surrogates": (*_PRESENTATION, "rbdo.components", "openmdao"),
    "rbdo": (*_PRESENTATION, "rbdo.components", "openmdao", "rbdo.surrogates", "smt", "sklearn"),
}


def imports(source: str) -> Iterator[tuple[int, str]]:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((node.lineno, f"{node.module}.{alias.name}") for alias in node.names)


def faults(root: Path) -> list[str]:
    return [
        f"{path.relative_to(root)}:{line}: {folder}/ may not import {name}"
        for folder, forbidden in FORBIDDEN.items()
        for path in sorted((root / folder).rglob("*.py"))
        for line, name in imports(path.read_text(encoding="utf-8"))
        if f"{name}.".startswith(tuple(f"{banned}." for banned in forbidden))
    ]


if __name__ == "__main__":
    sys.exit("\n".join(faults(ROOT)) or 0)
