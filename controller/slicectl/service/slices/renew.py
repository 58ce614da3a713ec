"""Changing when a lease ends."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from slicectl.calls.slices import Renew
from slicectl.calls.times import When, read_when
from slicectl.lazy import deferred
from slicectl.model.errors import BadInput, CannotRenew, Conflict
from slicectl.model.slice import HOLDING, ON_HOSTS, Slice, State
from slicectl.model.units import format_moment
from slicectl.replies.slices import SliceDocument
from slicectl.service.controller import Controller, current_inventory, require_not_shut_down, slice_named
from slicectl.service.describe.slices import describe_placed
from slicectl.service.safeguards.clock import require_steady_clock
from slicectl.service.safeguards.leadership import NotLeading
from slicectl.service.slices.leases import lapse_holds, obstacles_to, usual_length
from slicectl.store.books import Books

_reconcile_idle = deferred("slicectl.service.converge.loop:reconcile_idle")


def renew(controller: Controller, call: Renew) -> SliceDocument:
    when = read_when(None, call.length, call.until, UTC)
    if not (when.length or when.until):
        raise BadInput("Say how long for, with --for, or until when, with --until.")
    slice_, before = renew_lease(controller, call.name, when)
    document = describe_placed(slice_, current_inventory(controller))
    if slice_.ends < before:
        return document.warned(f"This shortens the lease, which was to end at {format_moment(before)}.")
    return document


def renew_lease(controller: Controller, name: str, when: When) -> tuple[Slice, datetime]:
    """The slice, and when it was to end. A length counts from now, or from its start if that is yet to come."""
    now = require_steady_clock(controller)
    lapse_holds(controller)
    with controller.store.writing() as books:
        slice_ = slice_named(controller, books, name)
        if slice_.state not in HOLDING - {State.RELEASING}:
            raise Conflict(f'Slice "{name}" is {slice_.state}, and cannot be renewed. Submit it again.')
        require_not_shut_down(controller, slice_)
        ends = when.lease(max(now, slice_.starts), usual_length(controller)).ends
        renewed = replace(
            _with_end(controller, books, slice_, ends),
            length=slice_.length and when.length,
            is_newly_renewed=slice_.state in ON_HOSTS,
        )
        books.save(renewed)
    if renewed.is_newly_renewed:
        with suppress(NotLeading):  # the hosts are told, so that a restore cannot undo it
            _reconcile_idle(controller, [renewed.serial])
    return renewed, slice_.ends


def _with_end(controller: Controller, books: Books, slice_: Slice, ends: datetime) -> Slice:
    renewed, is_limited = replace(slice_, ends=ends), not controller.is_operator
    if ends > slice_.ends and (
        obstacles := list(obstacles_to(controller, books, renewed, slice_.ends, controller.now(), is_limited))
    ):
        latest, why = min(obstacles)
        latest = max(latest.replace(microsecond=0), slice_.ends)
        offer = f"It can be renewed until {format_moment(latest)}"
        offer = offer if latest > slice_.ends else f"Its lease must end at {format_moment(latest)}, as it does now"
        raise CannotRenew(f'"{slice_.name}" cannot be renewed until {format_moment(ends)}: {why}. {offer}.', latest)
    controller.record(books, slice_.name, "renewed", f"until {format_moment(ends)}")
    return renewed
