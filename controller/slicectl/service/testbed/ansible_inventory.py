"""What Ansible needs in order to prepare the hosts."""

from typing import Any

from slicectl.deploy.ansible import ansible_inventory
from slicectl.lab.lab import Lab
from slicectl.lab.machines.first_boot import ADMIN
from slicectl.model.errors import NoHosts
from slicectl.service.controller import Controller, inventory_of


def for_ansible(controller: Controller) -> dict[str, Any]:
    with controller.store.reading() as books:
        inventory = inventory_of(books)
    if (access := inventory.access) is None:
        raise NoHosts("There is no host to prepare: the inventory was imported without a hosts file.")
    substrate, ports = inventory.substrate, controller.config.logins.ports
    if not inventory.is_lab:
        return ansible_inventory(substrate, access, ports)
    if Lab(controller.folder / "lab").has_machines():
        return ansible_inventory(substrate, access, ports, ADMIN)
    user = next((each.login.user for each in access.hosts.values()), None)
    return ansible_inventory(substrate, access, ports, user, in_namespaces=True)
