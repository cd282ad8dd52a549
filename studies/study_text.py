"""TOML text to values and back, with the slips of hand-typed files explained."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from rbdo.studies.errors import InputError, as_toml, quoted, toml_key

# tomllib takes time that grows with the square of the number of parts in a dotted key.
_ENDLESS_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){64}""")
_HINTS = (
    (r"^```", "Remove the lines of backticks."),
    (r"[“”„‘’]", 'Use straight quotes ("), not curly ones.'),
    (r'"[^"]*\\', "Write a path with forward slashes, or in 'single quotes'."),
    (r"=\s*(True|TRUE|False|FALSE|[Yy]es|[Nn]o)\b", "Write true or false, in lower case."),
    (r"=\s*[-+]?\d+,\d", "Use a decimal point, and no thousands separator."),
    (r"[=\[,]\s*[-+]?(\.\d|\d+\.(?!\d))", "Put a digit on each side of a decimal point, as in 0.5."),
    (r"[=\[,]\s*[-+]?[\d.]+([eE][-+]?\d+)?+\s*[^\W\d]", 'Put a value with its unit in quotes, as in "2 mm".'),
    (r"=\s*(?!true|false)[^\W\d]", "Put text in quotes."),
    (r"^[^=\[]*:", "Write key = value."),
)


def parse_toml(text: str, file: str) -> dict[str, Any]:
    """The tables in a study file's text."""
    try:
        try:
            return _loads(text)
        except tomllib.TOMLDecodeError:  # text pasted from a page or a word processor has hard spaces
            return _loads(re.sub("[\u00a0\u2007\u2009\u202f]", " ", text).replace("\u200b", ""))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_fault(str(error), text), file=file) from None
    except InputError as error:
        raise InputError(error.message, file=file) from None


def _loads(text: str) -> dict[str, Any]:
    too_deep = InputError("The nesting is too deep for a study.")
    if _ENDLESS_KEY.search(text):
        raise too_deep
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except tomllib.TOMLDecodeError:
        raise
    except ValueError:
        raise InputError("A whole number has too many digits.") from None


def _syntax_fault(message: str, text: str) -> str:
    found = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", message, re.DOTALL)
    reason = (found[1] if found else message)[:200]
    lines = text.rstrip().split("\n")
    number = min(int(found[2]) if found and found[2] else len(lines), len(lines))
    line = lines[number - 1].strip()[:200]
    if reason.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        hint = "Give each key and each [section] once."
    else:
        bare = re.sub(r'"[^"\\]*"', '""', line).partition("#")[0]
        hint = next((hint for pattern, hint in _HINTS if re.search(pattern, bare)), "")
    return f"line {number} is not valid TOML ({reason[:1].lower()}{reason[1:]}): {line}\n{hint}".rstrip()


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """The overrides in `--set KEY=VALUE` options. A value that is not valid TOML is plain text."""
    overrides: dict[str, Any] = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(f'--set {quoted(setting)} is not KEY=VALUE. Write --set "panel.width=2 m".')
        try:
            parsed = _loads(f"value = {text}")
        except tomllib.TOMLDecodeError:
            parsed = {}
        except InputError as error:
            raise InputError(error.message, key=f"--set {key[:80]}") from None
        overrides.pop(key, None)  # a repeated key acts at its last place
        overrides[key] = parsed["value"] if len(parsed) == 1 else text
    return overrides


def toml_text(document: Mapping[str, Any]) -> str:
    """The text of a study file that holds `document`."""
    plain, tables = [], []
    for key, value in document.items():
        if isinstance(value, Mapping):
            tables.append(f"[{toml_key(key)}]\n{_assignments(value)}")
        elif isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
            tables += [f"[[{toml_key(key)}]]\n{_assignments(item)}" for item in value]
        else:
            plain.append(_assignments({key: value}))
    return "\n".join(["".join(plain), *tables]).lstrip("\n")


def _assignments(table: Mapping[str, Any]) -> str:
    return "".join(f"{toml_key(key)} = {as_toml(value)}\n" for key, value in table.items())
