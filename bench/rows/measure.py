"""What the rows of scripts/bench share: running the program, and what that cost."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[2]
BIN = ROOT / "build/bin"
HIL = BIN / "hil"
ALL_CORES = ("--jobs", str(os.cpu_count()))
Row = tuple[str, str, str, str]  # What, hil, the peer, their ratio


class Usage(NamedTuple):
    result: dict[str, Any]
    cpu_s: float
    wall_s: float
    peak_mb: float


def measure(*arguments: str) -> Usage:
    """One whole command, with the files that it writes."""
    with tempfile.TemporaryDirectory() as folder:
        usage = Path(folder, "usage")
        command = ["/usr/bin/time", "--quiet", "--format=%U %S %M", f"--output={usage}", HIL, *arguments, "--json", f"--out={folder}/out"]
        began = time.monotonic()
        finished = subprocess.run(command, capture_output=True, text=True)
        wall_s = time.monotonic() - began
        if finished.returncode not in (0, 1, 3) or not finished.stdout:
            raise SystemExit(f"hil {' '.join(arguments)}: {finished.stderr}")
        user_s, system_s, peak_kb = map(float, usage.read_text().split())
    return Usage(json.loads(finished.stdout), user_s + system_s, wall_s, peak_kb / 1024)


def best_of_three(*arguments: str) -> Usage:
    return min((measure(*arguments) for _ in range(3)), key=lambda usage: usage.cpu_s)
