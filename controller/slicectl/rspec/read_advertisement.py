"""GENI v3, ProtoGENI v2 and FEDERICA advertisements, which share one shape."""

from slicectl.model import units
from slicectl.model.errors import counted
from slicectl.model.inventory import Border
from slicectl.model.substrate import (
    ANY,
    HARDWARE_TYPE,
    IMAGE,
    NAME,
    SLIVER_TYPE,
    Cable,
    Host,
    Kind,
    position,
    short_name,
)
from slicectl.rspec import emulab, extension, federica, sliver_types
from slicectl.rspec.document import Document, Element, attribute, named, parse_flag
from slicectl.rspec.results import Advertisement
from slicectl.rspec.stitching import add_stitching
from slicectl.rspec.substrate_builder import Survey

_SWITCH_WORDS = ("switch", "interconnect", "transit-net", "ethernet")


def read_advertisement(document: Document) -> Advertisement:
    reader = _Reader(document)
    for node in document.children(document.root, "node"):
        reader.add_node(node)
    for link in document.children(document.root, "link"):
        reader.add_link(link)
    add_stitching(document, reader.survey)
    if datapaths := named(document.root, "datapath"):
        document.warn(f"It has {counted(len(datapaths), 'OpenFlow datapath')}, which slicectl does not control.")
    return reader.survey.finish(document.warnings)


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document, self.survey = document, Survey()
        self.control: set[str] = set()  # interfaces on the control network

    def add_node(self, node: Element) -> None:
        document, survey, place = self.document, self.survey, f"line {node.sourceline}"
        id_ = attribute(node, "component_id") or attribute(node, "component_name")
        if id_ is None:
            survey.ignore("node", place, "it has no component_id")
            return
        is_internet = [name.lower() for name in document.names(node, "hardware_type")] == ["ipv4"]
        for interface in document.children(node, "interface"):
            if port := attribute(interface, "component_id"):
                if is_internet or (attribute(interface, "role") or "").lower() == "control":
                    self.control.add(port)
                else:
                    survey.ports.setdefault(port, id_)
        if is_internet:
            survey.ignore("node", id_, "it stands for the control network")
        else:
            survey.add_host(_host(document, node, id_), place)

    def add_link(self, link: Element) -> None:
        document, survey, place = self.document, self.survey, f"line {link.sourceline}"
        id_ = attribute(link, "component_id") or attribute(link, "component_name") or place
        ports = [attribute(ref, "component_id") or "" for ref in document.children(link, "interface_ref")]
        if why := self._why_no_path(link, ports):
            survey.ignore("link", id_, why)
            return
        directions = document.children(link, "property")
        rates = [document.value(way, "capacity", units.parse_kbps) for way in directions]
        # A booking holds in both directions, so the slower one is the limit.
        kbps = min(
            [rate for rate in rates if rate is not None] + federica.link_capacities(document, link), default=None
        )
        delay = max((document.value(way, "latency", units.parse_latency) or 0 for way in directions), default=0) or None
        near, far = ports if ports[0] in survey.ports else ports[::-1]
        if far in survey.ports:
            survey.add_cable(Cable(id_, (survey.ports[near], survey.ports[far]), kbps, (near, far), delay), place)
        else:
            survey.borders.append(Border(id_, survey.ports[near], near, far, kbps, delay))
            survey.ignore("link", id_, f"its end {far} is on no node of this advertisement")

    def _why_no_path(self, link: Element, ports: list[str]) -> str | None:
        types = {name.lower() for name in self.document.names(link, "link_type")}
        if types == {"ipv4"} or self.control.intersection(ports):
            return "it belongs to the control network"
        if len(ports) != 2:
            return f"it has {counted(len(ports), 'end')}, and a cable has two"
        if ports[0] == ports[1]:
            return "both its ends are on one host"
        if not all(ports) or not any(port in self.survey.ports for port in ports):
            return "its ends are on no node of this advertisement"
        return None


def _host(document: Document, node: Element, id_: str) -> Host:
    slivers = document.names(node, "sliver_type")
    hardware = tuple(filter(emulab.is_hardware, document.names(node, "hardware_type")))
    capacity = emulab.capacity(document, node) | federica.capacity(document, node)
    capacity |= extension.amounts(document, node, "capacity")
    kind = extension.kind(document, node) or _kind(id_, slivers, hardware, capacity)
    if slivers and all(map(sliver_types.is_whole_machine, slivers)):
        capacity.setdefault(units.VMS, 0)
    holders = [node, *document.children(node, "sliver_type")]
    images = dict.fromkeys(name for holder in holders for name in document.names(holder, "disk_image"))
    other_name = attribute(node, "component_name") or id_
    offers = {
        # A shared host often lists no sliver type, and then takes any.
        SLIVER_TYPE: slivers or ((ANY,) if kind is not Kind.SWITCH else ()),
        HARDWARE_TYPE: hardware or (("switch",) if kind is Kind.SWITCH else ()),
        IMAGE: tuple(images),
        NAME: ((other_name,) if other_name not in (id_, short_name(id_)) else ()),
    }
    location = document.child(node, "location")
    return Host(
        id_,
        kind,
        capacity={} if kind is Kind.SWITCH else capacity,
        offers={name: values for name, values in offers.items() if values} | extension.attributes(document, node),
        available=document.value(document.child(node, "available"), "now", parse_flag) is not False,
        whole=document.value(node, "exclusive", parse_flag) is not False,
        manager=attribute(node, "component_manager_id") or "",
        location=position(attribute(location, "latitude"), attribute(location, "longitude")),
    )


def _kind(id_: str, slivers: tuple[str, ...], hardware: tuple[str, ...], capacity: dict[str, int]) -> Kind:
    if units.ROUTERS in capacity or (slivers and all(map(sliver_types.is_router, slivers))):
        return Kind.ROUTER
    labels = [name.lower() for name in hardware or [short_name(id_)]]
    if "switch" in labels or (not slivers and any(word in label for label in labels for word in _SWITCH_WORDS)):
        return Kind.SWITCH
    return Kind.SERVER
