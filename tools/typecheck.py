"""Run strict mypy on the source. mypy cannot follow the package mapping, so it checks a staged copy.

Usage: python tools/typecheck.py [NAME], where NAME picks a separate staging folder under build/.
"""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main(name: str = "typed") -> int:
    stage = ROOT / "build" / name
    shutil.rmtree(stage / "rbdo", ignore_errors=True)
    caches = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "rbdo", stage / "rbdo", ignore=caches)
    for folder in ("components", "surrogates", "studies"):
        shutil.copytree(ROOT / folder, stage / "rbdo" / folder, ignore=caches)
    command = [
        sys.executable,
        "-m",
        "mypy",
        "--config-file",
        str(ROOT / "pyproject.toml"),
        "--strict",
        "rbdo",
    ]
    return subprocess.run(command, cwd=stage).returncode


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:2]))
