"""Writes the testbed as a GENI v3 advertisement of what is free now."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from lxml import etree

from slicectl.model import units
from slicectl.model.inventory import Domain
from slicectl.model.substrate import ANY, HARDWARE_TYPE, IMAGE, SLIVER_TYPE, Cable, Host, Kind, Substrate, short_name
from slicectl.model.usage import Usage
from slicectl.rspec.conform import XSI
from slicectl.rspec.document import GENI, Element, serialised
from slicectl.rspec.emulab import EMULAB
from slicectl.rspec.extension import SLICECTL, amount_attributes


def write_advertisement(
    substrate: Substrate,
    used: Usage,
    now: datetime,
    domains: Sequence[Domain] = (),
    only_available: bool = False,
    images: Sequence[str] = (),
) -> str:
    """From `domains` come the interfaces and links by which others could be joined to it."""
    spaces = {None: GENI, "slicectl": SLICECTL, "emulab": EMULAB, "xsi": XSI}
    root = etree.Element(f"{{{GENI}}}rspec", nsmap=spaces, type="advertisement", generated_by="slicectl")
    root.set("generated", now.strftime("%Y-%m-%dT%H:%M:%SZ"))
    root.set(f"{{{XSI}}}schemaLocation", f"{GENI} {GENI}/ad.xsd")
    ports: dict[str, dict[str, None]] = {host.id: {} for host in substrate.hosts}
    for cable in substrate.cables:
        for host, port in zip(cable.ends, cable.ports, strict=True):
            ports[host][port] = None
    cabled = {port for own in ports.values() for port in own}
    for port, host in (pair for domain in domains for pair in domain.ports.items()):
        ports[host][port] = None
    shown = {host.id: host for host in substrate.hosts if not only_available or _is_available(host, used)}
    for each in shown.values():
        _add_node(root, _offering(each, images), ports[each.id], used)
    for cable in (cable for cable in substrate.cables if shown.keys() >= set(cable.ends)):
        _add_link(root, substrate, cable, used)
    for border in (border for domain in domains for border in domain.borders):
        if border.host in shown and cabled.isdisjoint((border.port, border.remote)):
            ends = (border.host, border.host), border.kbps, (border.port, border.remote), border.latency_us
            _add_link(root, substrate, Cable(border.id, *ends), {})
    etree.indent(root)
    return serialised(root)


def _offering(host: Host, images: Sequence[str]) -> Host:
    """The schema lists images under a sliver type."""
    if not images or host.kind is not Kind.SERVER:
        return host
    slivers = host.offers.get(SLIVER_TYPE, ())
    slivers = slivers if set(slivers) - {ANY} else ("default-vm", "raw-pc")[: 1 + host.whole]
    offered = tuple(dict.fromkeys([*host.offers.get(IMAGE, ()), *images]))
    return replace(host, offers={**host.offers, SLIVER_TYPE: slivers, IMAGE: offered})


def _is_available(host: Host, used: Usage) -> bool:
    return host.available and used.get((host.id, units.TENANCY), 0) < units.WHOLE_HOST


def _add(parent: Element, tag: str, space: str = GENI, /, **attributes: str) -> Element:
    return etree.SubElement(parent, f"{{{space}}}{tag}", attributes)


def _add_node(root: Element, host: Host, ports: Iterable[str], used: Usage) -> None:
    guests = used.get((host.id, units.TENANCY), 0)
    node = _add(root, "node", component_id=host.id, component_manager_id=host.manager_id)
    node.set("component_name", short_name(host.id))
    node.set("exclusive", str(host.whole and not guests).lower())
    free = {name: max(0, amount - used.get((host.id, name), 0)) for name, amount in host.capacity.items()}
    _add_offers(node, host, free.get(units.VMS))
    _add(node, "available", now=str(_is_available(host, used)).lower())
    if host.location:
        _add(node, "location", country="unknown", latitude=repr(host.location[0]), longitude=repr(host.location[1]))
    _add(node, "capacity", SLICECTL, kind=host.kind.value, **amount_attributes(free))
    for port in ports:
        _add(node, "interface", component_id=port, role="experimental")


def _add_offers(node: Element, host: Host, slots: int | None) -> None:
    """In the core schema's words where it has some, for clients that do not know our extension."""
    offers = dict(host.offers)
    slivers = [name for name in offers.pop(SLIVER_TYPE, ()) if name != ANY]
    for index, sliver in enumerate(slivers):
        element = _add(node, "sliver_type", name=sliver)
        for image in offers.pop(IMAGE, ()) if index == 0 else ():
            _add(element, "disk_image", name=image)
    for name in offers.pop(HARDWARE_TYPE, ()):
        hardware = _add(node, "hardware_type", name=name)
        is_pool = name.lower() in ("pcvm", "orca-vm-cloud") or name.lower().endswith("-vm")
        count = ("unlimited" if slots is None else str(slots)) if is_pool else "1"
        _add(hardware, "node_type", EMULAB, type_slots=count)
    for name, values in offers.items():
        for value in values:
            _add(node, "attribute", SLICECTL, name=name, value=value)


def _add_link(root: Element, substrate: Substrate, cable: Cable, used: Usage) -> None:
    link = _add(root, "link", component_id=cable.id, component_name=short_name(cable.id))
    for manager in dict.fromkeys(substrate.host[end].manager_id for end in cable.ends):
        _add(link, "component_manager", name=manager)
    for port in cable.ports:
        _add(link, "interface_ref", component_id=port)
    for source, destination in (cable.ports, cable.ports[::-1]):
        direction = _add(link, "property", source_id=source, dest_id=destination)
        if cable.kbps is not None:
            direction.set("capacity", str(max(0, cable.kbps - used.get((cable.id, units.BANDWIDTH), 0))))
        direction.set("latency", str(Decimal(cable.latency_us or 0) / 1000))
        direction.set("packet_loss", "0")
    _add(link, "link_type", name="ethernet")
