"""A lab, and a controller whose every command is a process that can be killed and whose clock can be set."""

import importlib
import json
import os
import pkgutil
import select
import signal
import sqlite3
import subprocess
import sys
import time
import traceback
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, Self

import slicectl
from slicectl.cli.main import main
from slicectl.lab import door
from slicectl.service import controller
from slicectl.service.safeguards import clock
from tests.support.files import advertisement

HOSTS = "abcd"
CABLES = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "a"), ("a", "c")]
CORES, MIB, KBPS = 4, 40, 10_000
CONFIG = "reconfigure: {threshold: 50%, rest: 1s, grace: 30m}\nleases: {keep_files: 12h}\n"
_HUNG_SECONDS = 600


@dataclass(frozen=True)
class Ran:
    status: int | None  # None if it was killed
    out: str
    err: str
    seconds: float


class Rig:
    def __init__(self, folder: Path, is_verbose: bool) -> None:
        self.folder, self.state, self._is_verbose = folder, folder / "state", is_verbose
        self.waited = self.ahead = self.accepted = timedelta()  # time that has passed, and jumps of the clock
        self.kills, self.log = 0, []

    def __enter__(self) -> Self:
        # Each command is forked from this process, so that none waits for its imports.
        for package in ("service", "cli", "embed"):
            for module in pkgutil.walk_packages([f"{slicectl.__path__[0]}/{package}"], f"slicectl.{package}."):
                importlib.import_module(module.name)
        cables = [(*ends, KBPS) for ends in CABLES]
        (file := self.folder / "testbed.xml").write_text(advertisement(cables, cores=CORES, storage=f"{MIB}MiB"))
        if (ran := self.run("lab", "up", file)).status:
            sys.exit(ran.err)
        (self.state / "config.yaml").write_text(CONFIG)
        return self

    def __exit__(self, *_: object) -> None:
        self.run("lab", "down", state=self.folder / "state")

    def now(self) -> datetime:
        return datetime.now(UTC) + self.waited + self.ahead + self.accepted

    def note(self, line: str) -> None:
        self.log.append(line)
        if self._is_verbose:
            print(line, file=sys.stderr, flush=True)

    def run(self, *words: object, state: Path | None = None, kill_after: float | None = None) -> Ran:
        state, began = state or self.state, time.monotonic()
        out, err = self.folder / "out", self.folder / "err"
        sys.stdout.flush()
        with out.open("w") as stdout, err.open("w") as stderr:
            if not (pid := os.fork()):
                os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
                os.dup2(stdout.fileno(), 1)
                os.dup2(stderr.fileno(), 2)
                self._become_command(["--state", str(state), *map(str, words)])
        ended = os.pidfd_open(pid)
        if not select.select([ended], [], [], kill_after or _HUNG_SECONDS)[0]:
            os.kill(pid, signal.SIGKILL)
        os.close(ended)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        is_killed = status == -signal.SIGKILL and kill_after is not None
        self.kills += is_killed
        ran = Ran(None if is_killed else status, out.read_text(), err.read_text(), time.monotonic() - began)
        outcome = f"killed after {ran.seconds:.2f} s" if is_killed else f"{status} {' '.join(ran.err.split())[:300]}"
        self.note(f"[{state.name}] {' '.join(map(str, words))}: {outcome}")
        return ran

    def _become_command(self, words: list[str]) -> None:
        uptime, status = clock.uptime, 70
        controller._now = self.now
        clock.uptime = lambda: uptime() + self.waited.total_seconds()
        for name in ("SLICECTL_DATABASE_URL", "SLICECTL_SERVER"):
            os.environ.pop(name, None)
        sys.argv = ["slicectl", *words]
        try:
            main()
        except SystemExit as exit_:
            status = exit_.code or 0
        except BaseException:
            traceback.print_exc()
        finally:
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status)

    def on_host(self, host: str, script: str) -> str:
        way_in = [sys.executable, "-I", "-S", door.__file__, self.folder / "state/lab"]
        command = [*way_in, "run", f"host{HOSTS.index(host)}", "sh", "-c", script]
        return subprocess.run(command, capture_output=True, text=True, timeout=60, stdin=subprocess.DEVNULL).stdout

    def query(self, statement: str, *values: object) -> list[Any]:
        """Straight from the file, so that the checks share no code with what they check."""
        with closing(sqlite3.connect(self.state / "slicectl.db")) as connection:
            return connection.execute(statement, values).fetchall()

    def slices(self) -> list[dict[str, Any]]:
        """Those that hold capacity."""
        return [json.loads(text) for (text,) in self.query("SELECT record FROM slices WHERE held_name IS NOT NULL")]
