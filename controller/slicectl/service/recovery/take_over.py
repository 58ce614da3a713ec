"""Makes these books the ones that the hosts obey."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace

from slicectl.deploy.facts import namespace_name
from slicectl.deploy.push import Push
from slicectl.deploy.records import read_records
from slicectl.deploy.ssh.fleet import Fleet
from slicectl.model.errors import BadInput, Conflict, NoHosts, some
from slicectl.model.leadership import Claim, Leadership
from slicectl.model.slice import HOLDING, ON_HOSTS, Slice
from slicectl.model.units import format_moment
from slicectl.service.controller import Controller, inventory_of
from slicectl.service.converge.claims import other_marks, stake
from slicectl.service.converge.loop import reconcile_everything
from slicectl.service.locks import PUSH_LOCK
from slicectl.service.recovery.adoption import Fate, Sighting, Verdict, verdicts
from slicectl.service.requests.logins import new_logins
from slicectl.service.safeguards.clock import require_steady_clock
from slicectl.service.safeguards.leadership import claim_of
from slicectl.service.slices.services import fetch_all, keep_downloads
from slicectl.store.books import Books


@dataclass(frozen=True)
class TakeOver:
    mark: str
    verdicts: list[Verdict]
    warnings: list[str]


def take_over(controller: Controller, apply: bool, mark: str | None = None) -> TakeOver:
    """Without `apply` it changes nothing. It can be run again after a crash at any point."""
    require_steady_clock(controller)
    with controller.store.lock(PUSH_LOCK, shared=not apply):
        with controller.store.reading() as books:
            access, own = inventory_of(books).access, claim_of(books)
        if access is None:
            raise NoHosts("There is no host to lead: the inventory was imported without a hosts file.")
        with Fleet(access, controller.right_to_push()) as fleet:
            push = Push(fleet, own, {}, True, {})
            if (chosen := _chosen_mark(controller, push, mark)) != own.mark:
                push = Push(fleet, replace(own, mark=chosen), {}, True, {})
            if not apply:
                seen = _sightings(controller, push, own)
                with controller.store.reading() as books:
                    return _outcome(controller, books, push, seen)
            outcome = _apply(controller, push, own)
    reconcile_everything(controller, wait=True)
    return outcome


def _chosen_mark(controller: Controller, push: Push, wanted: str | None) -> str:
    """Books with nothing on the hosts take the one other mark that has guests there."""
    own, others = push.claim.mark, other_marks(push)
    with controller.store.reading() as books:
        is_unused = not books.slices(ON_HOSTS) and not books.salvage.kept()
    if wanted is None:
        running = [
            mark for mark, by_host in others.items() if any(each.has_guests for on in by_host.values() for each in on)
        ]
        is_new = is_unused and not any(status.claim for status in push.status.values())
        if is_new and len(running) > 1:
            raise BadInput(f"The hosts have slices of the marks {some(running)}. Choose one with --mark.")
        return running[0] if is_new and running else own
    if wanted != own and wanted not in others:
        raise BadInput(f'--mark: no host has anything of "{wanted}". They have: {some([own, *others])}.')
    if wanted != own and not is_unused:
        raise Conflict("These books have guests or files under their own mark, so they cannot take another.")
    return wanted


def _apply(controller: Controller, first_look: Push, own: Claim) -> TakeOver:
    """The hosts are told first, so that other books cannot change them between our look and our entry."""
    fleet, terms = first_look.fleet, (status.claim.term for status in first_look.status.values() if status.claim)
    claim = replace(first_look.claim, term=max([own.term, *terms]) + 1, leader=secrets.token_hex(8))
    stake(fleet, claim, fleet.access.hosts)
    push = Push(fleet, claim, {}, True, {})
    seen = _sightings(controller, push, own)
    with controller.store.reading() as books:
        adopted = [each.slice for each in _outcome(controller, books, push, seen).verdicts if each.fate is Fate.ADOPTED]
    fetched = {each.serial: dict(fetch_all(each, fleet.access)) for each in adopted if each}
    with controller.store.writing() as books:
        outcome = _outcome(controller, books, push, seen)
        books.set_mark(claim.mark)
        books.set_leadership(Leadership(claim.term, claim.leader, books.location()))
        books.skip_serials(
            max([*push.goals, *(aside.serial for each in push.status.values() for aside in each.aside)], default=0)
        )
        controller.record(books, None, "took over", f"the hosts of mark {claim.mark}")
        _enter(controller, books, outcome.verdicts)
        for serial, files in fetched.items():
            books.save(keep_downloads(books, books.slice(serial), files))
    return outcome


def _sightings(controller: Controller, push: Push, own: Claim) -> dict[int, Sighting]:
    mark = push.claim.mark
    guests = {
        serial: {host: found for host in goal if (found := push.guests_on(host, serial))}
        for serial, goal in push.goals.items()
    }
    folders = {
        host: [namespace_name(mark, serial) for serial in guests if host in guests[serial]] for host in push.observed
    }
    records, sightings = read_records(push.fleet, mark, folders), {}
    with controller.store.reading() as books:
        known = {each.serial for each in books.slices(serials=guests.keys())} if mark == own.mark else set()
        for serial, by_host in guests.items():
            copies = (records.get((host, namespace_name(mark, serial))) for host in by_host)
            whole = [each for each in copies if each and each.slice.serial == serial and each.slice.allocation]
            later = (each for each in whole if serial not in known or _is_later(books, each.claim, own))
            if latest := max(later, key=lambda each: (each.claim.term, each.claim.witness.number), default=None):
                sightings[serial] = Sighting(by_host, latest.slice, latest.rspec)
            else:
                sightings[serial] = Sighting(by_host, None)
    return sightings


def _is_later(books: Books, theirs: Claim, own: Claim) -> bool:
    return theirs.term > own.term or (theirs.term == own.term and not books.history.has(theirs.witness))


def _outcome(controller: Controller, books: Books, push: Push, seen: dict[int, Sighting]) -> TakeOver:
    inventory, now = inventory_of(books), controller.now()
    stored = {each.serial: each for each in (*books.slices(HOLDING), *books.slices(serials=seen.keys()))}
    found = verdicts(stored, seen, push.unreachable, inventory, now)
    warnings = [
        f"{inventory.substrate.name(host)} does not answer ({why}). What these books do not know of there is set "
        "aside when it returns."
        for host, why in push.unreachable.items()
    ]
    for slice_ in (each.slice for each in found if each.slice and each.slice.state in HOLDING):
        if slice_.ends <= now:
            warnings.append(f'The lease of "{slice_.name}" ended at {format_moment(slice_.ends)}, so it expires next.')
        if slice_.owner and not slice_.owner.startswith("urn:") and not books.accounts.user(slice_.owner):
            warnings.append(f'"{slice_.name}" belongs to {slice_.owner}, who is no user here. Add them again.')
    return TakeOver(push.claim.mark, found, warnings)


def _enter(controller: Controller, books: Books, found: Sequence[Verdict]) -> None:
    """Names and ports are each for one slice, so all are given up before any is given out."""
    rspecs = {each.former_serial: books.rspec(each.former_serial) for each in found if each.former_serial}
    books.free_names_and_ports()
    for verdict in found:
        if (slice_ := verdict.slice) is None:
            continue
        if verdict.former_serial:
            slice_ = books.new_serial(slice_, rspecs[verdict.former_serial])
        elif verdict.rspec:
            books.claim_serial(slice_, verdict.rspec)
        books.save(_with_free_ports(controller, books, slice_))
        if verdict.fate is not Fate.KEPT:
            action = slice_.state if slice_.state not in HOLDING else verdict.fate
            controller.record(books, slice_.name, action, verdict.detail, slice_.owner)


def _with_free_ports(controller: Controller, books: Books, slice_: Slice) -> Slice:
    logins = slice_.logins
    if slice_.state not in HOLDING or books.taken_ports().isdisjoint(logins.host_ports):
        return slice_
    others = new_logins(books, slice_.serial, slice_.request, logins.keys, controller.config.logins.ports)
    return replace(slice_, logins=replace(logins, ports=others.ports, published=others.published))
