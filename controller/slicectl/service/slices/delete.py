"""Deleting a slice, with its files."""

from slicectl.calls.slices import Delete
from slicectl.model.errors import Conflict, Failure
from slicectl.model.slice import HOLDING, ON_PAPER, Slice, State
from slicectl.replies.slices import SliceDocument
from slicectl.service.controller import (
    Controller,
    current_inventory,
    give_up_salvage,
    inventory_of,
    require_not_shut_down,
    slice_named,
)
from slicectl.service.converge.loop import OWED, reconciled
from slicectl.service.describe.slices import describe_placed
from slicectl.service.locks import turn
from slicectl.service.safeguards.leadership import require_lead


def delete(controller: Controller, call: Delete) -> SliceDocument:
    return describe_placed(delete_slice(controller, call.name, call.force), current_inventory(controller))


def delete_slice(controller: Controller, name: str, force: bool = False, why: str = "") -> Slice:
    with controller.store.writing() as books:
        slice_ = slice_named(controller, books, name)
        reason = f"deleted by {controller.actor} {why}".strip()
        if slice_.state not in HOLDING:
            raise Conflict(f'Slice "{name}" is already {slice_.state}.')
        require_not_shut_down(controller, slice_)
        if slice_.state in ON_PAPER:
            return controller.advance(books, slice_, State.DELETED, reason)
        require_lead(books)
        if slice_.state is not State.RELEASING or slice_.fate is State.APPROVED:
            own = [
                each for each in books.salvage.kept(slice_.owner) if (each.serial, each.slice) == (slice_.serial, name)
            ]
            give_up_salvage(controller, books, own, f"the slice was {reason}")
            controller.advance(books, slice_, State.RELEASING, reason, fate=State.DELETED)
    slice_ = reconciled(controller, slice_)
    if slice_.state is not State.RELEASING:
        return slice_
    if not force:
        advice = f"For a host that will not return, use `slicectl delete {name} --force`."
        raise Failure(f'"{name}" is not yet gone: {slice_.reason}. {OWED} {advice}')
    with turn(controller, slice_.serial), controller.store.writing() as books:
        if (slice_ := books.slice(slice_.serial)).state is not State.RELEASING:
            return slice_
        hosts = ", ".join(map(inventory_of(books).substrate.name, slice_.footprint))
        reason = f"{reason} without cleaning {hosts}; a repair removes what is left, should it answer again"
        return controller.advance(books, slice_, slice_.fate or State.DELETED, reason, fate=None, leaving=None)
