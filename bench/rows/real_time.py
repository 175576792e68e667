"""The rows of scripts/bench that run on the real clock. They need a quiet machine, and the right to use SCHED_FIFO."""

import csv
import json
import signal
import socket
import struct
import subprocess
import tempfile
import threading
import urllib.request
from typing import Callable, Iterator, Optional
from urllib.parse import urlsplit

from rows.measure import HIL, Row

Client = Callable[[str, threading.Event], None]

ROUNDS = 3
ROUND_S = 10
# A press at 1 kHz that is slow enough to last the round.
ARM_LOOP = ("button-press", "--set", "rig.rate_hz=1000", "--set", "task.speed_m_s=0.03")


def percentile_99(values: list[float]) -> float:
    return sorted(values)[len(values) * 99 // 100]


def open_page(url: str, over: threading.Event) -> None:
    """Asks as the console's page does."""
    state = {"run": 0, "revision": 0}
    while not over.wait(0.15):
        try:
            with urllib.request.urlopen(f"{url}api/state?run={state['run']}&since={state['revision']}") as answer:
                state = json.load(answer)
        except OSError:
            continue


def never_read(url: str, over: threading.Event) -> None:
    """Subscribes to every topic by the Foxglove protocol, and reads nothing."""
    over.wait(1.0)
    address = urlsplit(url)
    with socket.create_connection((address.hostname, address.port)) as connection:
        connection.sendall(
            f"GET / HTTP/1.1\r\nHost: {address.netloc}\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
            "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Protocol: foxglove.sdk.v1\r\n\r\n".encode()
        )
        assert connection.recv(12) == b"HTTP/1.1 101"
        request = json.dumps({"op": "subscribe", "subscriptions": [{"id": n, "channelId": n} for n in range(1, 40)]}).encode()
        connection.sendall(struct.pack("!BBHI", 0x81, 0xFE, len(request), 0) + request)
        over.wait()


def ticks_of(arguments: tuple[str, ...], limit_s: Optional[float], client: Optional[Client] = None) -> list[dict[str, str]]:
    """The rows of /loop/timing of a logged run in real time, which is stopped after `limit_s`."""
    with tempfile.TemporaryDirectory() as folder:
        command = [HIL, "run", *arguments, *(("--serve", "0") if client else ("--realtime",)), "--out", folder]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
            over = threading.Event()
            if client:
                url = next(line for line in run.stderr if "http://" in line).split()[-1]
                threading.Thread(target=client, args=(url, over)).start()
            try:
                run.communicate(timeout=limit_s)
            except subprocess.TimeoutExpired:
                run.send_signal(signal.SIGINT)
                run.communicate()
            over.set()
        table = subprocess.check_output([HIL, "log", "export", f"{folder}/run-0001.mcap", "--topic", "/loop/timing"], text=True)
    return list(csv.DictReader(table.splitlines()))


def cyclictest_us() -> list[float]:
    command = ["cyclictest", "--mlockall", "--priority=80", "--interval=1000", f"--duration={ROUND_S}", "--nsecs", "--verbose"]
    lines = subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).splitlines()
    return [int(cells[2]) / 1e3 for cells in (line.split(":") for line in lines) if len(cells) == 3 and cells[0].strip() == "0"]


def latency_rows() -> Iterator[Row]:
    """The contenders take turns, so that each meets the same moods of the machine."""
    if subprocess.run(["chrt", "--fifo", "80", "true"], stderr=subprocess.DEVNULL).returncode != 0:
        yield "wake-up latency", "not measured", "SCHED_FIFO is not allowed", "see docs/hardware.md"
        return
    late_us: dict[object, list[float]] = {"cyclictest": [], open_page: [], never_read: [], None: []}
    for _ in range(ROUNDS):
        late_us["cyclictest"] += cyclictest_us()
        for client in (open_page, never_read, None):
            late_us[client] += [int(tick["lateness_ns"]) / 1e3 for tick in ticks_of(ARM_LOOP, ROUND_S, client)]
    peer, page, deaf, alone = map(percentile_99, late_us.values())
    yield "wake-up at 1 kHz, with console, p99", f"{page:.0f} us", f"cyclictest {peer:.0f} us", f"{page / peer:.2f} times as late"
    yield "the same, client never reads", f"{deaf:.0f} us", f"no console {alone:.0f} us", f"{deaf / alone:.2f} times as late"


def work_rows(limit_s: Optional[float]) -> Iterator[Row]:
    for trial in (entry["name"] for entry in json.loads(subprocess.check_output([HIL, "list", "--json"]))["trials"]):
        ticks = ticks_of((trial,), limit_s)
        periods = sum(1 + int(tick["missed"]) for tick in ticks[1:])
        period_us = (int(ticks[-1]["time_ns"]) - int(ticks[0]["time_ns"])) / periods / 1e3
        work_us = percentile_99([int(tick["work_ns"]) / 1e3 for tick in ticks])
        yield f"tick of {trial}, p99", f"{work_us:.0f} us", f"period {period_us:.0f} us", f"{work_us / period_us:.1%} of it"


def rows(long: bool) -> Iterator[Row]:
    yield from latency_rows()
    yield from work_rows(None if long else 15.0)
