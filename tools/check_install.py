"""Install the wheel, then the git URL, in a clean environment, and run examples from another folder."""

import json
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run(*command: str | Path, cwd: Path) -> str:
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        shutil.rmtree(ROOT / "build" / "lib", ignore_errors=True)  # setuptools would pack stale files from it
        run(sys.executable, "-m", "build", "--wheel", "--outdir", scratch, cwd=ROOT)
        venv.create(scratch / "env", with_pip=True)
        pip, rbdo = scratch / "env/bin/pip", scratch / "env/bin/rbdo"

        run(pip, "install", "--quiet", *scratch.glob("*.whl"), cwd=scratch)
        result = json.loads(run(rbdo, "run", "fuselage", "--json", "--out", "out", cwd=scratch))
        if result["meets_limit"] is not True or "<svg" not in (scratch / "out/report.html").read_text(
            "utf-8"
        ):
            sys.exit("The installed wheel gave a wrong result, or a report with no figures.")
        print("The wheel installs, and designs the fuselage.")

        run(pip, "uninstall", "--quiet", "--yes", "rbdo", cwd=scratch)
        run(pip, "install", "--quiet", f"git+{ROOT.as_uri()}", cwd=scratch)
        run(rbdo, "run", "detection-window", cwd=scratch)
        print("A git URL installs too.")


if __name__ == "__main__":
    main()
