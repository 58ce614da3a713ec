"""GENI v3, ProtoGENI v2 and FEDERICA requests, and manifests, which have the same shape."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from ipaddress import ip_interface

from slicectl.model import units
from slicectl.model.errors import did_you_mean
from slicectl.model.request import Link, Member, Node, Request, Service
from slicectl.model.substrate import HARDWARE_TYPE, SLIVER_TYPE, Kind
from slicectl.rspec import emulab, extension, federica, profiles, sliver_types
from slicectl.rspec.document import Document, Element, attribute, local, named, parse_flag
from slicectl.rspec.extras import Extras
from slicectl.rspec.results import Ignored, RequestReading

MAX_NODES = 1000
MAX_LINKS = 4000
_DEVICE = re.compile(r"eth[1-9][0-9]{0,3}")  # eth0 is the way out of the slice


def element_id(element: Element) -> str | None:
    return attribute(element, "client_id") or attribute(element, "virtual_id")


def read_request(document: Document, kind: str) -> RequestReading:
    nodes, links = document.children(document.root, "node"), document.children(document.root, "link")
    if len(nodes) > MAX_NODES or len(links) > MAX_LINKS:
        raise document.error(document.root, f"past the limit of {MAX_NODES:,} nodes and {MAX_LINKS:,} links.")
    reader = _Reader(document, kind)
    reader.extras.look_into(document.root, "rspec", "")
    for node in nodes:
        reader.add_node(node)
    for link in links:
        reader.add_link(link)
    request = profiles.with_request_options(document, extension.with_slice_options(document, reader.request()))
    warnings = (*document.warnings, *reader.extras.remarks.warnings())
    return RequestReading(
        kind, request, tuple(reader.ignored), warnings, tuple(reader.extras.ties), tuple(reader.faults)
    )


class _Reader:
    def __init__(self, document: Document, kind: str) -> None:
        self.document, self.kind, self.extras = document, kind, Extras(document)
        self.nodes: dict[str, Node] = {}
        self.links: dict[str, Link] = {}
        self.interfaces: dict[str, Member] = {}
        self.joined: dict[str, str] = {}  # the link that each interface is on
        self.ignored: list[Ignored] = []
        self.faults: list[str] = []

    def request(self) -> Request:
        for name, member in self.interfaces.items():
            if name not in self.joined:
                self.document.warn(f'Interface "{name}" of "{member.node}" is on no link, so it is not made.')
        degree = Counter(node for link in self.links.values() for node in link.nodes)
        nodes = [
            replace(node, size={**node.size, units.INTERFACES: degree[node.id]}) if degree[node.id] else node
            for node in self.nodes.values()
        ]
        return Request(tuple(nodes), tuple(self.links.values()), routing=emulab.routing(self.document))

    def _fault(self, element: Element, cause: str) -> None:
        self.faults.append(str(self.document.error(element, cause)))

    def _new_id(self, element: Element, taken: Collection[str]) -> str | None:
        id_, kind = element_id(element), local(element)
        if id_ is not None and id_ not in taken:
            return id_
        cause = f"this {kind} has no client_id" if id_ is None else f'two {kind}s are called "{id_}"'
        self._fault(element, cause + ".")
        if kind != "interface":
            self.ignored.append(
                Ignored(kind, id_ or attribute(element, "component_id") or f"line {element.sourceline}", cause)
            )
        return None

    def add_node(self, element: Element) -> None:
        document = self.document
        if (id_ := self._new_id(element, self.nodes)) is None:
            return
        self.nodes[id_] = profiles.with_node_options(
            document, element, _node(document, element, id_), self.extras.remarks
        )
        self.extras.look_into(element, "node", id_)
        for interface in document.children(element, "interface"):
            if name := self._new_id(interface, self.interfaces):
                self.interfaces[name] = _interface(document, interface, id_, name)

    def add_link(self, element: Element) -> None:
        document = self.document
        if (id_ := self._new_id(element, self.links)) is None:
            return
        refs = document.children(element, "interface_ref")
        if len(refs) > MAX_NODES:
            raise document.error(element, f'link "{id_}" is past the limit of {MAX_NODES:,} members.')
        # A manifest, or one aggregate's part of a request, may leave out the other aggregates' nodes.
        is_partial = self.kind == "manifest" or len(document.names(element, "component_manager")) > 1
        members = tuple(member for ref in refs if (member := self._member(ref, id_, is_partial)))
        if not members:
            self.ignored.append(Ignored("link", id_, "it joins no interface of the file's nodes"))
            document.warn(f'Link "{id_}" joins no interface of the file\'s nodes, so it is not made.')
            return
        self.extras.look_into(element, "link", id_)
        directions = document.children(element, "property")
        rates = {rate for way in directions if (rate := document.value(way, "capacity", units.parse_kbps))}
        if not rates and any(document.value(way, "capacity", units.parse_kbps) == 0 for way in directions):
            document.warn(f'Link "{id_}" has a capacity of 0, so it gets the default bandwidth.')
        if len(rates) > 1:
            largest = units.format_amount(units.BANDWIDTH, max(rates))
            document.warn(f'Link "{id_}" asks for unequal bandwidths; it gets {largest} in every direction.')
        bounds = {bound for way in directions if (bound := document.value(way, "latency", units.parse_latency))}
        self.links[id_] = Link(id_, members, max(rates, default=None), min(bounds, default=None))

    def _member(self, ref: Element, link: str, is_partial: bool) -> Member | None:
        name = element_id(ref) or ""
        if name in self.joined:
            self._fault(ref, f'interface "{name}" is already on link "{self.joined[name]}".')
        elif name in self.interfaces:
            self.joined[name] = link
            return self.interfaces[name]
        elif is_partial:
            self.document.warn(f'Link "{link}" is not joined to "{name}", whose node is not in the file.')
        else:
            advice = "" if self.faults else did_you_mean(name, self.interfaces)
            self._fault(ref, f'link "{link}" names interface "{name}", which no node has.{advice}')
        return None


def _node(document: Document, element: Element, id_: str) -> Node:
    sliver = document.child(element, "sliver_type")
    sliver_type = attribute(sliver, "name") or ""
    needs = {name: values[0] for name, values in extension.attributes(document, element).items()}
    if sliver_type:
        needs[SLIVER_TYPE] = sliver_type
    if hardware := document.names(element, "hardware_type"):
        needs[HARDWARE_TYPE] = hardware[0]
    size, image = sliver_types.implied_size(sliver_type), None
    if sliver is not None:
        size |= emulab.size(document, sliver) | federica.size(document, sliver)
        size |= extension.amounts(document, sliver, "size")
        disk = document.child(sliver, "disk_image")
        image = attribute(disk, "name") or attribute(disk, "url")
    size |= extension.amounts(document, element, "size")
    is_router = sliver_types.is_router(sliver_type)
    exclusive = sliver_types.is_whole_machine(sliver_type) or document.value(element, "exclusive", parse_flag)
    if exclusive and document.value(element, "exclusive", parse_flag) is False:
        document.warn(f'Node "{id_}" says that it is not exclusive, but a {sliver_type} takes a whole host.')
    if is_router:
        size[units.ROUTERS] = 1
    elif not exclusive:
        size[units.VMS] = 1
    return Node(
        id_,
        Kind.ROUTER if is_router else Kind.SERVER,
        size,
        needs,
        exclusive=bool(exclusive),
        host=attribute(element, "component_id") or attribute(element, "component_name"),
        manager=attribute(element, "component_manager_id"),
        site=next((attribute(site, "id") for site in named(element, "site")), None),
        image=image,
        services=_services(document, element),
    )


def _services(document: Document, node: Element) -> tuple[Service, ...]:
    words = {"install": ("url", "install_path"), "execute": ("command", "shell")}
    return tuple(
        Service(action, attribute(element, what) or "", attribute(element, where) or "")
        for services in document.children(node, "services")
        for action, (what, where) in words.items()
        for element in document.children(services, action)
    )


def _interface(document: Document, element: Element, node: str, name: str) -> Member:
    addresses = tuple(filter(None, (_address(document, ip) for ip in document.children(element, "ip"))))
    port = attribute(element, "component_id")
    called = (element.get(extension.DEVICE), name.rpartition(":")[2], port)
    device = next((each for each in called if _DEVICE.fullmatch(each or "")), None)
    return Member(node, name, addresses, port, device, _mac(document, element, name))


def _mac(document: Document, interface: Element, name: str) -> str | None:
    if (text := attribute(interface, "mac_address")) is None:
        return None
    digits = re.sub(r"[:.-]", "", text.lower())
    if re.fullmatch(r"[0-9a-f][02468ace][0-9a-f]{10}", digits) and int(digits, 16):
        return bytes.fromhex(digits).hex(":")
    document.warn(f'Interface "{name}" gets another MAC address, since "{text[:40]}" cannot be that of an interface.')
    return None


def _address(document: Document, ip: Element) -> str | None:
    address = attribute(ip, "address")
    if address is None:
        return None
    mask = attribute(ip, "netmask") or attribute(ip, "mask") or ("64" if ":" in address else "24")
    text = address if "/" in address else f"{address}/{mask.lstrip('/')}"
    try:
        parsed = ip_interface(text)
    except ValueError:
        raise document.error(ip, f'"{text}" is not an IP address with its netmask.') from None
    if "%" in text or parsed.ip.is_multicast or parsed.ip.is_unspecified or parsed.ip.is_loopback:
        raise document.error(ip, f'"{address}" cannot be the address of an interface.')
    return str(parsed)
