"""Listing, fetching and erasing the files of guests that ended without being deleted."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from slicectl.calls.salvage import EraseSalvage, GetSalvage, ListSalvage
from slicectl.deploy import scripts
from slicectl.deploy.guests.wanted import guest_uid
from slicectl.deploy.ssh.fleet import Fleet, Job
from slicectl.model.errors import BadInput, Failure, Unknown, did_you_mean, quoted
from slicectl.model.salvage import Salvage
from slicectl.replies.slices import ErasedSalvage, SalvageDocument
from slicectl.service.controller import Controller, give_up_salvage, inventory_of
from slicectl.service.converge.loop import clear_salvage
from slicectl.service.describe.slices import describe_salvage
from slicectl.service.safeguards.leadership import require_lead
from slicectl.store.books import Books

_SECONDS = 6 * 3600
_CHUNK = 2**16


def list_salvage(controller: Controller, _: ListSalvage) -> list[SalvageDocument]:
    with controller.store.reading() as books:
        return list(map(describe_salvage, books.salvage.kept(controller.scope)))


def salvaged_files(controller: Controller, call: GetSalvage) -> Iterator[bytes]:
    """A tar archive, as it comes from the host. It ends with a failure if it is not whole."""
    with controller.store.reading() as books:
        entry = _of_node(controller, books, call.name, call.node, call.number)
        inventory, mark = inventory_of(books), books.mark()
    host = inventory.substrate.name(entry.host)
    if not inventory.access or entry.host not in inventory.access.hosts:
        raise Failure(f"The files are on {host}, in {entry.folder}, and that host is no longer in the hosts file.")
    words = ["pack_aside", entry.folder, str(guest_uid(entry.serial))]
    command = scripts.calling(mark, inventory.access.hosts[entry.host], entry.serial, words)
    read, write = os.pipe()

    def fetch() -> str | Failure:
        with suppress(BrokenPipeError), os.fdopen(write, "wb") as outlet:
            return fleet.run({entry.host: Job("", command, _SECONDS, outlet)})[entry.host]
        return ""

    with Fleet(inventory.access) as fleet, ThreadPoolExecutor(1) as pool, os.fdopen(read, "rb") as inlet:
        fetching = pool.submit(fetch)
        while chunk := inlet.read(_CHUNK):
            yield chunk
        if isinstance(result := fetching.result(), Failure):
            raise Failure(f"{host}: {result}.")


def erase_salvage(controller: Controller, call: EraseSalvage) -> ErasedSalvage:
    with controller.store.writing() as books:
        entries = _of_slice(controller, books, call.name, call.number)
        require_lead(books)
        give_up_salvage(controller, books, entries, f"erased by {controller.actor}")
    warnings = clear_salvage(controller, {entry.host for entry in entries})
    return ErasedSalvage(erased=list(map(describe_salvage, entries)), warnings=warnings)


def _of_slice(controller: Controller, books: Books, name: str, number: int | None) -> list[Salvage]:
    """Oldest first. To an experimenter, another's files are not there."""
    visible = books.salvage.kept(controller.scope)
    if not (found := [entry for entry in visible if entry.slice == name and number in (None, entry.number)]):
        which = "" if number is None else f" under number {number}"
        advice = did_you_mean(name, {entry.slice for entry in visible} - {name})
        raise Unknown(f'Nothing of "{name}" is set aside{which}.{advice} `slicectl salvage list` shows what is.')
    if len({entry.owner for entry in found}) > 1:
        raise BadInput(f'Several users have had a slice "{name}". Give --number, from `slicectl salvage list`.')
    return found


def _of_node(controller: Controller, books: Books, name: str, node: str, number: int | None) -> Salvage:
    """The latest."""
    found = _of_slice(controller, books, name, number)
    if not (own := [entry for entry in found if entry.node == node]):
        raise Unknown(
            f'No files of node "{node}" are set aside. Of "{name}" there are {quoted(e.node for e in found)}.'
        )
    return own[-1]
