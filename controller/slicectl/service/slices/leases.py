"""When leases lapse and end, and what is booked during one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from slicectl.model.slice import HOLDING, ON_HOSTS, RUNNING, Lease, Slice, State
from slicectl.model.snapshot import Snapshot
from slicectl.model.timeline import Hold, first_excess
from slicectl.model.units import format_duration, format_moment
from slicectl.model.user import Role
from slicectl.service.controller import (
    Controller,
    give_up_salvage,
    inventory_of,
    out_of_service,
)
from slicectl.service.safeguards.clock import now_unless_held
from slicectl.store.books import Books


def usual_length(controller: Controller) -> timedelta:
    longest = None if controller.is_operator else controller.config.users.longest_lease
    return min(controller.config.leases.length, longest or timedelta.max)


def other_slices(controller: Controller, books: Books, slice_: Slice) -> list[Slice]:
    """Those that share its owner's quota, if there is one."""
    if not controller.config.users.quota_of(slice_.owner):
        return []
    return [each for each in books.slices(HOLDING, owner=slice_.owner) if each.serial != slice_.serial]


def hold_lapses(controller: Controller, slice_: Slice) -> datetime:
    review_by = (slice_.submitted or slice_.starts) + controller.config.leases.review_within
    return min(slice_.ends, review_by, slice_.provision_by or review_by)


def lapse_holds(controller: Controller) -> None:
    """Needs no host, so every command that relies on free capacity does it first. It warns of leases that end soon."""
    if (now := now_unless_held(controller)) is None:
        return
    clock = controller.unattended()
    submitted_by = now - controller.config.leases.review_within
    with controller.store.reading() as books:
        if not (books.lapsed(now, submitted_by) or _to_be_warned(controller, books, now)):
            return
    with controller.store.writing() as books:
        for slice_ in books.lapsed(now, submitted_by):
            later = counted_from(controller, books, slice_, now)
            if hold_lapses(controller, later) > now and later != slice_:
                books.save(later)
            else:
                clock.advance(books, slice_, State.EXPIRED, _why_lapsed(slice_))
        for slice_ in _to_be_warned(controller, books, now):
            kept = format_duration(controller.config.leases.keep_files)
            detail = f"its lease ends at {format_moment(slice_.ends)}; its files are then set aside for {kept}"
            clock.record(books, slice_.name, "expiring", detail)
            books.save(replace(slice_, warned_of=slice_.ends))


def _why_lapsed(slice_: Slice) -> str:
    if slice_.state is State.APPROVED:
        return f"it was not started in time: {slice_.reason}" if slice_.attempts else "it was not started in time"
    return "it was not provisioned in time" if slice_.provision_by else "it was not reviewed in time"


def _to_be_warned(controller: Controller, books: Books, now: datetime) -> list[Slice]:
    """A short lease gets its warning halfway."""
    notice = controller.config.leases.warn_before
    return [
        each
        for each in books.ending(RUNNING, now + notice)
        if each.warned_of != each.ends and each.ends - (each.ends - each.starts) / 2 <= now < each.ends
    ]


def end_leases(controller: Controller) -> None:
    """Marks slices whose time is up. They hold their capacity until their hosts have been cleaned."""
    if (now := now_unless_held(controller)) is None:
        return
    lapse_holds(controller)
    with controller.store.writing() as books:
        for slice_ in books.slices(ON_HOSTS - {State.RELEASING}):
            if slice_.ends <= now:
                controller.advance(books, slice_, State.RELEASING, "its lease ended", fate=State.EXPIRED)
        stale = [entry for entry in books.salvage.kept() if entry.until <= now]
        give_up_salvage(controller, books, stale, "their time ran out")


def counted_from(controller: Controller, books: Books, slice_: Slice, now: datetime) -> Slice:
    """A lease without fixed dates loses no time by waiting, as far as other bookings and its owner's quota allow."""
    if not slice_.length or slice_.starts > now:
        return slice_
    later, owner = replace(slice_, starts=now, ends=now + slice_.length), books.accounts.user(slice_.owner)
    is_limited = bool(owner and owner.role is not Role.OPERATOR)
    obstacles = obstacles_to(controller, books, later, slice_.ends, now, is_limited)
    ends = max(slice_.ends, min((time for time, _ in obstacles), default=later.ends))
    return replace(later, ends=ends) if ends > now else slice_


def obstacles_to(
    controller: Controller, books: Books, renewed: Slice, old_end: datetime, now: datetime, is_limited: bool
) -> Iterator[tuple[datetime, str]]:
    """`now` is the caller's: by a later reading of the clock, what is in the way already would seem yet to come."""
    substrate, rules = inventory_of(books).substrate, controller.config.users
    extension = Hold(max(now, old_end).timestamp(), renewed.ends.timestamp(), renewed.holds())
    beside = books.bookings({component for component, _ in extension.amounts})
    others = (hold for serial, hold in beside.items() if serial != renewed.serial)
    if excess := first_excess(others, extension, substrate.capacity):
        time, (component, _) = excess
        yield datetime.fromtimestamp(time, UTC), f"{substrate.name(component)} is reserved for another slice"
    if not is_limited:
        return
    if rules.longest_lease and (latest := max(now, renewed.starts) + rules.longest_lease) < renewed.ends:
        yield latest, f"the longest lease is {format_duration(rules.longest_lease)}"
    siblings = other_slices(controller, books, renewed)
    if spent := rules.quota_runs_out(renewed, max(now, old_end), siblings, substrate, now):
        yield datetime.fromtimestamp(spent, UTC), "with your other slices it would pass your quota"


def snapshot(controller: Controller, lease: Lease | None = None) -> Snapshot:
    """For a lease, or else for this moment."""

    def holds() -> Sequence[Hold]:
        with controller.store.reading() as books:
            return list(books.bookings().values())

    lapse_holds(controller)
    with controller.store.reading() as books:
        used = books.used(controller.now(), lease)
        images = [each for each in books.images.all() if each.owner in ("", controller.owner)]
        return Snapshot(inventory_of(books), used, out_of_service(controller, books), lease, holds, images)
