"""Hosts that may or may not still be running their guests."""

from contextlib import suppress

from slicectl.deploy.ssh.connection import Life
from slicectl.deploy.ssh.fencing import fence, sign_of_life, signs_of_life
from slicectl.model.errors import Failure
from slicectl.model.plan import Outage, Trouble
from slicectl.model.slice import RUNNING
from slicectl.service.controller import Controller, inventory_of, out_of_service
from slicectl.service.converge.loop import reconcile_everything, reconcile_idle
from slicectl.service.safeguards.leadership import require_lead


def fence_verdicts(controller: Controller) -> dict[str, str]:
    """By host that is down and has a fence, why it must not be switched off. That is empty where it may be."""
    with controller.store.reading() as books:
        inventory, out = inventory_of(books), out_of_service(controller, books)
        known_off = {each.component for each in books.outages() if each.trouble is not Trouble.DOWN}
    managed = inventory.access.hosts if inventory.access else {}
    if not (down := [host for host in managed if out.get(host) is Trouble.DOWN and managed[host].fence]):
        return {}
    signs = signs_of_life({host: each for host, each in managed.items() if host in down or host not in known_off})
    lost = sum(life is not Life.LOGIN for life in signs.values())

    def verdict(host: str) -> str:
        name = inventory.substrate.name(host)
        if signs[host] >= Life.KERNEL:
            return f"{name} answers, so it is not switched off"
        if signs[host] is Life.UNKNOWN:
            return f"the way to {name} has failed and it may be sound, so it is not switched off"
        if lost > len(signs) / 2:
            return f"most hosts are lost at once, so the fault may be the controller's, and {name} is not switched off"
        return ""

    return {host: verdict(host) for host in down}


def make_sure_it_is_off(controller: Controller, host: str) -> None:
    """A host that was marked as dead may have come back since, so it is asked in any case."""
    with controller.store.reading() as books:
        require_lead(books)
        inventory, trouble = inventory_of(books), out_of_service(controller, books).get(host)
    if not inventory.access or host not in inventory.access.hosts:
        return
    managed, name = inventory.access.hosts[host], inventory.substrate.name(host)
    if sign_of_life(managed) >= Life.SSH_SERVER:
        raise Failure(f"{name} answers again")
    if trouble is Trouble.DOWN:
        if why_not := fence_verdicts(controller).get(host):
            raise Failure(why_not)
        controller.right_to_push()()
        try:
            fence(managed)
        except Failure as failure:
            raise Failure(f"{name} could not be switched off: {failure}") from None
        with controller.store.writing() as books:
            books.add_outage(Outage(host, Trouble.DEAD, controller.now()))
            controller.record(books, None, "switched off", name)


def catch_up(controller: Controller) -> None:
    """Before moves are planned and made: notices dead hosts that are back, and ends moves that were cut short."""
    with controller.store.reading() as books:
        access, out, running = inventory_of(books).access, out_of_service(controller, books), books.slices(RUNNING)
    managed = access.hosts if access else {}
    in_use = {host for each in running if each.allocation for host in each.allocation.hosts.values()}
    if any(
        out.get(host) is Trouble.DEAD and sign_of_life(managed[host]) is Life.LOGIN for host in in_use & managed.keys()
    ):
        reconcile_everything(controller)
    for host in {each.homes[node] for each in running for node in each.in_transit}:
        if out.get(host) is Trouble.DOWN and managed[host].fence:
            with suppress(Failure):  # the plan then says why the slice is stuck
                make_sure_it_is_off(controller, host)
    reconcile_idle(controller, [each.serial for each in running if each.leaving])
