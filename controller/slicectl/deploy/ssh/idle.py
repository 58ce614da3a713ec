"""Connections that a server keeps between pushes, since logging in takes longer than a small slice does."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from slicectl.deploy.ssh.connection import Connection
from slicectl.model.access import Login

_MOST = 128  # each has a thread that wakes ten times a second
_MOST_TO_A_HOST = 2  # so that one is left while the scheduler looks at the host
_IDLE_SECONDS = 3600  # so that none stays open to a host that has left the inventory
_ANSWER_SECONDS = 3


class _Idle(NamedTuple):
    login: Login
    connection: Connection
    since: float


class IdleConnections:
    """Each is lent to one user at a time, who may thus close it to end a wait."""

    def __init__(self) -> None:
        self._lock, self._room = threading.Lock(), 0
        self._idle: list[_Idle] = []  # the latest first

    @contextmanager
    def kept(self) -> Iterator[None]:
        self._room = _MOST
        try:
            yield
        finally:
            self._room = 0
            self._close_spare()

    def take(self, login: Login) -> Connection:
        """A new one, unless one that was kept still answers: its host may have rebooted unnoticed."""
        with self._lock:
            if found := next((each for each in self._idle if each.login == login), None):
                self._idle.remove(found)
        if found and found.connection.answers(_ANSWER_SECONDS):
            return found.connection
        if found:
            found.connection.close()
        return Connection(login)

    def give_back(self, login: Login, connection: Connection) -> None:
        with self._lock:
            if has_room := self._room and sum(each.login == login for each in self._idle) < _MOST_TO_A_HOST:
                self._idle.insert(0, _Idle(login, connection, time.monotonic()))
        if not has_room:
            connection.close()
        self._close_spare()

    def _close_spare(self) -> None:
        with self._lock:
            count = min(self._room, sum(time.monotonic() - each.since < _IDLE_SECONDS for each in self._idle))
            self._idle, spare = self._idle[:count], self._idle[count:]
        for each in spare:
            each.connection.close()


idle_connections = IdleConnections()
