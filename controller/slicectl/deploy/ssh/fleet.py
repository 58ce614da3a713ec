"""Scripts on many hosts at once, over one connection to each."""

import contextlib
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from multiprocessing.pool import ThreadPool
from typing import BinaryIO, Self

from slicectl.deploy.ssh.connection import Connection
from slicectl.deploy.ssh.idle import idle_connections
from slicectl.model.access import Access, Managed
from slicectl.model.errors import Failure

_AT_ONCE = 32
SCRIPT_SECONDS = 180
_TIMED_OUT = 124  # the exit status of `timeout`


@dataclass(frozen=True)
class Job:
    stdin: str | bytes | BinaryIO
    command: str = "sh -s"
    extra_seconds: int = 0
    stdout: BinaryIO | None = None  # in place of the result


def as_root(host: Managed, command: str) -> str:
    return f"sudo -n {command}" if host.sudo else command


class Fleet:
    def __init__(self, access: Access, permit: Callable[[], None] = lambda: None) -> None:
        """`permit` is asked before anything is sent, and raises to prevent it."""
        self.access, self._permit = access, permit
        self._connections: dict[str, Connection] = {}
        self._lost: dict[str, Failure] = {}  # so that a dead host is waited for only once

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        def let_go(host: str, connection: Connection) -> None:
            if kind or host in self._lost:  # a command may still be running on it
                connection.close()
            else:
                idle_connections.give_back(self.access.hosts[host].login, connection)

        with ThreadPool(min(_AT_ONCE, len(self._connections) or 1)) as pool:
            pool.starmap(let_go, list(self._connections.items()), 1)

    def give_up_on(self, reasons: Mapping[str, str]) -> None:
        self._lost |= {host: Failure(why) for host, why in reasons.items()}

    def forgive(self) -> None:
        """Hosts whose connections broke will be tried again. Those that never answered will not."""
        for host in self._lost.keys() & self._connections.keys():
            self._connections.pop(host).close()
            del self._lost[host]

    def pipe(self, source: str, writer: str, target: str, reader: str, seconds: int) -> None:
        """The output of a command on one host is the input of one on another."""
        self._permit()
        read, write = os.pipe()

        def run(host: str, job: Job, end: BinaryIO) -> str | Failure:
            result = self._run(host, job)
            with contextlib.suppress(BrokenPipeError):
                end.close()  # so that the other does not wait for one that has failed
            return result

        with ThreadPool(2) as pool:
            outlet, inlet = os.fdopen(write, "wb"), os.fdopen(read, "rb")
            sides = [(source, Job("", writer, seconds, outlet), outlet), (target, Job(inlet, reader, seconds), inlet)]
            failures = [str(result) for result in pool.starmap(run, sides, 1) if isinstance(result, Failure)]
        if failures:
            raise Failure("; ".join(failures))

    def run(self, jobs: Mapping[str, Job]) -> dict[str, str | Failure]:
        """Each host's output, or what went wrong there."""
        if not jobs:
            return {}
        self._permit()
        # Unlike an executor, this pool does not make Ctrl-C wait for a silent host.
        with ThreadPool(min(_AT_ONCE, len(jobs))) as pool:
            return dict(zip(jobs, pool.starmap(self._run, jobs.items(), 1), strict=True))

    def _connection(self, host: str) -> Connection | Failure:
        if host not in self._connections and host not in self._lost:
            try:
                self._connections[host] = idle_connections.take(self.access.hosts[host].login)
            except Failure as failure:
                self._lost[host] = failure
        return self._lost.get(host) or self._connections[host]

    def _run(self, host: str, job: Job) -> str | Failure:
        if isinstance(connection := self._connection(host), Failure):
            return connection
        seconds = SCRIPT_SECONDS + job.extra_seconds
        # The host itself ends a command that hangs, or it would keep its turn there after we have given up.
        command = as_root(self.access.hosts[host], f"timeout --kill-after=5 {seconds} {job.command}")
        try:
            result = connection.run(command, job.stdin, seconds + 10, stdout=job.stdout)
        except Failure as failure:
            self._lost[host] = failure
            return failure
        if result.status == _TIMED_OUT:
            return Failure(f"a command hung, and was ended after {seconds} s")
        if result.status:
            return Failure(" ".join(result.err.split())[-400:] or f"the script ended with status {result.status}")
        return result.out
