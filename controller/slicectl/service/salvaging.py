"""Fetching and erasing what is set aside."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from slicectl.deploy import scripts
from slicectl.deploy.fleet import Fleet, Job
from slicectl.deploy.wanted_guests import guest_uid
from slicectl.model.errors import Failure
from slicectl.model.salvage import Salvage
from slicectl.service import salvage
from slicectl.service.controller import Controller, inventory_of
from slicectl.service.leadership import require_lead
from slicectl.service.reconciler import clear_salvage

_SECONDS = 6 * 3600
_CHUNK = 2**16


def archive(controller: Controller, name: str, node: str, number: int | None) -> Iterator[bytes]:
    """A tar archive, as it comes from the host. It ends with a failure if it is not whole."""
    with controller.store.reading() as books:
        entry = salvage.of_node(controller, books, name, node, number)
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


def erase(controller: Controller, name: str, number: int | None) -> tuple[list[Salvage], list[str]]:
    """What was erased, and warnings."""
    with controller.store.writing() as books:
        entries = salvage.of_slice(controller, books, name, number)
        require_lead(books)
        salvage.give_up(controller, books, entries, f"erased by {controller.actor}")
    return entries, clear_salvage(controller, {entry.host for entry in entries})
