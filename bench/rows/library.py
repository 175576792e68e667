"""The benchmarks of the libraries, from hil_bench."""

import json
import statistics
import subprocess
from collections import defaultdict
from typing import Iterator

from rows.measure import BIN, Row

MICROS = {"ns": 1e-3, "us": 1.0, "ms": 1e3, "s": 1e6}


def in_words(time_us: float) -> str:
    return f"{time_us / 1e3:,.1f} ms" if time_us >= 1e3 else f"{time_us:.3g} us"


def rows() -> Iterator[Row]:
    """Each <what>/hil beside every other <what>/<peer>, and those that have no peer: medians of three shuffled rounds."""
    command = [BIN / "hil_bench", "--benchmark_format=json", "--benchmark_repetitions=3", "--benchmark_enable_random_interleaving"]
    rounds, held_mb = defaultdict(list), {}
    for entry in json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL))["benchmarks"]:
        if entry["run_type"] == "iteration":
            name = entry["name"].partition("/iterations:")[0]
            rounds[name].append(entry["cpu_time"] * MICROS[entry["time_unit"]])
            held_mb[name] = entry.get("held_mb")
    micros = {name: statistics.median(times) for name, times in sorted(rounds.items())}
    for name, peer_us in micros.items():
        what, _, peer = name.partition("/")
        if not peer:
            yield what, in_words(peer_us), "", ""
        elif peer != "hil":
            ours = f"{what}/hil"
            yield what, in_words(micros[ours]), f"{peer} {in_words(peer_us)}", f"{peer_us / micros[ours]:.3g} times as fast"
            if held_mb[name] is not None:
                yield f"{what}, memory", f"{held_mb[ours]:.1f} MB", f"{peer} {held_mb[name]:.1f} MB", ""
