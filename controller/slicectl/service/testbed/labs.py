"""A lab as the testbed of a state folder."""

import os
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from slicectl.deploy.ansible import ansible_inventory
from slicectl.deploy.ssh.fleet import Fleet
from slicectl.inputs.text import Source
from slicectl.lab.design import Design
from slicectl.lab.images import choice
from slicectl.lab.lab import Lab, why_unsuited
from slicectl.lab.machines.first_boot import ADMIN
from slicectl.lab.machines.logins import as_root, await_boot
from slicectl.lab.machines.playbook import prepare_hosts
from slicectl.model.access import Access
from slicectl.model.errors import BadInput, Conflict, did_you_mean
from slicectl.model.inventory import Inventory
from slicectl.model.slice import HOLDING, State
from slicectl.service.controller import Controller, give_up_salvage, inventory_of
from slicectl.service.converge.claims import stake
from slicectl.service.locks import PUSH_LOCK
from slicectl.service.mark_file import forget_mark
from slicectl.service.safeguards.leadership import claim_of
from slicectl.service.testbed.inventory import assembled, read_domain, read_hosts_file, record_inventory

Working = Callable[[str], AbstractContextManager[object]]  # shows what is being done

_BOOT_SECONDS = 180  # for each machine, since they share the processors


def _lab(controller: Controller) -> Lab:
    return Lab(controller.folder / "lab")


def lab_up(
    controller: Controller, source: Source, capacity: Mapping[str, int], design: Design, working: Working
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
        if (design.machines or design.cloud_init) and not why_unsuited(design):
            with working("Building Debian's image, which is done once"):
                choice.fetch(design)
        with working("Building the lab"):
            lab.start(substrate, design)
        try:
            inventory, _ = assembled([replace(domain, hosts_file=(file := read_hosts_file(lab.hosts_file)))], file)
            if design.machines:
                _prepare_machines(controller, lab, inventory, working)
            with controller.store.writing() as books:
                record_inventory(controller, books, replace(inventory, is_lab=True), f"building a lab of {source.name}")
                books.set_leadership(replace(books.leadership(), location=books.location(), lost=""))
                claim = claim_of(books)
            with Fleet(inventory.access or Access({})) as fleet:
                stake(fleet, claim, fleet.access.hosts)
        except BaseException:
            lab.remove()
            raise


def _prepare_machines(controller: Controller, lab: Lab, inventory: Inventory, working: Working) -> None:
    substrate, access = inventory.substrate, inventory.access or Access({})
    deadline = time.monotonic() + _BOOT_SECONDS * (1 + len(access.hosts))
    with working("Booting the machines"):
        for index, host in enumerate(substrate.hosts):
            if host.id in access.hosts:
                await_boot(substrate.name(host.id), access.hosts[host.id].login, lab.folder_of(index), deadline)
    with working("Running the playbook"):
        hosts = ansible_inventory(substrate, access, controller.config.logins.ports, ADMIN)
        prepare_hosts(hosts, lab.folder / "playbook.log")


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
    if lab.has_machines() and inventory.access and (managed := inventory.access.hosts.get(hosts[0].id)):
        return subprocess.call(as_root(managed.login, command, os.isatty(0) and os.isatty(1)))
    return lab.run(substrate.hosts.index(hosts[0]), command)
