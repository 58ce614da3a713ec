"""What people decide about a slice: approve, reject, delete."""

from slicectl.model.errors import BadInput, Conflict, Failure
from slicectl.model.slice import HOLDING, ON_PAPER, Slice, State
from slicectl.service.controller import Controller, inventory_of, require_not_shut_down, slice_named
from slicectl.service.leadership import require_lead
from slicectl.service.leases import lapse_holds
from slicectl.service.reconciler import reconcile
from slicectl.service.salvage import give_up
from slicectl.service.starting import begin
from slicectl.service.turns import turn


def approve(controller: Controller, name: str, revision: str | None = None) -> Slice:
    """Returns when the slice is up, or is booked for later. Approving again finishes what was interrupted."""
    lapse_holds(controller)
    with controller.store.reading() as books:
        slice_ = slice_named(controller, books, name)
    if revision not in (None, slice_.revision):
        raise Conflict(f'"{name}" has been moved, renewed or replaced since you saw it. Review it again.')
    if slice_.provision_by and slice_.state is State.PENDING:
        raise Conflict(f'Slice "{name}" is only allocated: its owner has not provisioned it yet.')
    if slice_.state not in (State.APPROVED, State.DEPLOYING):
        _require_pending(slice_)
    return bring_up(controller, slice_)


def bring_up(controller: Controller, slice_: Slice) -> Slice:
    name = slice_.name
    if slice_.state in ON_PAPER and (slice_ := begin(controller, slice_)).state is State.APPROVED:
        return slice_
    slice_ = _settled(controller, slice_)
    if State.APPROVED in (slice_.state, slice_.fate):
        raise Failure(f'"{name}" could not be started, and keeps its booking: {slice_.reason}.')
    if slice_.state is State.FAILED:
        raise Failure(f'"{name}" could not be deployed, and was rolled back: {slice_.reason}.')
    if slice_.state is State.RELEASING and slice_.fate is State.FAILED:
        raise Failure(f'"{name}" could not be deployed: {slice_.reason}. {_OWED}')
    if slice_.state is not State.ACTIVE:
        raise Conflict(f'Slice "{name}" became {slice_.state} while it was being deployed: {slice_.reason}.')
    return slice_


def reject(controller: Controller, name: str, reason: str) -> Slice:
    if not reason.strip():
        raise BadInput("Give a reason: the experimenter will see it.")
    with controller.store.writing() as books:
        slice_ = slice_named(controller, books, name)
        _require_pending(slice_)
        return controller.advance(books, slice_, State.REJECTED, reason.encode(errors="replace").decode())


def delete(controller: Controller, name: str, force: bool = False, why: str = "") -> Slice:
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
            give_up(controller, books, own, f"the slice was {reason}")
            controller.advance(books, slice_, State.RELEASING, reason, fate=State.DELETED)
    slice_ = _settled(controller, slice_)
    if slice_.state is not State.RELEASING:
        return slice_
    if not force:
        advice = f"For a host that will not return, use `slicectl delete {name} --force`."
        raise Failure(f'"{name}" is not yet gone: {slice_.reason}. {_OWED} {advice}')
    with turn(controller, slice_.serial), controller.store.writing() as books:
        if (slice_ := books.slice(slice_.serial)).state is not State.RELEASING:
            return slice_
        hosts = ", ".join(map(inventory_of(books).substrate.name, slice_.footprint))
        reason = f"{reason} without cleaning {hosts}; a repair removes what is left, should it answer again"
        return controller.advance(books, slice_, slice_.fate or State.DELETED, reason, fate=None, leaving=None)


_OWED = "It holds its capacity until `slicectl serve` or `slicectl verify --repair` has cleaned every host."


def _require_pending(slice_: Slice) -> None:
    if slice_.state is not State.PENDING:
        raise Conflict(f'Slice "{slice_.name}" is {slice_.state}, not pending.')


def _settled(controller: Controller, slice_: Slice) -> Slice:
    reconcile(controller, slice_.serial)
    with controller.store.reading() as books:
        return books.slice(slice_.serial)
