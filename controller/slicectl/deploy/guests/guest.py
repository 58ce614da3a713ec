"""Each node of a slice as a guest, in terms that containers and VMs share."""

from collections.abc import Mapping
from dataclasses import dataclass

from slicectl.deploy import facts
from slicectl.deploy.guests.naming import SliceNetwork
from slicectl.deploy.guests.services import download_name, services_script
from slicectl.model.access import Access, Image
from slicectl.model.request import Node
from slicectl.model.slice import Slice
from slicectl.model.substrate import Host, Kind, Substrate
from slicectl.model.units import CPU, MEMORY, STORAGE

_UNBOOKED = {CPU: 1000, MEMORY: 512, STORAGE: 2048}  # the ceiling of a router, which books only its instance
_LEAST = {CPU: 10, MEMORY: 16, STORAGE: 1}
_GUESTS_PART = 0.9  # of the memory and disk of a host that is given whole


@dataclass(frozen=True)
class Interface:
    name: str
    link: int
    port: str  # the device at its other end, in the slice's namespace
    mac: str
    addresses: tuple[str, ...]
    routes: tuple[tuple[str, str], ...]  # subnet and gateway


@dataclass(frozen=True)
class Guest:
    name: str
    node: Node
    host: str
    hostname: str
    image: Image
    size: Mapping[str, int]  # its ceiling; empty for a container that has a whole host
    guaranteed: Mapping[str, int]
    interfaces: tuple[Interface, ...]
    names: tuple[tuple[str, str], ...]  # the address and host name of each node
    keys: tuple[str, ...]
    login_port: int | None
    services: str
    downloads: tuple[str, ...]
    stopped: bool


def guests_of(namespace: str, slice_: Slice, access: Access, substrate: Substrate) -> list[Guest]:
    assert slice_.allocation is not None
    request, logins, network = slice_.request, slice_.logins, SliceNetwork(slice_.request)
    fetched = {url for url, failure in slice_.downloads.items() if not failure}
    places: dict[str, list[tuple[int, int]]] = {node.id: [] for node in request.nodes}
    for link_index, link in enumerate(request.links):
        for position, member in enumerate(link.members):
            places[member.node].append((link_index, position))
    guests = []
    for index, node in enumerate(request.nodes):
        name, host, routes = facts.guest_name(index), slice_.allocation.hosts[node.id], network.routes(node.id)
        interfaces = tuple(
            Interface(
                f"eth{number}",
                link,
                f"{facts.GUEST_PORT}{name}e{number}",
                facts.mac(facts.device_name("", namespace, link, position)),
                request.links[link].members[position].addresses,
                tuple(routes.get(link, ())),
            )
            for number, (link, position) in enumerate(places[node.id], 1)
        )
        size = _size(node, substrate.host[host])
        booked = size if node.exclusive else request.reserved(node)
        guests.append(
            Guest(
                name,
                node,
                host,
                network.hostnames[node.id],
                access.image(node.image, node.vm),
                size,
                {resource: booked.get(resource, 0) for resource in size},
                interfaces,
                tuple(network.names(node.id)),
                (*logins.keys, *([logins.own_public_key] if node.vm else [])),
                logins.ports.get(node.id),
                services_script(node.services, fetched),
                tuple(download_name(url) for url in node.urls() if url in fetched),
                node.id in slice_.stopped,
            )
        )
    return guests


def _size(node: Node, host: Host) -> dict[str, int]:
    if node.exclusive and not node.vm:
        return {}
    whole = {
        resource: int(amount * (1 if resource == CPU else _GUESTS_PART))
        for resource, amount in host.capacity.items()
        if node.exclusive and node.kind is Kind.SERVER
    }
    size = {**_UNBOOKED, **whole, **node.size}
    return {resource: max(least, size[resource]) for resource, least in _LEAST.items()}
