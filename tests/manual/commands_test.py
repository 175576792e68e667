#!/usr/bin/env python3
"""Runs the `sh` blocks of one page of the manual, in order, in an empty folder. Usage: commands_test.py BUILD PAGE

Each line must succeed, unless its comment starts with "fails". Files that a page takes the reader to have come from
readers_files.sh, and typing.sh stands in for the reader's patience and keyboard.
"""

import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SKIPPED = 77
# These build and test the project, which is what has brought us here.
OWN_SCRIPTS = re.compile(r"scripts/(demo|test)\b")


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def lines_of(page):
    text = "".join(re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)).replace("\\\n", "")
    return [line for line in text.splitlines() if line and not OWN_SCRIPTS.match(line)]


def checked(line):
    command, comment = re.fullmatch(r"(.*?)(?:\s+# (.*))?", line).groups("")
    shown = f"echo {shlex.quote('$ ' + command)}"
    if command.endswith("&"):
        return f"{shown}\n{command}"
    wanted = "[13]" if comment.startswith("fails") else "0"
    return f'{shown}\n{command}\n[[ $? == {wanted} ]] || {{ echo "That did not end as the page says"; exit 1; }}'


def main():
    build, page = Path(sys.argv[1]), Path(sys.argv[2])
    with tempfile.TemporaryDirectory() as folder:
        lines = "\n".join(map(checked, lines_of(page)))
        lines = lines.replace("/tmp/", f"{folder}/").replace("30100", str(free_port())).replace("--serve 8080", "--serve 0")
        if "$HIL_DATA" in lines and "HIL_DATA" not in os.environ:
            return SKIPPED
        for name, target in (("build", build), ("scripts", ROOT / "scripts"), ("examples", ROOT / "examples")):
            Path(folder, name).symlink_to(target)
        script = f'source "$1/typing.sh"\nsource "$1/readers_files.sh" "$2"\n{lines}'
        environment = {**os.environ, "HIL": str(build / "bin/hil")}
        shell = subprocess.Popen(["bash", "-c", script, "bash", HERE, page.name], cwd=folder, env=environment,
                                 stdin=subprocess.DEVNULL, start_new_session=True)
        status = shell.wait()
        try:
            os.killpg(shell.pid, signal.SIGKILL)
        except ProcessLookupError:
            pass
        return status


if __name__ == "__main__":
    sys.exit(main())
