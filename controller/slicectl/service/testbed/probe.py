"""Checks the hosts against the inventory."""

from slicectl.calls.testbed import Probe
from slicectl.deploy.probe import findings, probing
from slicectl.deploy.ssh.fleet import Fleet, Job
from slicectl.model.errors import Failure, NoHosts
from slicectl.replies.testbed import ProbeDocument, Shortfall
from slicectl.service.controller import Controller, inventory_of
from slicectl.service.converge.outages import note_seen


def probe(controller: Controller, _: Probe) -> ProbeDocument:
    with controller.store.reading() as books:
        inventory = inventory_of(books)
    if (access := inventory.access) is None:
        raise NoHosts("There is no host to ask: the inventory was imported without a hosts file.")
    egress, hosts = controller.config.egress, inventory.substrate.host
    has_egress = egress.for_all or bool(egress.rules)
    with Fleet(access) as fleet:
        outputs = fleet.run({host: Job(probing(access, hosts[host], has_egress)) for host in access.hosts})
    if inventory.unseen:
        with controller.store.writing() as books:
            note_seen(controller, books, [host for host, said in outputs.items() if not isinstance(said, Failure)])
    found = [
        Shortfall(host=host, message=message)
        for host, said in outputs.items()
        for message in (
            [str(said)] if isinstance(said, Failure) else findings(inventory.substrate, host, access.hosts[host], said)
        )
    ]
    return ProbeDocument(differences=found)
