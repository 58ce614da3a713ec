"""Notices jumps of the controller's clock. Until one is undone or accepted, nothing is begun or ended by the time."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from slicectl.calls.testbed import CheckClock
from slicectl.inputs.uptime import boot, uptime
from slicectl.lazy import deferred
from slicectl.model.errors import BadInput, Conflict, StoreFailure
from slicectl.model.slice import HOLDING, RUNNING, Slice
from slicectl.model.units import format_duration
from slicectl.replies.testbed import ClockDocument
from slicectl.service.controller import Controller
from slicectl.service.safeguards.leadership import why_not_leading
from slicectl.store.books import Books
from slicectl.store.clocks import Reading

TOLERANCE_SECONDS = 120
_HOSTS_ASKED = 5
_host_times: Callable[..., list[int]] = deferred("slicectl.deploy.ssh.host_clocks:host_times")


def jump(controller: Controller) -> timedelta | None:
    """How far the clock is ahead of where it should be. It is never called within a transaction."""
    if not controller.watches_clock:
        return None
    now, up = controller.now().timestamp(), uptime()
    with controller.store.reading() as books:
        known, latest = books.clocks.of(boot()), books.clocks.latest()
    reading = known or Reading(boot(), None, latest or now)
    if reading.origin is not None and up is not None:
        step = now - up - reading.origin
    elif (
        now < (latest or now) - TOLERANCE_SECONDS
    ):  # how long the machine was off is not known, so it has no origin yet
        step = now - (latest or now)
    else:
        is_gap = up is not None and now > (latest or now) + TOLERANCE_SECONDS
        step = _ahead_of_hosts(controller, latest or now) if is_gap else 0
        reading = replace(reading, origin=None if up is None else now - up - step)
    reading = replace(reading, has_jumped=abs(step) > TOLERANCE_SECONDS)
    if not reading.has_jumped and abs(now - reading.seen) > TOLERANCE_SECONDS / 2:
        reading = replace(reading, seen=now)
    if reading != known:
        with suppress(StoreFailure):  # books on a full disk can still be read
            _note(controller, reading, timedelta(seconds=round(step)))
    return timedelta(seconds=round(step)) if reading.has_jumped else None


def _ahead_of_hosts(controller: Controller, latest: float) -> float:
    """After a reboot only they can tell a jump from a long time off. One whose clock is plainly wrong has no say."""
    with controller.store.reading() as books:
        inventory, running = books.inventory(), books.slices(RUNNING)
    if not (inventory and inventory.access and running):
        return 0
    hosts = sorted({host for each in running for host in each.footprint} & inventory.access.hosts.keys())
    times = [time for time in _host_times(inventory.access, hosts[:_HOSTS_ASKED]) if time > latest - TOLERANCE_SECONDS]
    step = min((controller.now().timestamp() - time for time in times), key=abs, default=0)
    return step if abs(step) > TOLERANCE_SECONDS else 0


def _note(controller: Controller, reading: Reading, step: timedelta) -> None:
    with controller.store.writing() as books:
        had_jumped = bool((before := books.clocks.of(reading.boot)) and before.has_jumped)
        books.clocks.save(reading)
        if reading.has_jumped and not had_jumped:
            controller.unattended().record(books, None, "clock jumped", in_words(step))
        elif had_jumped and not reading.has_jumped:
            controller.unattended().record(books, None, "clock is back", "leases begin and end again")


def in_words(step: timedelta) -> str:
    direction = "forward" if step > timedelta() else "back"
    return (
        f"The controller's clock has jumped {format_duration(abs(step))} {direction}. "
        "No lease is granted, begun or ended until it is set right, or an operator runs `slicectl clock --accept`."
    )


def require_steady_clock(controller: Controller) -> datetime:
    """The time that it vouches for. That is read before the check, since the clock may jump just after."""
    now = controller.now()
    if step := jump(controller):
        raise Conflict(in_words(step))
    return now


def steady_now(controller: Controller) -> datetime:
    return controller.now() - (jump(controller) or timedelta())


def reasons_to_hold(controller: Controller) -> list[str]:
    """While there is one, nothing ends or moves by itself."""
    step = jump(controller)
    with controller.store.reading() as books:
        return list(filter(None, [why_not_leading(books), in_words(step) if step else None]))


def now_unless_held(controller: Controller) -> datetime | None:
    """The time to end things by, which is likewise read before the check."""
    now = controller.now()
    return None if reasons_to_hold(controller) else now


def clock(controller: Controller, call: CheckClock) -> ClockDocument:
    if call.shift and not call.accept:
        raise BadInput("--shift goes with --accept.")
    step = _accept(controller, call.shift) if call.accept else jump(controller)
    return ClockDocument(
        now=controller.now(),
        jump=int(step.total_seconds()) if step else None,
        accepted=bool(call.accept and step),
        overdue=[each.name for each in _overdue(controller)],
    )


def _overdue(controller: Controller) -> list[Slice]:
    """What ends at once if the clock is right."""
    now = controller.now()
    with controller.store.reading() as books:
        lapsed = {each.serial for each in books.lapsed(now, now - controller.config.leases.review_within)}
        return [each for each in books.slices(HOLDING) if each.ends <= now or each.serial in lapsed]


def _accept(controller: Controller, shift: bool) -> timedelta | None:
    """The jump, if there was one. With `shift`, all that the books await moves with the clock."""
    if (step := jump(controller)) is None:
        return None
    now, up = controller.now(), uptime()
    with controller.store.writing() as books:
        if not ((reading := books.clocks.of(boot())) and reading.has_jumped):  # or two operators would shift it twice
            return None
        books.clocks.save(Reading(boot(), None if up is None else now.timestamp() - up, now.timestamp()))
        books.clocks.wind_back(now.timestamp())
        _move_dates(books, step if shift else timedelta(), now)
        controller.record(books, None, "clock accepted", "leases keep their " + ("time left" if shift else "dates"))
    return step


def _move_dates(books: Books, step: timedelta, now: datetime) -> None:
    """What has happened is never left in the future."""
    for slice_ in books.slices(HOLDING):
        moved = replace(
            slice_,
            starts=min(slice_.starts + step, now) if slice_.footprint else slice_.starts + step,
            ends=slice_.ends + step,
            submitted=slice_.submitted and min(slice_.submitted + step, now),
            moved=slice_.moved and min(slice_.moved + step, now),
            provision_by=slice_.provision_by and slice_.provision_by + step,
            warned_of=slice_.warned_of + step if slice_.warned_of and step else None,
            retry_at=None,
            is_newly_renewed=slice_.state in RUNNING,
        )
        books.save(moved)
    for entry in books.salvage.kept():
        books.salvage.save(replace(entry, since=entry.since + step, until=entry.until + step))
    for outage in books.outages():
        books.end_outages(outage.component, [outage.trouble])
        books.add_outage(replace(outage, since=min(outage.since + step, now)))
