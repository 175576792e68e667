"""What is too long for CI: many seeds of each trial and of each calibration, and every fault at 20 times."""

import os
import subprocess
from typing import Iterator

from rows.measure import ALL_CORES, BIN, Row, measure

CAMPAIGNS = (
    (20, "station-keeping"), (20, "station-keeping-paper"), (20, "wall-following"), (20, "wall-following-paper"),
    (1000, "button-press"), (100, "button-press", "--rig", "ur5e"), (12, "button-press-paper"), (200, "floating-press"),
    (100, "formation"), (100, "formation", "--rig", "k1607-beacons"),
)


def trial_rows() -> Iterator[Row]:
    for runs, *arguments in CAMPAIGNS:
        yield " ".join(arguments), f"{measure('run', *arguments, '--runs', str(runs), *ALL_CORES).result['passed']} of {runs} pass", "", ""

    survey = ("run", "survey", "--runs", "20", *ALL_CORES)
    on, off = measure(*survey).result, measure(*survey, "--set", "estimator.crossovers=false", "--set", "criteria=[]").result
    on_mm, off_mm = (1e3 * result["metrics"]["drift_m"] for result in (on, off))
    yield f"survey ({on['passed']} of 20 pass)", f"{on_mm:.1f} mm of drift", f"no crossovers {off_mm:.1f} mm", f"{on_mm / off_mm:.2g} times as much"

    study = measure("study", "mosaic", "--runs", "200").result
    within = study["mosaic_frame"]["sparse"]["within_3_sigma_fraction"]
    difference = max(study["max_state_difference"], study["max_covariance_difference"])
    yield "study mosaic, 200 runs", f"{within:.2%} in 3 sigma", f"dense differs by {difference:.0e}", ""


def tested(what: str, command: list[str], setting: dict[str, str]) -> Iterator[Row]:
    """Runs tests with more cases than CI gives them. Their messages of the form "what: figure; figure" become rows."""
    finished = subprocess.run(command, env={**os.environ, **setting}, stdout=subprocess.PIPE, text=True)
    for line in finished.stdout.splitlines():
        subject, _, figures = line.partition("MESSAGE: ")[2].partition(": ")
        if figures.count("; ") == 1:
            yield subject, *figures.split("; "), ""
    if finished.returncode != 0:
        raise SystemExit(f"{finished.stdout}\n{what} failed")


def calibration_rows() -> Iterator[Row]:
    for program, folder in (("test_calibration", "calibration/arm"), ("test_cli", "calibrate_*")):
        command = [str(BIN / program), f"--source-file=*{folder}/*", "--test-case=*sigmas*,streams*,a raft with a skewed*"]
        yield from tested("A calibration's test", command, {"HIL_CALIBRATION_TIMES": "10"})


def fault_rows() -> Iterator[Row]:
    yield from tested("The sweep of faults", [str(BIN / "test_cli"), "--source-file=*fault_sweep_test.cpp"], {"HIL_SWEEP_TIMES": "20"})
