"""What a server's callers share, at whichever door: processes, threads, and its patience."""

import logging
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Self

from slicectl.fair_use.rate_limit import RateLimit
from slicectl.fair_use.shares import Shares
from slicectl.fair_use.solvers import Solvers
from slicectl.model.errors import Busy, Conflict, SlicectlError
from slicectl.service.controller import Controller
from slicectl.service.slices.review import start_if_approved

log = logging.getLogger(__name__)


class Workers:
    def __init__(
        self, controller: Controller, prepare: Callable[[], None], preloaded: Sequence[str], stopping: threading.Event
    ) -> None:
        self._controller, self._stopping = controller, stopping
        self.rate_limit = RateLimit(controller.config.users.calls_per_second)
        self.solvers = Solvers(prepare, preloaded, stopping)
        # Few for each user, since all of these threads take turns at Python's lock.
        self.quick_calls = Shares("calls", places=32, each=4)
        self.host_calls = Shares("calls that wait for hosts", places=32, each=16)
        self.commands = Shares("commands in guests", places=200, each=100, most_waiting=0)
        self._bringing_up = Shares("deployments", places=16, each=8)
        self._pushers: set[threading.Thread] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.solvers.close()
        for pusher in self._pushers.copy():
            pusher.join()

    def bring_up(self, name: str, owner: str) -> None:
        """An approved slice, without waiting for the scheduler or for the hosts. A scheduler starts what is left."""

        def push() -> None:
            try:
                with suppress(Busy), self._bringing_up.place(owner):
                    if not self._stopping.is_set():
                        start_if_approved(self._controller.unattended(), name)
            except SlicectlError as error:
                log.log(logging.INFO if isinstance(error, Conflict) else logging.WARNING, "%s", error)
            finally:
                self._pushers.discard(pusher)

        self._pushers.add(pusher := threading.Thread(target=push, name="push"))
        pusher.start()
