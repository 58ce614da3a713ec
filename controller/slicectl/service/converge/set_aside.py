"""Keeps the list of what is set aside true to the hosts, and erases what has run out of time or room."""

from collections.abc import Collection, Mapping

from slicectl.deploy import scripts
from slicectl.deploy.host_status import Aside
from slicectl.deploy.push import Push
from slicectl.deploy.records import read_records
from slicectl.deploy.ssh.fleet import Job
from slicectl.model.errors import Failure
from slicectl.model.salvage import Salvage
from slicectl.model.slice import ON_HOSTS, Slice, State
from slicectl.model.units import STORAGE, format_moment
from slicectl.service.controller import Controller, give_up_salvage, inventory_of
from slicectl.service.safeguards.clock import steady_now
from slicectl.store.books import Books

_SECONDS_TO_ERASE = 600


def list_new(controller: Controller, push: Push) -> None:
    """Whatever a host has set aside gets its full time from now, even if earlier books had listed it."""
    if not (found := _unlisted(controller, push)):
        return
    folders = {host: [aside.folder for aside in own] for host, own in found.items()}
    records, now = read_records(push.fleet, push.claim.mark, folders), steady_now(controller)
    until = now + controller.config.leases.keep_files
    with controller.store.writing() as books:
        for host, aside in ((host, aside) for host, own in found.items() for aside in own):
            if any(entry.host == host for entry in books.salvage.in_folders([aside.folder])):
                continue
            record = records.get((host, aside.folder))  # which comes first: stale books may have reused the serial
            slice_ = record.slice if record else next(iter(books.slices(serials=[aside.serial])), None)
            name, node, owner = _label(slice_, aside)
            books.salvage.save(
                Salvage(host, aside.folder, aside.serial, name, node, owner, aside.vm, aside.mib, now, until)
            )
            detail = f'the files of "{node}" can be salvaged until {format_moment(until)}'
            controller.record(books, name, "set aside", detail, owner)


def _label(slice_: Slice | None, aside: Aside) -> tuple[str, str, str]:
    """Its slice's name, its node and its owner."""
    index = int(aside.guest[1:])
    if slice_ is None or index >= len(slice_.request.nodes):
        return f"orphan-{aside.serial}", aside.guest, ""
    return slice_.name, slice_.request.nodes[index].id, slice_.owner


def _entries(controller: Controller, push: Push) -> list[Salvage]:
    """For the folders that the hosts were seen to have."""
    seen = {(host, aside.folder) for host, status in push.status.items() for aside in status.aside}
    if not seen:
        return []
    with controller.store.reading() as books:
        listed = books.salvage.in_folders({folder for _, folder in seen})
    return [entry for entry in listed if (entry.host, entry.folder) in seen]


def _unlisted(controller: Controller, push: Push) -> dict[str, list[Aside]]:
    listed = {(entry.host, entry.folder) for entry in _entries(controller, push)}
    found = {
        host: [aside for aside in status.aside if (host, aside.folder) not in listed]
        for host, status in push.status.items()
    }
    return {host: own for host, own in found.items() if own}


def strike_off_missing(controller: Controller, push: Push, listed_before: Collection[Salvage]) -> None:
    """Only what was listed before the hosts were looked at can be missed there."""
    folders = {host: {aside.folder for aside in status.aside} for host, status in push.status.items()}
    if missing := [each for each in listed_before if each.host in folders and each.folder not in folders[each.host]]:
        with controller.store.writing() as books:
            for entry in filter(books.salvage.remove, missing):  # not given up: a disk may only be unmounted
                detail = f'the files of "{entry.node}" are not on their host; they are listed again if they return'
                controller.record(books, entry.slice, "salvage missing", detail, entry.owner)


def make_room(controller: Controller, push: Push, arriving: Mapping[str, int]) -> None:
    """`arriving` is the disk that is booked for guests which are about to be made on each host."""
    kept = [entry for entry in _entries(controller, push) if entry.is_kept and arriving.get(entry.host)]
    if not kept:
        return
    with controller.store.writing() as books:
        for host in {entry.host for entry in kept}:
            own = [entry for entry in kept if entry.host == host]
            short = _shortfall(books, push, host, own, arriving[host])
            for entry in own:
                if short > 0:
                    give_up_salvage(controller, books, [entry], "their room ran out, since a booking needs the disk")
                    short -= entry.mib


def _shortfall(books: Books, push: Push, host: str, kept: list[Salvage], arriving: int) -> int:
    """By the inventory or by the disk itself, whichever is the tighter."""
    status, taken = push.status[host], sum(entry.mib for entry in kept)
    going = sum(aside.mib for aside in status.aside) - taken
    on_disk = 0 if status.free_mib is None else arriving - status.free_mib - going
    if (capacity := inventory_of(books).substrate.capacity.get((host, STORAGE))) is None:
        return on_disk
    booked = sum(each.holds()[host, STORAGE] for each in books.slices(ON_HOSTS) if each.state is not State.RELEASING)
    return max(on_disk, booked + taken - capacity)


def erase_given_up(controller: Controller, push: Push) -> dict[str, str]:
    """By host, why it could not be done. It is tried again whenever the host is next looked at."""
    folders: dict[str, list[str]] = {}
    for entry in _entries(controller, push):
        if not entry.is_kept:
            folders.setdefault(entry.host, []).append(entry.folder)
    jobs = {
        host: Job(
            scripts.ordering(push.claim, push.fleet.access.hosts[host], [f"erase_aside {' '.join(own)}"]),
            extra_seconds=_SECONDS_TO_ERASE,
        )
        for host, own in folders.items()
    }
    for host, own in folders.items():
        push.status[host].aside[:] = [aside for aside in push.status[host].aside if aside.folder not in own]
    return {host: str(said) for host, said in push.fleet.run(jobs).items() if isinstance(said, Failure)}
