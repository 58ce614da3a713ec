"""How often each user may call."""

import math
import threading
import time
from collections.abc import Callable

from slicectl.model.errors import Busy

_BURST_SECONDS = 10  # after a pause, this many seconds' calls may come at once


class RateLimit:
    """A token bucket for each user."""

    def __init__(self, per_second: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._per_second, self._clock = per_second, clock
        self._lock = threading.Lock()
        self._full_at: dict[str, float] = {}

    def count(self, user: str) -> None:
        """A call that is turned away does not count."""
        with self._lock:
            now = self._clock()
            full_at = max(now, self._full_at.get(user, now)) + 1 / self._per_second
            if (wait := math.ceil(full_at - now - _BURST_SECONDS)) > 0:
                raise Busy(f"You are past your limit of {self._per_second} calls a second. Try again in {wait}s.", wait)
            self._full_at[user] = full_at
