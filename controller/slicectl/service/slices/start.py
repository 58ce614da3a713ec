"""From approval to the hosts, once a slice's time has come."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from slicectl.lazy import deferred
from slicectl.model.errors import Conflict, NoHosts, some
from slicectl.model.slice import Slice, State
from slicectl.model.verifier import overbooked
from slicectl.service.controller import Controller, inventory_of, out_of_service
from slicectl.service.converge.loop import reconcile_idle
from slicectl.service.images.catalogue import ImageNotPulled, pull_images, to_pull
from slicectl.service.safeguards.clock import now_unless_held, require_steady_clock
from slicectl.service.safeguards.leadership import require_lead
from slicectl.service.slices.leases import counted_from
from slicectl.service.slices.services import fetch_all, keep_downloads
from slicectl.store.books import Books

_WAITING = "waiting for a slice that has ended to be cleaned from its hosts"
_TRIES_IN_PLACE = 2
_place_anew: Callable[..., Slice] = deferred("slicectl.service.requests.place_again:place_anew")


def begin(controller: Controller, seen: Slice) -> Slice:
    """Takes a slice that is pending or approved as far towards `deploying` as it may go now."""
    now = require_steady_clock(controller)
    with controller.store.reading() as books:
        require_lead(books)
        access, why_not = inventory_of(books).access, _why_not_yet(controller, books, seen, now)
    if access is None:
        raise NoHosts(
            "There is nowhere to push: the inventory was imported without a hosts file. "
            f'"{seen.name}" stays {seen.state}. Run `slicectl inventory import AD --hosts HOSTS.yaml`.'
        )
    fetched = {} if why_not else dict(fetch_all(seen, access))
    pulled = {} if why_not else pull_images(controller, seen)
    now = require_steady_clock(controller) if fetched or pulled else now
    with controller.store.writing() as books:
        slice_ = books.slice(seen.serial)
        if slice_.state is not seen.state:
            return slice_
        if slice_.state is State.PENDING and slice_.revision != seen.revision:
            raise Conflict(f'"{seen.name}" changed while it was being approved. Review it again.')
        if why_not := why_not or _why_not_yet(controller, books, slice_, now):
            is_news = (slice_.state, slice_.reason) != (State.APPROVED, why_not)
            return controller.advance(books, slice_, State.APPROVED, why_not) if is_news else slice_
        reason = "approved" if slice_.state is State.PENDING else "its lease has begun"
        attempts = slice_.attempts + 1 if _starts_by_itself(slice_) else 0
        slice_ = counted_from(controller, books, keep_downloads(books, _with_digests(slice_, pulled), fetched), now)
        return controller.advance(books, slice_, State.DEPLOYING, reason, attempts=attempts, length=None)


def _with_digests(slice_: Slice, pulled: Mapping[str, str]) -> Slice:
    nodes = (
        replace(node, image_digest=node.image_digest or pulled.get(node.image or "")) for node in slice_.request.nodes
    )
    return replace(slice_, request=replace(slice_.request, nodes=tuple(nodes))) if pulled else slice_


def _starts_by_itself(slice_: Slice) -> bool:
    """It has waited since its approval, so whoever approved it is not there to see it fail."""
    is_reservation = slice_.starts > (slice_.submitted or slice_.starts)
    return slice_.state is State.APPROVED and (is_reservation or slice_.reason.startswith("waiting"))


def _why_not_yet(controller: Controller, books: Books, slice_: Slice, now: datetime) -> str:
    if slice_.starts > now:
        return "waiting for its start"
    name, out = inventory_of(books).substrate.name, out_of_service(controller, books)
    if faults := some(f"{name(part)} is {out[part]}" for part in sorted(_under(slice_) & out.keys())):
        if slice_.state is State.PENDING:
            raise Conflict(
                f'"{slice_.name}" stays pending: {faults}. `slicectl reconfigure --apply` moves it if it can.'
            )
        return f"waiting to be moved, since {faults}"
    own = slice_.holds()
    return _WAITING if overbooked(inventory_of(books).substrate, own, books.used(now) - own) else ""


def _under(slice_: Slice) -> set[str]:
    """Its hosts and cables."""
    assert slice_.allocation is not None
    flows = (flow for route in slice_.allocation.routes.values() for flow in route)
    return slice_.allocation.touched_hosts() | {cable for flow in flows for cable in flow.cables}


def start_what_is_due(controller: Controller) -> None:
    if (now := now_unless_held(controller)) is None:
        return
    with controller.store.reading() as books:
        due = [each for each in books.slices([State.APPROVED]) if (each.retry_at or each.starts) <= now < each.ends]
    ready, pulling = [each for each in due if not to_pull(each)], [[each] for each in due if to_pull(each)]
    for slices in (ready, *pulling):  # those last and one by one, since a registry may take long
        begun = (_begin_or_wait(controller, _clear_of_faults(controller, each)) for each in slices)
        reconcile_idle(controller, [each.serial for each in begun if each.state is State.DEPLOYING])


def _begin_or_wait(controller: Controller, slice_: Slice) -> Slice:
    try:
        return begin(controller, slice_)
    except ImageNotPulled as failure:
        with controller.store.writing() as books:
            if (stored := books.slice(slice_.serial)).state is not State.APPROVED:
                return stored
            later = controller.now() + controller.config.leases.check_every * 12
            if stored.reason == (reason := f"waiting for its image: {failure}"):
                return books.save(replace(stored, retry_at=later))
            return controller.advance(books, stored, State.APPROVED, reason, retry_at=later)


def _clear_of_faults(controller: Controller, slice_: Slice) -> Slice:
    """Placed anew if it has failed twice, or lies on what is out of service. If it fits nowhere else, it waits."""
    with controller.store.reading() as books:
        out = _under(slice_) & out_of_service(controller, books).keys()
        down = {outage.component for outage in books.outages()}
    if slice_.pinned or not (out or slice_.attempts >= _TRIES_IN_PLACE):
        return slice_
    with suppress(Conflict):
        return _place_anew(controller, slice_, down if down & _under(slice_) else {*down, *slice_.shunned})
    with controller.store.writing() as books:
        if books.slice(slice_.serial) == slice_:  # so that it is not solved again at every look
            return books.save(replace(slice_, retry_at=controller.now() + controller.config.leases.check_every * 6))
    return slice_
