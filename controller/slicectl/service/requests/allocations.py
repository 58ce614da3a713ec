"""The steps that only GENI's clients take: provisioning what was allocated, and shutting down."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime

from slicectl.model.errors import Conflict
from slicectl.model.slice import HOLDING, ON_HOSTS, ON_PAPER, KeysByUser, Slice, State
from slicectl.service.controller import Controller, require_not_shut_down
from slicectl.service.converge.loop import reconcile
from slicectl.service.requests.submit import put_up_for_review
from slicectl.service.slices.leases import lapse_holds
from slicectl.store.books import Books


def _still_held(controller: Controller, books: Books, serial: int) -> Slice:
    if (slice_ := books.slice(serial)).state not in HOLDING - {State.RELEASING}:
        raise Conflict(f"The slice has just become {slice_.state}.")
    require_not_shut_down(controller, slice_)
    return slice_


def provision(controller: Controller, serial: int, users: KeysByUser) -> Slice:
    """Its guests will be made, and wait to be started. Provisioning again changes nothing."""
    lapse_holds(controller)
    with controller.store.writing() as books:
        if not (slice_ := _still_held(controller, books, serial)).provision_by:
            return slice_
        slice_ = replace(slice_, stopped=tuple(sorted(slice_.request.node)), submitted=controller.now())
        return put_up_for_review(controller, books, slice_, (), users)


def extend_allocation(controller: Controller, serial: int, until: datetime) -> Slice:
    """For one that is not provisioned."""
    with controller.store.writing() as books:
        slice_ = _still_held(controller, books, serial)
        return books.save(replace(slice_, provision_by=slice_.provision_by and until))


def switch_in_advance(controller: Controller, serial: int, nodes: Collection[str], should_run: bool) -> Slice | None:
    """For a slice that is not up yet, so that a client need not wait for the review. None for any other."""
    with controller.store.writing() as books:
        if (slice_ := _still_held(controller, books, serial)).state not in ON_PAPER:
            return None
        stopped = set(slice_.stopped) - set(nodes) if should_run else {*slice_.stopped, *nodes}
        return books.save(replace(slice_, stopped=tuple(sorted(stopped))))


def shut_down(controller: Controller, serial: int) -> None:
    """Stops every guest, keeps its files for an inquiry, and leaves starting it again to an operator."""
    with controller.store.writing() as books:
        slice_ = books.slice(serial)
        controller.record(books, slice_.name, "shut down", "only an operator may start it again")
        books.save(replace(slice_, is_shut_down=True, stopped=tuple(sorted(slice_.request.node)), restarting=()))
    if slice_.state in ON_HOSTS:
        reconcile(controller, serial, is_repair=False)
