"""Places that users share, so that none can take them all or make the others queue behind them."""

import asyncio
import threading
from collections import Counter, deque
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import Future
from contextlib import asynccontextmanager, contextmanager

from slicectl.model.errors import Busy

MOST_WAITING = 50  # of one user's calls, for one kind of place


class Shares:
    """A user gets a further place only while they hold fewer than are free, so the last go to those with none."""

    def __init__(self, what: str, places: int, each: int, most_waiting: int = MOST_WAITING) -> None:
        self.places = places
        self._what, self._each, self._most_waiting = what, each, most_waiting
        self._lock = threading.Lock()
        self._held: Counter[str] = Counter()
        self._waiting: dict[str, deque[Future[None]]] = {}  # whoever was served longest ago is first

    @contextmanager
    def queued(self, user: str) -> Iterator[Future[None]]:
        """The future is done once the place is theirs. Leaving gives up the place, or the wait for it."""
        turn = Future[None]()
        with self._lock:
            if len(self._waiting.get(user, ())) >= self._most_waiting and not self._may_take(user):
                raise Busy(f"You have too many {self._what} under way. Try again when some have ended.")
            self._waiting.setdefault(user, deque()).append(turn)
            turn.set_running_or_notify_cancel()  # so that only leaving withdraws it
            self._hand_out()
        try:
            yield turn
        finally:
            with self._lock:
                if turn.done():
                    self._held -= Counter([user])
                else:
                    self._waiting[user].remove(turn)
                    if not self._waiting[user]:
                        del self._waiting[user]
                self._hand_out()

    @contextmanager
    def place(self, user: str) -> Iterator[None]:
        with self.queued(user) as turn:
            turn.result()
            yield

    @asynccontextmanager
    async def awaited_place(self, user: str) -> AsyncIterator[None]:
        """It holds no thread while it waits."""
        with self.queued(user) as turn:
            if not turn.done():
                await asyncio.wrap_future(turn)
            yield

    def _may_take(self, user: str) -> bool:
        return self._held[user] < min(self._each, self.places - self._held.total())

    def _hand_out(self) -> None:
        while ready := [user for user in self._waiting if self._may_take(user)]:
            user = min(ready, key=self._held.__getitem__)
            turns = self._waiting.pop(user)
            self._held[user] += 1
            turns.popleft().set_result(None)
            if turns:
                self._waiting[user] = turns
