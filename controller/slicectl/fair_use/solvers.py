"""Solving for a server's callers. It takes other processes, since compiled code keeps Python's lock."""

import multiprocessing
import os
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache
from multiprocessing import forkserver
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Generic, TypeVar

from slicectl.fair_use.shares import Shares
from slicectl.inputs.processes import follow_parent, interrupt, interruptible
from slicectl.model.errors import Abandoned, Failure, SlicectlError, TimedOut
from slicectl.model.units import format_duration
from slicectl.model.user import User
from slicectl.service.controller import Controller
from slicectl.settings.config import Config
from slicectl.settings.embedding import Tuning

T = TypeVar("T")

_CORES = min(8, max(2, os.cpu_count() or 1))
_SPARE = 8  # processes beyond two users' worth, so that a small request need not wait for a large one to end
_MOST_IDLE = _CORES + 4
_POLL_SECONDS = 0.1
_PRELOADED = [
    "slicectl.fair_use.solvers",
    "slicectl.service.requests.submit",
    "slicectl.embed.explain.refusal",
    "slicectl.embed.solvers.highs",
    "cplex",
]


@dataclass(frozen=True)
class Solve(Generic[T]):
    answer: Future[T] = field(default_factory=Future)
    abandoned: Future[None] = field(default_factory=Future)

    def abandon(self) -> None:
        """Its caller has gone."""
        if not self.abandoned.done():
            self.abandoned.set_result(None)


@dataclass(frozen=True)
class _Job(Generic[T]):
    folder: Path
    config: Config  # the server's, whatever the file says by now
    user: User
    sees_all: bool
    work: Callable[[Controller], T]

    def run(self) -> T:
        controller = _controller(self.folder).acting_as(self.user, self.sees_all)
        controller.config = self.config
        return self.work(controller)


class Solvers:
    def __init__(self, prepare: Callable[[], None], preloaded: Sequence[str], stopping: threading.Event) -> None:
        """`prepare` runs in each new process, which has imported `preloaded` already."""
        self._prepare, self._stopping = prepare, stopping
        self._shares = Shares("requests", 2 * _CORES + _SPARE, _CORES)
        self._lock = threading.Lock()
        self._idle: list[_Process] = []  # longest first
        _start_fork_server([*_PRELOADED, *preloaded])

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def start(self, caller: Controller, work: Callable[[Controller], T], tuning: Tuning | None = None) -> Solve[T]:
        """Calls `work` as this caller, in another process, when it is this user's turn."""
        solve = Solve[T]()
        assert caller.user is not None
        job = _Job(caller.folder, caller.config, caller.user, caller.scope is None, work)

        def attend() -> None:
            try:
                solve.answer.set_result(self._in_turn(job, solve, _time_allowed(caller.config, tuning or Tuning())))
            except Exception as error:
                solve.answer.set_exception(error)

        solve.answer.set_running_or_notify_cancel()
        threading.Thread(target=attend, name="solve").start()
        return solve

    def _in_turn(self, job: _Job[T], solve: Solve[T], allowed: timedelta) -> T:
        with self._shares.queued(job.user.name) as turn:
            wait([turn, solve.abandoned], return_when=FIRST_COMPLETED)
            if solve.abandoned.done():
                raise Abandoned
            if self._stopping.is_set():
                raise Failure("The server is stopping. Send the same request again when it is back.")
            process = self._take(job.user.name)
            try:
                return process.run(job, solve, allowed)
            finally:
                self._put_back(process)

    def _take(self, user: str) -> "_Process":
        """Another user's only if there are plenty: it may be killed, and a new one is slow on its first job."""
        with self._lock:
            self._idle = [each for each in self._idle if each.is_alive()]
            own = [each for each in self._idle if each.user == user]
            if own or len(self._idle) >= _MOST_IDLE:
                self._idle.remove(process := own[-1] if own else self._idle[0])
                return process
        return _Process(self._prepare)

    def _put_back(self, process: "_Process") -> None:
        with self._lock:
            if process.is_alive():
                self._idle.append(process)
            if len(self._idle) > _MOST_IDLE:
                self._idle.pop(0).close()


def _time_allowed(config: Config, tuning: Tuning) -> timedelta:
    """`exact` has a time limit of its own, at which it still answers."""
    is_exact = (tuning.algorithm or config.embedding.algorithm).lower() == "exact"
    own_limit = (tuning.time_limit or config.embedding.time_limit) if is_exact else timedelta()
    return config.users.solve_within + own_limit


def _start_fork_server(preloaded: list[str]) -> None:
    """A process forked from it is ready in milliseconds, where a new one would import for a second or two."""
    forkserver.set_forkserver_preload(preloaded)
    was_set = "PYTHONSAFEPATH" in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")  # or it would look for those modules in the current folder first
    try:
        forkserver.ensure_running()
    finally:
        if not was_set:
            del os.environ["PYTHONSAFEPATH"]


class _Process:
    """The standard library's pools cannot stop one call and keep the others."""

    def __init__(self, prepare: Callable[[], None]) -> None:
        self.user = ""  # of its last job
        self._pipe, theirs = multiprocessing.Pipe()
        self._process = multiprocessing.get_context("forkserver").Process(target=_serve, args=(theirs, prepare))
        with theirs:
            self._process.start()

    def is_alive(self) -> bool:
        """Between jobs, there is something to read only when the other end has closed."""
        return not (self._pipe.closed or self._pipe.poll())

    def close(self) -> None:
        """The process ends when it sees this."""
        self._pipe.close()

    def run(self, job: _Job[T], solve: Solve[T], allowed: timedelta) -> T:
        self.user, deadline = job.user.name, time.monotonic() + allowed.total_seconds()
        error: SlicectlError = Failure("The solver's process died. It is safe to send the same request again.")
        try:
            self._pipe.send(job)
            while not self._pipe.poll(_POLL_SECONDS):
                if solve.abandoned.done() or time.monotonic() > deadline:
                    error = Abandoned() if solve.abandoned.done() else _too_slow(allowed)
                    interrupt(self._process)
            answer: T | Exception = self._pipe.recv()
        except (EOFError, OSError):
            self.close()
            raise error from None
        if isinstance(answer, Exception):
            raise answer
        return answer


def _too_slow(allowed: timedelta) -> TimedOut:
    return TimedOut(
        f"The request was not solved within {format_duration(allowed)}, so nothing was booked. "
        "Ask for fewer nodes or links, or ask an operator to raise users.solve_within."
    )


def _serve(pipe: Connection, prepare: Callable[[], None]) -> None:
    follow_parent()
    prepare()
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(_answer(pipe.recv()))


def _answer(job: _Job[T]) -> T | Exception:
    try:
        with interruptible():
            return job.run()
    except SlicectlError as error:
        return error
    except Exception:
        return RuntimeError(traceback.format_exc())  # a traceback does not survive pickling


@cache
def _controller(folder: Path) -> Controller:
    return Controller(folder, "", config=Config())
