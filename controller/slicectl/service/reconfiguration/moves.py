"""Makes one move on the live testbed."""

from dataclasses import replace

from slicectl.model.errors import Conflict, Failure
from slicectl.model.plan import Move, Passage, Trouble
from slicectl.model.slice import ON_PAPER, RUNNING, Slice
from slicectl.model.verifier import check_shape, overbooked
from slicectl.reconfigure.terms import MEMOS_KEPT
from slicectl.service.controller import Controller, inventory_of, out_of_service, slice_named
from slicectl.service.converge.loop import reconcile_in_turn
from slicectl.service.converge.rounds import Findings
from slicectl.service.locks import turn
from slicectl.service.reconfiguration.fencing import make_sure_it_is_off
from slicectl.store.books import Books


def why_stale(controller: Controller, books: Books, move: Move) -> str | None:
    """Of the slice and its new place, whatever else is booked."""
    slice_, out = books.named(move.slice), out_of_service(controller, books)
    if slice_ is None or slice_.state not in RUNNING | ON_PAPER:
        return f'"{move.slice}" has ended, or is being deployed'
    if slice_.leaving or slice_.allocation != move.before or (slice_.state in ON_PAPER) != move.is_on_paper:
        return f'"{move.slice}" has changed'
    if slice_.pinned:
        return f'"{move.slice}" is pinned'
    substrate = inventory_of(books).substrate
    if move.forced_by and out.keys().isdisjoint(move.forced_by):
        return f"{substrate.name(move.forced_by[0])} is back in service"
    for node, passage in move.guests.items():
        host = move.before.hosts[node]
        if passage == Passage.AFRESH and out.get(host) not in (Trouble.DOWN, Trouble.DEAD):
            return f"{substrate.name(host)} answers again"
        if passage == Passage.COPIED and not slice_.request.restartable and host not in out:
            return f"{substrate.name(host)} is no longer drained"
    return next(iter(check_shape(substrate.without(out), slice_.request, move.after)), None)


def make_move(controller: Controller, move: Move) -> None:
    """The slice holds both its old and its new resources until the old have been cleaned."""
    with controller.store.reading() as books:
        serial = slice_named(controller, books, move.slice).serial
    with turn(controller, serial):
        _switch_off_silent_hosts(controller, move)
        with controller.store.writing() as books:
            slice_ = _moving(controller, books, serial, move)
            controller.record(books, slice_.name, "moved" if move.is_on_paper else "moving", move.why)
            books.save(slice_)
        if move.is_on_paper:
            return
        reconcile_in_turn(controller, [serial], Findings())
        with controller.store.writing() as books:
            slice_ = books.slice(serial)
            if slice_.state not in RUNNING:
                raise Conflict(f'"{move.slice}" ended while it was being moved.')
            if slice_.allocation == move.after:
                controller.record(books, slice_.name, "moved", move.why)
                books.save(replace(slice_, shunned=()))
                return
            why = [event.detail for event in books.history.events(slice_.name) if event.action == "move undone"][-1]
    fate = "a guest has yet to be brought back" if slice_.in_transit else "stays where it was"
    raise Failure(f'"{move.slice}" could not be moved, and {fate}: {why}.')


def _moving(controller: Controller, books: Books, serial: int, move: Move) -> Slice:
    slice_ = books.slice(serial)
    moving = replace(slice_, allocation=move.after)
    if not move.is_on_paper:
        homes = {node: move.before.hosts[node] for node, passage in move.guests.items() if passage != Passage.AFRESH}
        former = (*slice_.former, move.memo)[-MEMOS_KEPT:]
        moving = replace(
            moving, leaving=move.before, may_return=True, homes=homes, moved=controller.now(), former=former
        )
    used = books.used(controller.now(), slice_.lease)
    faults = overbooked(inventory_of(books).substrate, moving.holds() - slice_.holds(), used)
    if why := why_stale(controller, books, move) or next(iter(faults), None):
        raise Conflict(f'"{move.slice}" was not moved, since the testbed has changed: {why}.')
    return moving


def _switch_off_silent_hosts(controller: Controller, move: Move) -> None:
    """A guest starts afresh only when its old host is known to be off."""
    for host in {move.before.hosts[node] for node, passage in move.guests.items() if passage == Passage.AFRESH}:
        try:
            make_sure_it_is_off(controller, host)
        except Failure as failure:
            raise Failure(f'"{move.slice}" was not moved, since {failure}.') from None
