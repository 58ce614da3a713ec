"""Inventories and RSpec files as documents."""

from slicectl.model.snapshot import Snapshot
from slicectl.model.units import BANDWIDTH, TENANCY, WHOLE_HOST
from slicectl.replies.testbed import (
    AdvertisedHost,
    AdvertisedLink,
    CableDocument,
    HostDocument,
    InventoryDocument,
    ReadingDocument,
)
from slicectl.rspec.results import Advertisement, RequestReading
from slicectl.service.describe.placements import describe_link, describe_node


def describe_inventory(testbed: Snapshot) -> InventoryDocument:
    inventory, used, substrate = testbed.inventory, testbed.used, testbed.inventory.substrate
    managed = inventory.access.hosts if inventory.access else {}
    domain_of = {host: domain.name for domain in inventory.domains for host in domain.substrate.host}
    taken: dict[str, dict[str, int]] = {}
    for (component, name), amount in used.items():
        if name not in (BANDWIDTH, TENANCY):
            taken.setdefault(component, {})[name] = amount
    hosts = [
        HostDocument(
            id=host.id,
            name=substrate.name(host.id),
            domain=domain_of.get(host.id),
            kind=host.kind,
            available=host.available,
            out_of_service=testbed.out.get(host.id),
            managed=host.id in managed,
            location=list(host.location) if host.location else None,
            capacity=dict(host.capacity),
            booked=taken.get(host.id, {}),
            booked_whole=used.get((host.id, TENANCY), 0) >= WHOLE_HOST,
        )
        for host in substrate.hosts
    ]
    links = [
        CableDocument(
            id=cable.id,
            name=substrate.name(cable.id),
            members=list(cable.ends),
            kbps=cable.kbps,
            booked=used.get((cable.id, BANDWIDTH), 0),
            out_of_service=testbed.out.get(cable.id),
        )
        for cable in substrate.cables
    ]
    return InventoryDocument(domains=[domain.name for domain in inventory.domains], hosts=hosts, links=links)


def describe_reading(reading: Advertisement | RequestReading) -> ReadingDocument:
    ignored, warnings = list(reading.ignored), list(reading.warnings)
    if isinstance(reading, RequestReading):
        nodes, links = list(map(describe_node, reading.request.nodes)), list(map(describe_link, reading.request.links))
        return ReadingDocument(
            kind=reading.kind, nodes=nodes, links=links, ignored=ignored, warnings=[*warnings, *reading.faults]
        )
    hosts = [AdvertisedHost(**vars(host), implied=host.id in reading.implied) for host in reading.substrate.hosts]
    cables = [
        AdvertisedLink(id=cable.id, members=list(cable.ends), kbps=cable.kbps, implied=cable.id in reading.implied)
        for cable in reading.substrate.cables
    ]
    return ReadingDocument(kind="advertisement", nodes=hosts, links=cables, ignored=ignored, warnings=warnings)
