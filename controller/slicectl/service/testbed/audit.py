"""Checks the books, and the hosts against them."""

from collections import Counter
from contextlib import suppress
from datetime import timedelta
from math import inf

from slicectl.calls.testbed import Verify
from slicectl.model.slice import HOLDING, ON_HOSTS, RUNNING, State
from slicectl.model.substrate import Resource
from slicectl.model.timeline import peak
from slicectl.model.verifier import check_shape, overbooked
from slicectl.replies.testbed import AuditDocument, Difference
from slicectl.service.controller import Controller, inventory_of
from slicectl.service.converge.claims import describe_mark, other_marks
from slicectl.service.converge.loop import reconcile_everything, survey
from slicectl.service.converge.rounds import Round, with_nodes
from slicectl.service.safeguards.clock import reasons_to_hold
from slicectl.service.safeguards.leadership import NotLeading, why_not_leading
from slicectl.service.slices.leases import end_leases
from slicectl.service.slices.start import start_what_is_due

_PATIENCE = timedelta(minutes=1)  # with a scheduler that is about to start a slice


def verify(controller: Controller, call: Verify) -> AuditDocument:
    found, warnings = _audit(controller)
    left = found
    if call.repair:
        _repair(controller)
        left, warnings = _audit(controller)
    return AuditDocument(differences=left, repaired=[each for each in found if each not in left], warnings=warnings)


def _audit(controller: Controller) -> tuple[list[Difference], list[str]]:
    """Also returns warnings."""
    with controller.store.reading() as books:
        if books.inventory() is None and (why := why_not_leading(books)):
            return [Difference(slice=None, host=None, message=why)], []
    round_ = survey(controller)
    with controller.store.reading() as books:
        now = {slice_.serial: slice_ for slice_ in books.slices(ON_HOSTS)}
    changed = {serial for serial in round_.push.goals if now.get(serial) != round_.slices.get(serial)}
    found = [Difference(slice=None, host=None, message=reason) for reason in reasons_to_hold(controller)]
    others, warnings = _of_other_marks(round_)
    return found + others + _in_books(controller) + _on_hosts(round_, changed), warnings


def _of_other_marks(round_: Round) -> tuple[list[Difference], list[str]]:
    """Books that have never led a host, and find another's guests there, have probably replaced that other's."""
    is_new = not any(status.claim for status in round_.push.status.values())
    found, warnings = [], []
    for mark, by_host in other_marks(round_.push).items():
        message = describe_mark(round_.inventory.substrate, mark, by_host)
        if is_new and any(other.has_guests for others in by_host.values() for other in others):
            found.append(Difference(slice=None, host=None, message=message))
        else:
            warnings.append(message)
    return found, warnings


def _repair(controller: Controller) -> None:
    """Books that do not lead the hosts leave them alone, which the next audit says."""
    with controller.store.writing() as books:
        written = books.bookings()
        for slice_ in [*books.slices(HOLDING), *books.slices(set(State) - HOLDING, written.keys())]:
            if written.get(slice_.serial) != (slice_.booking() if slice_.holds() else None):
                controller.record(books, slice_.name, "repaired", "its bookings were written again")
                books.save(slice_)
    end_leases(controller)
    with suppress(NotLeading):
        reconcile_everything(controller, wait=True)
        start_what_is_due(controller)


def _in_books(controller: Controller) -> list[Difference]:
    found = []
    now = controller.now()
    with controller.store.reading() as books:
        substrate = inventory_of(books).substrate
        for slice_ in (holding := books.slices(HOLDING)):
            faults = check_shape(substrate, slice_.request, slice_.allocation) if slice_.allocation else []
            if slice_.state in RUNNING and slice_.ends <= controller.now():
                faults.append("its lease has ended, and it is still running")
            if slice_.state is State.APPROVED and slice_.starts + _PATIENCE <= now < slice_.ends:
                faults.append("its lease has begun, and it has not been started")
            found += [Difference(slice=slice_.name, host=None, message=fault) for fault in faults]
        holds = {each.serial: each.booking() for each in holding if each.holds()}
        if books.bookings() != holds:
            found.append(
                Difference(slice=None, host=None, message="the bookings are not those of the slices that hold capacity")
            )
    on_hosts = sum((each.holds() for each in holding if each.state in ON_HOSTS), Counter[Resource]())
    most = on_hosts | peak(holds.values(), now.timestamp(), inf)
    return found + [Difference(slice=None, host=None, message=fault) for fault in overbooked(substrate, most, {})]


def _on_hosts(round_: Round, changed: set[int]) -> list[Difference]:
    """Leaves out the slices that changed while the hosts were being looked at."""
    push, substrate = round_.push, round_.inventory.substrate
    needed = {host for goal in push.goals.values() for host in goal}
    found = [
        Difference(slice=None, host=host, message=why)
        for host, why in push.unreachable.items()
        if host in needed or substrate.host[host].available
    ]
    for serial in sorted(push.goals.keys() - changed):
        slice_ = round_.slices.get(serial)
        name = slice_.name if slice_ else f"orphan {serial}"
        faults = [*(round_.cable_faults(slice_).items() if slice_ else ()), *push.differences(serial)]
        found += [Difference(slice=name, host=host, message=with_nodes(fault, slice_)) for host, fault in faults]
        if slice_ and slice_.state is State.DEGRADED and not faults and not push.trouble[serial]:
            found.append(Difference(slice=name, host=None, message="it is marked as degraded, and is sound again"))
        if slice_ and (slice_.leaving or slice_.state not in RUNNING):
            found.append(
                Difference(slice=name, host=None, message=f"it is still {'moving' if slice_.leaving else slice_.state}")
            )
    return found
