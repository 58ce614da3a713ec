"""One round for some slices: what their hosts should hold, what they hold, and the steps between."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

from slicectl.deploy.facts import Phase, Tool, guest_name, namespace_name
from slicectl.deploy.guests.guest import guests_of
from slicectl.deploy.guests.transfer import Transfer
from slicectl.deploy.guests.wanted import started_by
from slicectl.deploy.observed import Observed
from slicectl.deploy.push import Goal, Push
from slicectl.deploy.records import wanted_record
from slicectl.deploy.ssh.fleet import Fleet
from slicectl.deploy.wanted import wanted_state
from slicectl.model.errors import Failure, StoreFailure
from slicectl.model.inventory import Inventory
from slicectl.model.plan import Trouble
from slicectl.model.remarks import Remarks
from slicectl.model.slice import HOLDING, ON_HOSTS, Slice, State
from slicectl.model.units import STORAGE
from slicectl.service.controller import Controller, inventory_of, out_of_service
from slicectl.service.converge import set_aside, uploads
from slicectl.service.describe.slices import manifest_of
from slicectl.service.safeguards.leadership import claim_of


@dataclass
class Findings:
    """What earlier rounds have learnt."""

    strays: dict[int, set[str]] = field(default_factory=dict)  # hosts that hold something of each slice
    silent: dict[str, str] = field(default_factory=dict)  # hosts that need not be waited for again, with why
    answering: set[str] = field(default_factory=set)
    made: dict[int, set[str]] = field(default_factory=lambda: defaultdict(set))  # the guests that they began, by slice
    # By slice and guest: the host and the message of a failure, which the rest of the slice must not wait for.
    broken: dict[int, dict[str, tuple[str, str]]] = field(default_factory=lambda: defaultdict(dict))


def nodes_by_guest(slice_: Slice) -> dict[str, str]:
    return {guest_name(index): node for index, node in enumerate(slice_.request.node)}


def with_nodes(fault: str, slice_: Slice | None) -> str:
    """In place of their guests' names, which mean nothing to people."""
    nodes = nodes_by_guest(slice_) if slice_ else {}
    return re.sub(r"(?<=\bguest )g\d+", lambda found: f'"{nodes.get(found[0], found[0])}"', fault)


def begin_round(controller: Controller, fleet: Fleet, serials: Collection[int] | None, findings: Findings) -> "Round":
    """With no serials, for every slice and orphan on every host."""
    with controller.store.reading() as books:
        inventory, claim, out = inventory_of(books), claim_of(books), out_of_service(controller, books)
        slices = {slice_.serial: slice_ for slice_ in books.slices(ON_HOSTS, serials)}
        rspecs = {serial: b"" if serials is None else books.rspec(serial) for serial in slices}  # a survey sends none
    goals: dict[int, Goal] = {}
    for serial in slices if serials is None else serials:
        slice_ = slices.get(serial)
        places = {*findings.strays.get(serial, ()), *(slice_.footprint if slice_ else ())}
        goals[serial] = {host: {} for host in sorted(places) if host in fleet.access.hosts}
        if slice_ and slice_.allocation and slice_.state is not State.RELEASING:
            egress = controller.config.egress.granted(slice_, inventory.substrate)
            wanted = wanted_state(claim.mark, slice_, fleet.access, inventory.substrate, egress)
            manifest = manifest_of(slice_, rspecs[serial], inventory) if slice_.setup and rspecs[serial] else ""
            record = wanted_record(claim, slice_, rspecs[serial], manifest)
            for host in set(slice_.allocation.hosts.values()):
                wanted[host] |= record
            goals[serial] = {**goals[serial], **wanted}
    if serials is not None:
        needed = {host for goal in goals.values() for host, wanted in goal.items() if wanted} | findings.answering
        needed |= {host for slice_ in slices.values() for host in slice_.homes.values()}
        gone = {host: f"it is {trouble}" for host, trouble in out.items() if trouble is not Trouble.DRAINED}
        fleet.give_up_on({host: why for host, why in gone.items() if host not in needed} | findings.silent)
    left_alone = {
        serial: {guest for guest, node in nodes_by_guest(slice_).items() if node in slice_.in_transit}
        | findings.broken[serial].keys()
        for serial, slice_ in slices.items()
    }
    push = Push(fleet, claim, goals, serials is None, left_alone)
    with controller.store.reading() as books:
        ended = {each.serial: each for each in books.slices(set(State) - HOLDING, push.goals.keys() - slices.keys())}
    push.compare(lambda serial, host: _erasable(slices.get(serial) or ended.get(serial), host, push, findings))
    return Round(controller, inventory, out, slices, push, findings)


def _erasable(slice_: Slice | None, host: str, push: Push, findings: Findings) -> set[str]:
    """The guests whose files on this host nobody will miss. All others are set aside."""
    if slice_ is None or host not in slice_.footprint:
        return set()
    if State.DELETED in (slice_.state, slice_.fate):
        return set(nodes_by_guest(slice_))
    if slice_.fate in (State.FAILED, State.APPROVED):  # stale books may be rolling back what has long been in use
        return findings.made[slice_.serial]
    homes = ((guest, slice_.homes.get(node, host)) for guest, node in nodes_by_guest(slice_).items())
    return {guest for guest, home in homes if home != host and guest in push.guests_on(home, slice_.serial)}


@dataclass
class Round:
    controller: Controller
    inventory: Inventory
    out: dict[str, Trouble]
    slices: dict[int, Slice]  # as they were when the round began
    push: Push
    findings: Findings
    carried: set[int] = field(default_factory=set)  # slices of which a guest changed host in this round
    stranded: set[int] = field(default_factory=set)  # and those of which one could not
    relapses: dict[int, str] = field(default_factory=dict)  # by slice, what no repair cures for long

    def cable_faults(self, slice_: Slice) -> dict[str, str]:
        """By host, an interface under the slice that cannot carry anything."""
        return dict(self._interface_notes(slice_, Observed.why_unusable))

    def warnings(self, slice_: Slice) -> tuple[str, ...]:
        name, node_of = self.inventory.substrate.name, nodes_by_guest(slice_)
        narrow = dict.fromkeys(self._interface_notes(slice_, Observed.why_narrow))
        remarks = Remarks()
        for serial, guest, text in sorted(set(self.push.notes)):
            if serial == slice_.serial and guest in node_of:
                remarks.warn(node_of[guest], f"{text}.")
        return *(f"{name(host)}: {why}." for host, why in narrow), *remarks.warnings()

    def _interface_notes(self, slice_: Slice, why: Callable[[Observed, str], str | None]) -> Iterator[tuple[str, str]]:
        if not slice_.allocation or not self.inventory.access or slice_.state is State.RELEASING:
            return
        for flow in (flow for route in slice_.allocation.routes.values() for flow in route):
            for cable, ends in zip(flow.cables, pairwise(flow.path), strict=True):
                for host in filter(self.push.observed.__contains__, ends):
                    device = self.inventory.access.hosts[host].devices[cable]
                    if note := why(self.push.observed[host], device):
                        yield host, f"interface {device}, of link {self.inventory.substrate.name(cable)}, {note}"

    def is_blocked(self, serial: int) -> bool:
        return self.push.is_blocked(serial) or serial in self.stranded

    def act(self) -> None:
        push = self.push
        for serial, slice_ in self.slices.items():
            push.trouble[serial] = self.cable_faults(slice_) | push.trouble[serial]
        disk_needed: Counter[str] = Counter()
        for slice_, guest, node, host in self._newcomers():
            self.findings.made[slice_.serial].add(guest)
            disk_needed[host] += slice_.request.reserved(slice_.request.node[node]).get(STORAGE, 0)
        set_aside.list_new(self.controller, push)
        set_aside.make_room(self.controller, push, disk_needed)
        set_aside.erase_given_up(self.controller, push)
        for phase in Phase:
            serials = [serial for serial in push.goals if self._goes_on(serial, phase)]
            if phase is not Phase.SWITCH:
                self._note_intent(phase, serials)
            if phase is Phase.PREPARE:
                for serial in serials:
                    push.upload(serial, Tool.IMAGE, partial(uploads.image, self.controller, self.slices.get(serial)))
                    push.upload(serial, Tool.UPLOAD, partial(uploads.download, self.controller, serial))
            push.act(phase, serials)
        set_aside.list_new(self.controller, push)
        for slice_ in self.slices.values():
            if slice_.in_transit and not (slice_.may_return and self.is_blocked(slice_.serial)):
                self._carry_one(slice_)

    def _newcomers(self) -> Iterator[tuple[Slice, str, str, str]]:
        """Each guest that its host is about to get: its slice, name, node and host."""
        for serial, slice_ in self.slices.items():
            if slice_.allocation and slice_.state is not State.RELEASING and self._goes_on(serial, Phase.PREPARE):
                for guest, node in nodes_by_guest(slice_).items():
                    host = slice_.allocation.hosts[node]
                    if host in self.push.observed and guest not in self.push.guests_on(host, serial):
                        yield slice_, guest, node, host

    def _goes_on(self, serial: int, phase: Phase) -> bool:
        """A deployment or a move goes on only while all its hosts do. A repair does what it can."""
        if (slice_ := self.slices.get(serial)) is None:
            return True
        if slice_.state is State.DEPLOYING or slice_.may_return:
            if self.is_blocked(serial):
                return False
        elif phase is not Phase.PREPARE and not slice_.leaving and self._lacks_an_interface(slice_):
            return False  # the hosts file may be wrong, and the hops that it would replace still work
        return phase is Phase.PREPARE or not slice_.in_transit

    def _lacks_an_interface(self, slice_: Slice) -> bool:
        return any(
            self._interface_notes(slice_, lambda seen, device: "absent" if device not in seen.interfaces else "")
        )

    def _note_intent(self, phase: Phase, serials: list[int]) -> None:
        """Stores what a successor must know, should this process die during the phase."""
        with self.controller.store.writing() as books:
            for serial in filter(self.slices.__contains__, serials):
                stored, steps = books.slice(serial), self.push.steps[serial]
                footprint = tuple(sorted({*stored.footprint, *steps}))
                may_return = stored.may_return and phase is not Phase.PRUNE
                booting = started_by(step for own in steps.values() for step in own if step.phase is phase)
                node_of = nodes_by_guest(stored)
                reports = {**stored.reports, **{node_of[guest]: {} for guest in booting}}
                books.save(replace(stored, footprint=footprint, may_return=may_return, reports=reports))

    def _carry_one(self, slice_: Slice) -> None:
        """Only one, so that the next round sets it running before another leaves."""
        serial, fleet = slice_.serial, self.push.fleet
        substrate, namespace = self.inventory.substrate, namespace_name(self.push.claim.mark, serial)
        guests = guests_of(
            namespace, slice_, fleet.access, substrate, self.controller.config.egress.granted(slice_, substrate)
        )
        guest = min((each for each in guests if each.node.id in slice_.in_transit), key=lambda each: not each.node.vm)
        source = slice_.homes[guest.node.id]
        is_gone = source in self.push.observed and guest.name not in self.push.guests_on(source, serial)
        is_lost = is_gone or self.out.get(source) is Trouble.DEAD
        alone = partial(self.controller.store.lock, "migration")
        transfer = Transfer(fleet, self.push.claim, serial, guest, source, alone, self.push.egress_changes)
        try:
            why_cold = "" if is_lost else transfer.run()
        except StoreFailure:
            raise
        except Failure as failure:
            target = self.inventory.substrate.name(guest.host)
            self.push.trouble[serial][source] = f'"{guest.node.id}" could not be taken to {target}: {failure}'
            self.stranded.add(serial)
            return
        with self.controller.store.writing() as books:
            stored = books.slice(serial)
            homes = {node: home for node, home in stored.homes.items() if node != guest.node.id}
            if not is_lost:  # with a home, what it left behind is erased
                homes[guest.node.id] = guest.host
            how = "goes without files to" if is_lost else "was taken with its files to"
            detail = f'"{guest.node.id}" {how} {self.inventory.substrate.name(guest.host)}'
            detail += why_cold and f", and boots anew, since {why_cold}"
            self.controller.record(books, stored.name, "guest moved", detail)
            books.save(replace(stored, homes=homes))
        self.carried.add(serial)
