"""Who may touch the hosts. Work on one slice does not wait for work on another."""

from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress

from slicectl.model.errors import Conflict
from slicectl.service.controller import Controller

PUSH_LOCK = "push"  # held alone, it keeps everyone else off the hosts
_SLICE_LOCKS = 251  # shared among the slices, so that there is a limit to open files


@contextmanager
def turn(controller: Controller, serial: int) -> Iterator[None]:
    with controller.store.lock(PUSH_LOCK, shared=True), controller.store.lock(f"slice-{serial % _SLICE_LOCKS}"):
        yield


@contextmanager
def free_turns(controller: Controller, serials: Collection[int]) -> Iterator[list[int]]:
    """For those of the slices that no one else is working on."""
    with ExitStack() as locks:
        locks.enter_context(controller.store.lock(PUSH_LOCK, shared=True))
        held = set()
        for number in {serial % _SLICE_LOCKS for serial in serials}:
            with suppress(Conflict):
                locks.enter_context(controller.store.lock(f"slice-{number}", "taken"))
                held.add(number)
        yield [serial for serial in serials if serial % _SLICE_LOCKS in held]
