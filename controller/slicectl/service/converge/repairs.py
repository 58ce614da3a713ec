"""Says what was repaired, and when repairing it does no good."""

from slicectl.model.errors import some
from slicectl.model.slice import Slice
from slicectl.service.controller import SCHEDULER
from slicectl.service.converge.rounds import Round, with_nodes
from slicectl.store.books import Books

_REPAIRS_IN_VAIN = 2


def note_repair(round_: Round, books: Books, slice_: Slice) -> None:
    """What the scheduler finds wrong in the same way at three looks in a row makes the slice degraded."""
    controller, name = round_.controller, round_.inventory.substrate.name
    faults = round_.push.differences(slice_.serial)
    hosts = ", ".join(map(name, round_.push.steps[slice_.serial]))
    detail = f"on {hosts}: {some(dict.fromkeys(with_nodes(fault, slice_) for _, fault in faults))}"
    relapse = f"repairs do not last {detail}"
    since = controller.now() - controller.config.repair.every * (_REPAIRS_IN_VAIN + 0.5)
    in_vain = [
        event
        for event in books.history.latest(slice_.name, _REPAIRS_IN_VAIN)
        if (event.actor, event.action, event.detail) == (SCHEDULER, "repaired", detail) and event.time > since
    ]
    if controller.actor == SCHEDULER and (slice_.reason == relapse or len(in_vain) == _REPAIRS_IN_VAIN):
        round_.relapses[slice_.serial] = relapse
    else:
        controller.record(books, slice_.name, "repaired", detail)
