"""An operator's decision on a pending slice."""

from slicectl.calls.slices import Approve, AwaitStart, Reject
from slicectl.model.errors import BadInput, Conflict, Failure
from slicectl.model.slice import ON_PAPER, Slice, State
from slicectl.replies.slices import SliceDocument
from slicectl.service.controller import Controller, current_inventory, slice_named
from slicectl.service.converge.loop import OWED, reconciled
from slicectl.service.describe.slices import describe_placed
from slicectl.service.slices.guests import once_booted
from slicectl.service.slices.leases import lapse_holds
from slicectl.service.slices.look_up import one_slice
from slicectl.service.slices.start import begin


def approve(controller: Controller, call: Approve) -> SliceDocument:
    """Approving again finishes what was interrupted."""
    name = call.name
    lapse_holds(controller)
    with controller.store.reading() as books:
        slice_ = slice_named(controller, books, name)
    if call.revision not in (None, slice_.revision):
        raise Conflict(f'"{name}" has been moved, renewed or replaced since you saw it. Review it again.')
    if slice_.provision_by and slice_.state is State.PENDING:
        raise Conflict(f'Slice "{name}" is only allocated: its owner has not provisioned it yet.')
    if slice_.state not in (State.APPROVED, State.DEPLOYING):
        _require_pending(slice_)
    return once_booted(controller, bring_up(controller, slice_))


def await_start(controller: Controller, call: AwaitStart) -> SliceDocument:
    return once_booted(controller, start_if_approved(controller, call.name))


def start_if_approved(controller: Controller, name: str) -> Slice:
    slice_ = one_slice(controller, name)
    return bring_up(controller, slice_) if slice_.state in (State.APPROVED, State.DEPLOYING) else slice_


def bring_up(controller: Controller, slice_: Slice) -> Slice:
    name = slice_.name
    if slice_.state in ON_PAPER and (slice_ := begin(controller, slice_)).state is State.APPROVED:
        return slice_
    slice_ = reconciled(controller, slice_)
    if State.APPROVED in (slice_.state, slice_.fate):
        raise Failure(f'"{name}" could not be started, and keeps its booking: {slice_.reason}.')
    if slice_.state is State.FAILED:
        raise Failure(f'"{name}" could not be deployed, and was rolled back: {slice_.reason}.')
    if slice_.state is State.RELEASING and slice_.fate is State.FAILED:
        raise Failure(f'"{name}" could not be deployed: {slice_.reason}. {OWED}')
    if slice_.state is not State.ACTIVE:
        raise Conflict(f'Slice "{name}" became {slice_.state} while it was being deployed: {slice_.reason}.')
    return slice_


def reject(controller: Controller, call: Reject) -> SliceDocument:
    if not call.reason.strip():
        raise BadInput("Give a reason: the experimenter will see it.")
    with controller.store.writing() as books:
        _require_pending(slice_ := slice_named(controller, books, call.name))
        rejected = controller.advance(books, slice_, State.REJECTED, call.reason.encode(errors="replace").decode())
    return describe_placed(rejected, current_inventory(controller))


def _require_pending(slice_: Slice) -> None:
    if slice_.state is not State.PENDING:
        raise Conflict(f'Slice "{slice_.name}" is {slice_.state}, not pending.')
