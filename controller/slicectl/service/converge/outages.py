"""Keeps track of which hosts and links are down."""

from collections.abc import Collection
from dataclasses import replace

from slicectl.model.plan import Outage, Trouble
from slicectl.model.slice import ON_HOSTS
from slicectl.service.controller import Controller
from slicectl.service.converge.rounds import Round
from slicectl.store.books import Books


def note_outages(controller: Controller, books: Books, round_: Round) -> None:
    push, name = round_.push, round_.inventory.substrate.name
    down, up = dict(push.unreachable), set(push.observed)
    for host, observed in push.observed.items():
        for cable, device in push.fleet.access.hosts[host].devices.items():
            up.add(cable)
            if why := observed.why_unusable(device):
                down[cable] = f"interface {device} of {name(host)} {why}"
    unseen = note_seen(controller, books, push.observed)
    failed = [outage for outage in books.outages() if outage.trouble is not Trouble.DRAINED]
    for component in sorted(down.keys() - {outage.component for outage in failed}):
        books.add_outage(Outage(component, Trouble.DOWN, controller.now()))
        action = "not prepared" if component in unseen else "down"
        controller.record(books, None, action, f"{name(component)}: {down[component]}")
    back = {outage.component for outage in failed} & (up - down.keys())
    for component in sorted(back and back - _uncleaned(books) - _seen_from_one_end(round_, back)):
        books.end_outages(component, [Trouble.DOWN, Trouble.DEAD])
        controller.record(books, None, "up", name(component))


def note_seen(controller: Controller, books: Books, hosts: Collection[str]) -> set[str]:
    """These have let the controller in. Returns those that never have."""
    if (inventory := books.inventory()) is None:
        return set()
    if new := [host for host in inventory.unseen if host in hosts]:
        books.set_inventory(replace(inventory, unseen=tuple(host for host in inventory.unseen if host not in hosts)))
    for host in new:
        if books.end_outages(host, [Trouble.DOWN]):
            controller.record(books, None, "up", inventory.substrate.name(host))
    return set(inventory.unseen) - set(new)


def _uncleaned(books: Books) -> set[str]:
    """Hosts that still hold parts of a slice that has left them, and books nothing there."""
    return {
        host
        for slice_ in books.slices(ON_HOSTS)
        if slice_.allocation and not slice_.leaving
        for host in set(slice_.footprint) - slice_.allocation.touched_hosts()
    }


def _seen_from_one_end(round_: Round, components: set[str]) -> set[str]:
    cables, push = round_.inventory.substrate.cable, round_.push
    unseen = push.fleet.access.hosts.keys() - push.observed.keys()
    return {each for each in components if each in cables and not unseen.isdisjoint(cables[each].ends)}
