"""A lab as the testbed of a state folder."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from slicectl.deploy.ssh.fleet import Fleet
from slicectl.inputs.text import Source
from slicectl.lab.lab import Lab
from slicectl.model.access import Access
from slicectl.model.errors import BadInput, Conflict, did_you_mean
from slicectl.model.slice import HOLDING, State
from slicectl.service.controller import Controller, give_up_salvage, inventory_of
from slicectl.service.converge.claims import stake
from slicectl.service.locks import PUSH_LOCK
from slicectl.service.mark_file import forget_mark
from slicectl.service.safeguards.leadership import claim_of
from slicectl.service.testbed.inventory import assembled, read_domain, read_hosts_file, record_inventory


def _lab(controller: Controller) -> Lab:
    return Lab(controller.folder / "lab")


def lab_up(
    controller: Controller, source: Source, capacity: Mapping[str, int], passive_switches: bool, vms: bool
) -> None:
    domain, lab = read_domain(source, capacity)[0], _lab(controller)
    substrate = domain.substrate
    if not substrate.hosts:
        raise BadInput(f"{source.name}: the advertisement has no hosts.")
    with controller.store.lock(PUSH_LOCK):
        with controller.store.reading() as books:
            current = books.inventory()
        if current and not current.is_lab:
            raise Conflict(f"{controller.folder} holds a real testbed. Give the lab a folder of its own with --state.")
        if current and current.is_lab and lab.is_running():
            raise Conflict("A lab is already up. Run `slicectl lab down` first.")
        _remove(controller, lab)
        lab.start(substrate, passive_switches, vms)
        try:
            inventory, _ = assembled([replace(domain, hosts_file=(file := read_hosts_file(lab.hosts_file)))], file)
            with controller.store.writing() as books:
                record_inventory(controller, books, replace(inventory, is_lab=True), f"building a lab of {source.name}")
                books.set_leadership(replace(books.leadership(), location=books.location(), lost=""))
                claim = claim_of(books)
            with Fleet(inventory.access or Access({})) as fleet:
                stake(fleet, claim, fleet.access.hosts)
        except BaseException:
            lab.remove()
            raise


def lab_down(controller: Controller) -> bool:
    """Whether there was a lab, or the remains of one."""
    lab = _lab(controller)
    existed = lab.exists()
    lab.remove()  # first, since a push to a hung lab would hold the lock
    with controller.store.lock(PUSH_LOCK):
        return _remove(controller, lab) or existed


def _remove(controller: Controller, lab: Lab) -> bool:
    lab.remove()
    with controller.store.writing() as books:
        inventory = books.inventory()
        if inventory is None or not inventory.is_lab:
            return False
        for slice_ in books.slices(HOLDING):
            controller.advance(books, slice_, State.DELETED, "the lab was taken down", footprint=(), leaving=None)
        give_up_salvage(controller, books, books.salvage.kept(), "the lab was taken down")
        forget_mark(controller.folder)
        books.set_inventory(None)
        controller.record(books, None, "lab down")
    return True


def lab_exec(controller: Controller, word: str, command: Sequence[str]) -> int:
    lab = _lab(controller)
    with controller.store.reading() as books:
        if not lab.is_running() or not (inventory := inventory_of(books)).is_lab:
            raise Conflict("No lab is up. Run `slicectl lab up AD`.")
    substrate = inventory.substrate
    hosts = substrate.hosts_called(word)
    if len(hosts) != 1:
        raise BadInput(
            f'"{word}" does not name one host of the lab.{did_you_mean(word, map(substrate.name, substrate.host))}'
        )
    return lab.run(substrate.hosts.index(hosts[0]), command)
