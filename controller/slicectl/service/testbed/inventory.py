"""Importing the testbed's domains, and taking them out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from slicectl.calls.testbed import ImportInventory, RemoveDomain
from slicectl.inputs.files import read_source
from slicectl.inputs.text import Source, decode
from slicectl.lab.lab import Lab
from slicectl.model.changes import changes
from slicectl.model.errors import BadInput, Conflict, Unknown, counted, did_you_mean
from slicectl.model.federation import joined, named_apart, overlap
from slicectl.model.inventory import Domain, HostsFile, Inventory
from slicectl.model.snapshot import Snapshot
from slicectl.model.substrate import Substrate
from slicectl.model.units import read_capacities
from slicectl.replies.testbed import InventoryUpdate
from slicectl.rspec.reader import expect_advertisement
from slicectl.service.controller import Controller, inventory_of, out_of_service
from slicectl.service.describe.testbed import describe_inventory
from slicectl.service.locks import PUSH_LOCK
from slicectl.service.slices.delete import delete_slice
from slicectl.service.testbed.fit import stranded
from slicectl.settings.hosts_file import apply_hosts_files
from slicectl.store.books import Books

_NOTHING = Inventory(Substrate((), ()))


def read_domain(source: Source, capacity: Mapping[str, int]) -> tuple[Domain, list[str]]:
    """`capacity` fills in what the file does not give. Also returns warnings."""
    read = expect_advertisement(source)
    domain = replace(read.domain(), substrate=read.substrate.filled_in(capacity))
    return domain, [f"{source.name}: {warning}" for warning in read.warnings]


def read_hosts_file(path: Path) -> HostsFile:
    source = read_source(path)
    return HostsFile(source.name, decode(source), str(path.parent.absolute()))


def assembled(domains: Sequence[Domain], fresh: HostsFile | None = None) -> tuple[Inventory, list[str]]:
    domains = named_apart(domains)
    inventory, warnings = apply_hosts_files(joined(domains), domains, fresh)
    return replace(inventory, domains=domains), warnings


def import_inventory(controller: Controller, call: ImportInventory) -> InventoryUpdate:
    """Each advertisement replaces its own domain and leaves the others. A domain keeps its hosts file."""
    sources = [call.source, *call.more]
    capacity = read_capacities(call.model_dump(include={"cores", "memory", "storage", "vms", "bandwidth"}))
    read = [read_domain(source, capacity) for source in sources]
    fresh = read_hosts_file(call.hosts_file) if call.hosts_file else None
    for source, (domain, warnings) in zip(sources, read, strict=True):
        if not domain.substrate.hosts:
            others = [warning.removeprefix(f"{source.name}: ") for warning in warnings[:-1]]
            raise BadInput(" ".join([f"{source.name}: the advertisement has no usable host, nor any node.", *others]))

    def build(current: Inventory) -> tuple[Inventory, list[str]]:
        earlier = () if call.replace else current.domains
        new = [
            replace(domain, hosts_file=fresh or next((old.hosts_file for old in earlier if overlap(old, domain)), None))
            for domain, _ in read
        ]
        kept = [old for old in earlier if not any(overlap(old, domain) for domain in new)]
        inventory, warnings = assembled([*kept, *new], fresh)
        return inventory, [*(warning for _, own in read for warning in own), *warnings]

    return _update(controller, build, f"importing {', '.join(source.name for source in sources)}", call)


def remove_domain(controller: Controller, call: RemoveDomain) -> InventoryUpdate:
    name = call.name

    def build(current: Inventory) -> tuple[Inventory, list[str]]:
        names = [domain.name for domain in current.domains]
        if name.lower() not in names:
            raise Unknown(f'There is no domain "{name}".{did_you_mean(name, names)} There are: {", ".join(names)}.')
        return assembled([domain for domain in current.domains if domain.name != name.lower()])

    with controller.store.reading() as books:
        inventory_of(books)
    return _update(controller, build, f"removing {name}", call)


def _update(
    controller: Controller,
    build: Callable[[Inventory], tuple[Inventory, list[str]]],
    what: str,
    call: ImportInventory | RemoveDomain,
) -> InventoryUpdate:
    ended: dict[str, str] = {}
    while True:
        with controller.store.lock(PUSH_LOCK), controller.store.writing() as books:
            current = books.inventory() or _NOTHING
            inventory, warnings = build(current)
            if current.is_lab:
                _require_same_lab(controller, current, inventory)
                inventory = replace(inventory, is_lab=True)
            inventory = replace(inventory, unseen=_unseen(current, inventory))
            in_the_way = stranded(books, current, inventory, controller.now())
            if not (call.dry_run or in_the_way):
                if inventory.is_lab:
                    Lab(controller.folder / "lab").set_rates(inventory.substrate)
                record_inventory(controller, books, inventory, what)
            if call.dry_run or not in_the_way:
                after = describe_inventory(
                    Snapshot(inventory, books.used(controller.now()), out_of_service(controller, books))
                )
                return InventoryUpdate(
                    **vars(after), changes=changes(current, inventory), ended=ended | in_the_way, warnings=warnings
                )
        if not call.force:
            lines = "; ".join(f'"{name}": {why}' for name, why in in_the_way.items())
            raise Conflict(
                f"Nothing was changed, since slices rely on what {what} takes away: {lines}. "
                "--dry-run shows all that would change, and --force deletes these slices first."
            )
        # With the old inventory still in place, so that their hosts can be cleaned.
        for name, why in in_the_way.items():
            delete_slice(controller, name, force=True, why=f"for {what}: {why}")
        ended |= in_the_way


def _unseen(current: Inventory, imported: Inventory) -> tuple[str, ...]:
    seen = set(current.access.hosts if current.access else ()) - set(current.unseen)
    return tuple(host for host in (imported.access.hosts if imported.access else ()) if host not in seen)


def record_inventory(controller: Controller, books: Books, inventory: Inventory, what: str) -> None:
    books.set_inventory(inventory if inventory.domains else None)
    size = f"{counted(len(inventory.substrate.hosts), 'host')} and {counted(len(inventory.substrate.cables), 'link')}"
    controller.record(books, None, "imported", f"{size} after {what}")


def _require_same_lab(controller: Controller, lab: Inventory, imported: Inventory) -> None:
    def wiring(inventory: Inventory) -> object:
        managed = inventory.access.hosts if inventory.access else {}
        logins = {host: each.login for host, each in managed.items()}
        return list(inventory.substrate.host), set(inventory.substrate.cable), logins

    if wiring(lab) != wiring(imported):
        raise Conflict(
            f"{controller.folder} holds a lab, whose hosts and links cannot change, though their capacities can. "
            "For another testbed, run `slicectl lab down` first."
        )
