"""Whole commands beside real time, and beside the papers' methods."""

import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Iterator

from rows.measure import ROOT, Row, best_of_three, measure


def simulation_row(*arguments: str) -> Row:
    usage = best_of_three("run", *arguments)
    simulated_s = usage.result["simulated_s"]
    return " ".join(arguments), f"{usage.cpu_s:.2f} s of CPU", f"real time {simulated_s:.0f} s", f"{simulated_s / usage.cpu_s:.0f} times as fast"


def two_jobs_row() -> Row:
    """On the wall clock, so it needs two idle cores."""
    def wall_s(jobs: int) -> float:
        return measure("run", "station-keeping", "--set", "task.duration_s=30", "--runs", "120", "--jobs", str(jobs)).wall_s

    one_s, two_s = map(min, zip(*((wall_s(1), wall_s(2)) for _ in range(2))))
    return "120 runs with two jobs", f"{two_s:.1f} s", f"one job {one_s:.1f} s", f"{one_s / two_s:.2f} times as fast"


def placement_rows(seeds: int) -> Iterator[Row]:
    hull = Path(os.environ.get("HIL_DATA", ""), "hull/sparus2/sparus2.stl")
    if not hull.exists():
        yield "beacon placement", "not measured", "needs HIL_DATA", ""
        return

    def medians(method: str) -> tuple[float, float]:
        runs = [measure("calibrate", "beacons", str(hull), "--no-occlusion", "--method", method, "--seed", str(seed + 1)) for seed in range(seeds)]
        return statistics.median(run.cpu_s for run in runs), statistics.median(run.result["worst_volume_m3"] for run in runs)

    (our_s, our_m3), (paper_s, paper_m3) = medians("swap"), medians("random")
    yield "beacon placement", f"{our_s:.2f} s of CPU", f"best of 500 {paper_s:.1f} s", f"{paper_s / our_s:.1f} times as fast"
    yield "its worst volume", f"{our_m3:.3g} m^3", f"best of 500 {paper_m3:.3g} m^3", f"{our_m3 / paper_m3:.2f} times as much"


def demo_rows() -> Iterator[Row]:
    """From a clean clone of what is committed, with an empty compiler cache."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", ROOT, f"{folder}/hil"], check=True)
        began = time.monotonic()
        subprocess.run([f"{folder}/hil/scripts/demo"], env={**os.environ, "CCACHE_DIR": f"{folder}/cache"}, check=True, capture_output=True)
        yield "scripts/demo from a clean clone", f"{(time.monotonic() - began) / 60:.1f} min", "", ""


def rows(long: bool) -> Iterator[Row]:
    yield simulation_row("station-keeping")
    yield simulation_row("button-press", "--runs", "10")
    for trial in ("floating-press", "formation", "survey"):
        yield simulation_row(trial)
    yield "study two-step --runs 1000", f"{measure('study', 'two-step', '--runs', '1000').cpu_s:.1f} s of CPU", "", ""
    yield two_jobs_row()
    yield from placement_rows(9 if long else 3)
