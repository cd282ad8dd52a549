"""How a sweep scales: two workers against one, and memory at ten times the points."""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import Row

# The whole command, which then says how much memory it needed. Linux's VmHWM is the command's own, whereas
# ru_maxrss starts from the size of the process that launched it.
COMMAND = """
import re, resource, sys
from pathlib import Path
from rbdo.studies.cli import main
status = main(sys.argv[1:])
own = int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
print(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


class Run(NamedTuple):
    seconds: float
    command_mb: float
    worker_mb: float
    digest: str  # of points.csv


def sweep(thicknesses: int, areas: int, workers: int, inspections: list[int]) -> Run:
    """The exact risk of the fuselage panel over a grid, from start-up to the written report."""
    settings = {
        "sweep.kind": "risk",
        "sweep.values.panel.skin_thickness": f'{{ from = "1.6 mm", to = "3 mm", count = {thicknesses} }}',
        "sweep.values.stiffeners.area": f'{{ from = "50 mm^2", to = "400 mm^2", count = {areas} }}',
        "inspection.shortest_interval": "1",
        "inspection.times": str(inspections),
    }
    with tempfile.TemporaryDirectory() as out:
        arguments = ["run", "fuselage-trade", "--out", out, "--workers", str(workers)]
        arguments += [f"--set={key}={value}" for key, value in settings.items()]
        environment = {key: value for key, value in os.environ.items() if key != "RBDO_THREADS"}
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-c", COMMAND, *arguments], capture_output=True, text=True, env=environment
        )
        seconds = time.perf_counter() - start
        assert done.returncode in (0, 3), done.stderr
        result = json.loads(Path(out, "result.json").read_bytes())
        assert len(result["rows"]) == thicknesses * areas
        assert result["counts"]["failed"] == result["run"]["resumed_points"] == 0
        assert result["run"]["workers"] == workers
        digest = hashlib.sha256(Path(out, "points.csv").read_bytes()).hexdigest()
    own, children = (int(kilobytes) / 1024 for kilobytes in done.stdout.split()[-2:])
    return Run(seconds, own, children, digest)


def measure() -> list[Row]:
    plan = [10_000, 15_000, 20_000, 25_000, 30_000, 35_000]
    sweep(2, 2, 1, plan)  # compiles the kernels
    one, two = (sweep(20, 20, workers, plan) for workers in (1, 2))
    assert one.digest == two.digest
    speed_up = one.seconds / two.seconds

    # With no inspections a point is quick, so that 4,000 of them fit the time allowed.
    small, large = sweep(20, 20, 2, []), sweep(80, 50, 2, [])
    growth = max(large.command_mb / small.command_mb, large.worker_mb / small.worker_mb)
    return [
        Row(
            "Sweep of 400 exact risks on two workers, whole command",
            f"one worker, {one.seconds:.1f} s",
            f"{two.seconds:.1f} s, {speed_up:.2f} times as fast",
            "1.7 times as fast",
            speed_up >= 1.7,
        ),
        Row(
            "Peak memory of a sweep of 4,000 points",
            f"400 points: command {small.command_mb:.0f} MB, worker {small.worker_mb:.0f} MB",
            f"command {large.command_mb:.0f} MB, worker {large.worker_mb:.0f} MB",
            "within 10%",
            growth <= 1.1,
        ),
    ]
