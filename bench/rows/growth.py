"""How time and memory grow with the work: each command beside itself on a tenth as much, or less."""

import random
import subprocess
import tempfile
from pathlib import Path
from typing import Iterator

from rows.measure import HIL, Row, Usage, best_of_three, measure

# Station-keeping at the dock, about as short as a trial with all its metrics can be.
BRIEF_TRIAL = ("station-keeping", "--set", "task.station={x_m: -0.12, y_m: -1.05, yaw_deg: 90}", "--set", "task.duration_s=4.2",
               "--set", "criteria=[{metric: station_rms_m, max: 0.05}]", "--draw", "rig.simulation.current_m_s={uniform: [0, 0.02]}")


def time_row(what: str, large: Usage, peer: str, small: Usage) -> Row:
    return what, f"{large.cpu_s:.1f} s of CPU", f"{peer} {small.cpu_s:.2f} s", f"{large.cpu_s / small.cpu_s:.1f} times as long"


def memory_row(what: str, large: Usage, peer: str, small: Usage) -> Row:
    return f"{what}, memory", f"{large.peak_mb:.1f} MB", f"{peer} {small.peak_mb:.1f} MB", f"{large.peak_mb / small.peak_mb:.2f} times as much"


def lasting(seconds: int) -> tuple[str, ...]:
    return "run", "station-keeping", "--set", f"task.duration_s={seconds}"


def length_rows(longest_s: int) -> Iterator[Row]:
    short, long = best_of_three(*lasting(200)), measure(*lasting(2000))
    yield time_row("a run of 2000 s", long, "200 s", short)
    longest = long if longest_s == 2000 else measure(*lasting(longest_s))
    yield memory_row(f"a run of {longest_s} s ({longest.result['verdict']})", longest, "200 s", short)


def scans_row() -> Row:
    def estimate(seconds: int) -> Usage:
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([HIL, *lasting(seconds), "--out", folder], check=True, capture_output=True)
            return measure("estimate", "wall", f"{folder}/run-0001.mcap", "--wall", "raft", "--start=-0.12,-1.05,1.57")

    few, many = estimate(200), estimate(2000)
    return time_row(f"estimate wall, {many.result['scans']} scans", many, f"{few.result['scans']} scans", few)


def mosaic_of(pictures: int) -> Usage:
    """Pictures of 640 x 480, cut in lines from a floor of noise. The mosaic has one size."""
    width, height, per_line = 640, 480, 15
    floor_width = width + 250 * per_line
    floor = random.Random(1).randbytes(floor_width * (height + 300 * (pictures // per_line)))
    with tempfile.TemporaryDirectory() as folder:
        for index in range(pictures):
            line, step = divmod(index, per_line)
            corner = 300 * line * floor_width + 250 * (per_line - 1 - step if line % 2 else step)
            lines = (floor[start : start + width] for start in range(corner, corner + height * floor_width, floor_width))
            Path(folder, f"{index}.pgm").write_bytes(b"P5 %d %d 255\n" % (width, height) + b"".join(lines))
        usage = measure("estimate", "mosaic", folder, "--megapixels=2")
    assert usage.result["placed"] == pictures
    return usage


def rows(long: bool) -> Iterator[Row]:
    yield from length_rows(36000 if long else 2000)
    yield scans_row()
    small, large = mosaic_of(30), mosaic_of(300)
    yield time_row("a mosaic of 300 pictures", large, "30 pictures", small)
    yield memory_row("a mosaic of 300 pictures", large, "30 pictures", small)
    few, some, many = (measure("run", *BRIEF_TRIAL, "--runs", str(runs), "--jobs", "2") for runs in (100, 1000, 10000))
    yield time_row("10,000 runs", many, "1000 runs", some)
    yield memory_row(f"10,000 runs ({many.result['verdict']})", many, "100 runs", few)
