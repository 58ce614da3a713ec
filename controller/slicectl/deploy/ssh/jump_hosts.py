"""One connection to each jump host, for all who pass through it. By default sshd drops logins past ten at once."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

from slicectl.model.access import Login
from slicectl.model.errors import Failure


class _Closable(Protocol):
    def answers(self) -> bool: ...
    def close(self) -> None: ...


T = TypeVar("T", bound=_Closable)


@dataclass
class _Shared(Generic[T]):
    turn: threading.Lock = field(default_factory=threading.Lock)
    users: int = 0
    connection: T | None = None
    failure: str = ""
    checked: float = float("-inf")  # on the monotonic clock


class JumpHosts(Generic[T]):
    def __init__(self, connect: Callable[[Login], T]) -> None:
        self._connect, self._lock = connect, threading.Lock()
        self._shared: dict[Login, _Shared[T]] = {}

    @contextmanager
    def connection(self, login: Login) -> Iterator[T]:
        """It is closed when its last user leaves."""
        with self._lock:
            shared = self._shared.setdefault(login, _Shared())
            shared.users += 1
        try:
            yield self._working(login, shared)
        finally:
            with self._lock:
                shared.users -= 1
                if is_last := not shared.users:
                    del self._shared[login]
            if is_last and shared.connection:
                shared.connection.close()

    def _working(self, login: Login, shared: _Shared[T]) -> T:
        asked = time.monotonic()
        with shared.turn:
            if shared.checked < asked:  # those who waited for a check take its result
                if shared.connection and not shared.connection.answers():
                    shared.connection.close()
                    shared.connection = None
                try:
                    shared.connection = shared.connection or self._connect(login)
                except Failure as failure:
                    shared.failure = str(failure)
                shared.checked = time.monotonic()
            if shared.connection is None:
                raise Failure(shared.failure)
            return shared.connection
