"""Each node of a slice as a guest, in terms that containers and VMs share."""

from collections.abc import Mapping
from dataclasses import dataclass

from slicectl.deploy import facts
from slicectl.deploy.guests.naming import SliceNetwork
from slicectl.deploy.guests.services import REPOSITORY, download_name, services_script
from slicectl.model.access import Access, Image
from slicectl.model.egress import Egress
from slicectl.model.request import Node, Request
from slicectl.model.slice import KeysByUser, Setup, Slice
from slicectl.model.substrate import Host, Kind, Substrate
from slicectl.model.units import CPU, MEMORY, STORAGE

DOOR_MAC = "02:00:00:00:00:02"  # of eth0, as in host/egress.sh

_UNBOOKED = {CPU: 1000, MEMORY: 512, STORAGE: 2048}  # the ceiling of a router, which books only its instance
_LEAST = {CPU: 10, MEMORY: 16, STORAGE: 1}
_LEAST_DISK = 16  # MiB, with room for a journal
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
    names: tuple[tuple[str, str], ...]  # addresses, each with its names
    forwards: bool
    keys: tuple[str, ...]
    login_port: int | None
    services: str
    downloads: tuple[str, ...]
    stopped: bool
    identity: str  # unlike that of any other guest
    setup: Setup | None
    parameters: Mapping[str, str]
    published: Mapping[int, int]  # the host's port for each of its own
    egress: Egress | None
    accounts: KeysByUser  # besides the owner's

    @property
    def disks(self) -> list[int]:
        """A container's, in MiB: its root, and its blockstores. One of the first release may have outgrown its size."""
        sizes = [self.size.get(STORAGE, 0) if self.setup else 0, *(store.mib for store in self.node.blockstores)]
        return [mib and max(mib, _LEAST_DISK) for mib in sizes]


def guests_of(
    namespace: str, slice_: Slice, access: Access, substrate: Substrate, egress: Egress | None = None
) -> list[Guest]:
    assert slice_.allocation is not None
    request, logins, network = slice_.request, slice_.logins, SliceNetwork(slice_.request)
    fetched = {url for url, failure in slice_.downloads.items() if not failure}
    repository = [REPOSITORY] if slice_.setup and slice_.setup.has_repository else []
    places: dict[str, list[tuple[int, int]]] = {node.id: [] for node in request.nodes}
    for link_index, link in enumerate(request.links):
        for position, member in enumerate(link.members):
            places[member.node].append((link_index, position))
    guests = []
    for index, node in enumerate(request.nodes):
        name, host, routes = facts.guest_name(index), slice_.allocation.hosts[node.id], network.routes(node.id)
        interfaces = tuple(
            Interface(
                (member := request.links[link].members[position]).device or f"eth{number}",
                link,
                f"{facts.GUEST_PORT}{name}e{number}",
                member.mac or facts.mac(facts.device_name("", namespace, link, position)),
                member.addresses,
                tuple(routes.get(link, ())),
            )
            for number, (link, position) in enumerate(places[node.id], 1)
        )
        identity = f"{namespace}-{name}"
        size = _size(node, request, substrate.host[host])
        booked = size if node.exclusive else request.reserved(node)
        guests.append(
            Guest(
                name,
                node,
                host,
                network.hostnames[node.id],
                _image(node, access, access.hosts[host].data_dir, namespace),
                size,
                {resource: booked.get(resource, 0) for resource in size},
                interfaces,
                tuple(network.names(node.id)),
                network.forwards(node.id),
                (*logins.keys, *([logins.own_public_key] if node.vm else [])),
                logins.ports.get(node.id),
                services_script(node.services, fetched, f"{identity}-" if slice_.setup else ""),
                (*(download_name(url) for url in node.urls() if url in fetched), *repository),
                node.id in slice_.stopped,
                identity,
                slice_.setup,
                request.parameters,
                logins.published.get(node.id, {}),
                egress if slice_.setup else None,
                logins.accounts,
            )
        )
    return guests


def _image(node: Node, access: Access, data_dir: str, namespace: str) -> Image:
    if node.image_digest and node.vm:
        return Image(disk=f"{data_dir}/{namespace.rpartition('-')[0]}-image-{node.image_digest}/disk.qcow2")
    return access.image(node.image, node.vm)


def _size(node: Node, request: Request, host: Host) -> dict[str, int]:
    """A VM's disk holds its blockstores too."""
    if node.exclusive and not node.vm:
        return {}
    whole = {
        resource: int(amount * (1 if resource == CPU else _GUESTS_PART))
        - sum(lodger.demand.get(resource, 0) for lodger in request.nodes if lodger.inside == node.id)
        for resource, amount in host.capacity.items()
        if node.exclusive and node.kind is Kind.SERVER
    }
    size = {**_UNBOOKED, **whole, **node.size}
    if node.vm and (STORAGE in node.size or STORAGE not in whole):
        size[STORAGE] += sum(store.mib for store in node.blockstores)
    return {resource: max(least, size[resource]) for resource, least in _LEAST.items()}
