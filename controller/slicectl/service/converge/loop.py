"""Brings the hosts to what the store says. Deploying, moving, tearing down and repairing are all this."""

from collections.abc import Collection
from dataclasses import replace

from slicectl.deploy.push import Push
from slicectl.deploy.ssh.fleet import Fleet
from slicectl.model.access import Access
from slicectl.model.slice import Slice
from slicectl.service.controller import Controller, inventory_of
from slicectl.service.converge import set_aside, uploads
from slicectl.service.converge.claims import heed_claims, note_other_marks, stake
from slicectl.service.converge.outages import note_outages
from slicectl.service.converge.results import settle
from slicectl.service.converge.rounds import Findings, Round, begin_round
from slicectl.service.locks import free_turns, turn
from slicectl.service.mark_file import remember_mark
from slicectl.service.safeguards.leadership import claim_of, require_lead

_NO_SLICE = 0  # serials start at 1


def reconcile(controller: Controller, serial: int, is_repair: bool = True) -> None:
    with turn(controller, serial):
        reconcile_in_turn(controller, [serial], Findings(), is_repair)


def reconcile_idle(controller: Controller, serials: Collection[int], findings: Findings | None = None) -> list[int]:
    """Leaves out the slices that someone else is working on, and returns them."""
    if not serials:
        return []
    with free_turns(controller, serials) as ours:
        reconcile_in_turn(controller, ours, findings or Findings())
    return [serial for serial in serials if serial not in ours]


def reconcile_everything(controller: Controller, wait: bool = False) -> None:
    """Every slice and orphan on every host. It looks with no lock held, so a host that hangs holds up no one."""
    with _fleet(controller) as fleet:
        with controller.store.reading() as books:
            listed = books.salvage.kept()
        seen = _begin_as_leader(controller, fleet, None, Findings())
        push = seen.push
        set_aside.list_new(controller, push)
        set_aside.strike_off_missing(controller, push, listed)
        set_aside.erase_given_up(controller, push)
        uploads.clear_images(controller, push)
        if seen.slices:  # or a copy of these books could take a host that they have not yet changed
            stake(fleet, push.claim, [host for host, status in push.status.items() if not status.claim])
    with controller.store.writing() as books:
        note_outages(controller, books, seen)
        note_other_marks(controller, books, push)
    strays = {serial: set(goal) for serial, goal in push.goals.items()}
    unsettled = [
        serial
        for serial in push.goals
        if (slice_ := seen.slices.get(serial)) is None
        or slice_.is_owed_work
        or slice_.host_warnings != seen.warnings(slice_)
        or push.steps[serial]
        or push.trouble[serial]
        or seen.cable_faults(slice_)
    ]
    findings = Findings(strays, dict(push.unreachable), set(push.observed))
    for serial in reconcile_idle(controller, unsettled, findings):
        if wait:
            with turn(controller, serial):
                reconcile_in_turn(controller, [serial], findings)


def survey(controller: Controller) -> Round:
    """Only to be looked at: slices may change meanwhile."""
    with controller.store.reading() as books:
        access = inventory_of(books).access or Access({})
    with Fleet(access) as fleet:
        round_ = begin_round(controller, fleet, None, Findings())
    heed_claims(controller, round_.push)
    return round_


def reconcile_in_turn(
    controller: Controller, serials: Collection[int], findings: Findings, is_repair: bool = True
) -> None:
    with _fleet(controller) as fleet:
        while serials:
            round_ = _begin_as_leader(controller, fleet, serials, findings)
            round_.act()
            serials = settle(round_, is_repair)
            fleet.forgive()


def clear_salvage(controller: Controller, hosts: Collection[str]) -> list[str]:
    """Erases what has been given up on these hosts. Returns a warning for each where that has to wait."""
    with _fleet(controller) as fleet:
        with controller.store.reading() as books:
            claim, name = claim_of(books), inventory_of(books).substrate.name
        push = Push(fleet, claim, {_NO_SLICE: {host: {} for host in hosts if host in fleet.access.hosts}}, False, {})
        _require_obedience(controller, push)
        failures = push.unreachable | set_aside.erase_given_up(controller, push)
    return [f"The files on {name(host)} will be erased by a later repair: {why}." for host, why in failures.items()]


def _begin_as_leader(
    controller: Controller, fleet: Fleet, serials: Collection[int] | None, findings: Findings
) -> Round:
    round_ = begin_round(controller, fleet, serials, findings)
    _require_obedience(controller, round_.push)
    return round_


def _require_obedience(controller: Controller, push: Push) -> None:
    heed_claims(controller, push)
    with controller.store.reading() as books:
        require_lead(books)


def _fleet(controller: Controller) -> Fleet:
    with controller.store.reading() as books:
        require_lead(books)
        access, mark = inventory_of(books).access, books.mark()
        has_moved = books.leadership().location != books.location()
    if access and has_moved:
        with controller.store.writing() as books:
            books.set_leadership(replace(books.leadership(), location=books.location()))
    if access:
        remember_mark(controller.folder, controller.store, mark)
    return Fleet(access or Access({}), controller.right_to_push())


OWED = "It holds its capacity until `slicectl serve` or `slicectl verify --repair` has cleaned every host."


def reconciled(controller: Controller, slice_: Slice, is_repair: bool = True) -> Slice:
    """The slice, as it is after that."""
    reconcile(controller, slice_.serial, is_repair)
    with controller.store.reading() as books:
        return books.slice(slice_.serial)
