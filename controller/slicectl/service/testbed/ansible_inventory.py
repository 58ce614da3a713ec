"""What Ansible needs in order to prepare the hosts."""

from typing import Any

from slicectl.deploy.ansible import ansible_inventory
from slicectl.model.errors import NoHosts
from slicectl.service.controller import Controller, inventory_of


def for_ansible(controller: Controller) -> dict[str, Any]:
    with controller.store.reading() as books:
        inventory = inventory_of(books)
    if (access := inventory.access) is None:
        raise NoHosts("There is no host to prepare: the inventory was imported without a hosts file.")
    return ansible_inventory(inventory.substrate, access, inventory.is_lab, controller.config.logins.ports)
