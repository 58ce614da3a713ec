"""Writes a request as a GENI v3 RSpec that is read back as the same request."""

from decimal import Decimal
from ipaddress import ip_interface

from lxml import etree

from slicectl.model.request import Link, Member, Node, Request, Routing
from slicectl.model.substrate import HARDWARE_TYPE, SLIVER_TYPE, Kind
from slicectl.model.units import CPU, MEMORY, STORAGE
from slicectl.rspec import sliver_types
from slicectl.rspec.document import GENI, Element, serialised
from slicectl.rspec.emulab import EMULAB
from slicectl.rspec.extension import DEVICE, SLICECTL, amount_attributes
from slicectl.rspec.profiles import PARAMETER_PREFIX, PARAMETERS

_JACKS = "http://www.protogeni.net/resources/rspec/ext/jacks/1"
_SERVICE_WORDS = {"install": ("url", "install_path"), "execute": ("command", "shell")}


def write_request(request: Request) -> str:
    root = etree.Element(f"{{{GENI}}}rspec", nsmap={None: GENI, "slicectl": SLICECTL}, type="request")
    soft = request.share < 1
    options = {
        "qos": "soft" if soft else None,
        "share": f"{request.share:g}" if soft else None,
        "split": None if request.split else "false",
        "max_paths": request.max_paths and str(request.max_paths),
        "colocate": "true" if request.colocate else None,
        "restartable": "true" if request.restartable else None,
    }
    if any(options.values()):
        _add(root, "slice", SLICECTL, **options)
    if request.routing is Routing.NONE:
        _add(root, "routing_style", EMULAB, style=request.routing)
    for name in request.passwords:
        _add(root, "password", EMULAB, name=name)
    if request.parameters:
        data_set = _add(root, "data_set", PARAMETERS)
        for name, value in request.parameters.items():
            _add(data_set, "data_item", PARAMETERS, name=PARAMETER_PREFIX + name).text = value
    nodes = {node.id: _add_node(root, node) for node in request.nodes}
    for link in request.links:
        _add_link(root, link)
        for member in link.members:
            _add_interface(nodes[member.node], member)
    etree.indent(root)
    return serialised(root)


def _add(parent: Element, tag: str, space: str = GENI, /, **attributes: object) -> Element:
    return etree.SubElement(
        parent, f"{{{space}}}{tag}", {key: str(value) for key, value in attributes.items() if value}
    )


def _sliver_type(node: Node) -> str | None:
    """The one that it came with, unless its kind has changed since."""
    given = node.needs.get(SLIVER_TYPE, "")
    if node.kind is Kind.ROUTER:
        return given if sliver_types.is_router(given) else "router"
    return (
        None
        if sliver_types.is_router(given) or (sliver_types.is_whole_machine(given) and not node.exclusive)
        else given
    )


def _add_node(root: Element, node: Node) -> Element:
    ties = {"component_id": node.host, "component_manager_id": node.manager}
    element = _add(root, "node", client_id=node.id, exclusive=str(node.exclusive).lower(), **ties)
    if (sliver_type := _sliver_type(node)) or node.image:
        sliver = _add(element, "sliver_type", name=sliver_type or "default-vm")
        if node.image:
            _add(sliver, "disk_image", name=node.image)
    for name, value in node.needs.items():
        if name == HARDWARE_TYPE:
            _add(element, "hardware_type", name=value)
        elif name != SLIVER_TYPE:
            _add(element, "attribute", SLICECTL, name=name, value=value)
    if size := {name: amount for name, amount in node.size.items() if name in (CPU, MEMORY, STORAGE)}:
        _add(element, "size", SLICECTL, **amount_attributes(size))
    if node.site:
        _add(element, "site", _JACKS, id=node.site)
    _add_options(element, node)
    if node.services:
        services = _add(element, "services")
        for service in node.services:
            what, where = _SERVICE_WORDS[service.action]
            etree.SubElement(services, f"{{{GENI}}}{service.action}", {what: service.what, where: service.where})
    return element


def _add_options(element: Element, node: Node) -> None:
    for store in node.blockstores:
        _add(element, "blockstore", EMULAB, name=store.name, mountpoint=store.mount_point, size=f"{store.mib}MiB")
    if node.inside:
        _add(element, "relation", type="instantiate_on", client_id=node.inside)
    if not (node.holds_key and node.accepts_key):
        _add(element, "rootkey", EMULAB, private=str(node.holds_key).lower(), public=str(node.accepts_key).lower())
    for port in node.published:
        _add(element, "publish", SLICECTL, port=port)


def _add_interface(node: Element, member: Member) -> None:
    interface = _add(node, "interface", client_id=member.interface, component_id=member.port, mac_address=member.mac)
    if member.device not in (None, member.interface.rpartition(":")[2], member.port):
        interface.set(DEVICE, str(member.device))
    for address in map(ip_interface, member.addresses):
        mask = address.netmask if address.version == 4 else address.network.prefixlen
        _add(interface, "ip", address=address.ip, netmask=str(mask), type=f"ipv{address.version}")


def _add_link(root: Element, link: Link) -> None:
    element, names = _add(root, "link", client_id=link.id), [member.interface for member in link.members]
    for name in names:
        _add(element, "interface_ref", client_id=name)
    latency = link.latency_us and Decimal(link.latency_us) / 1000
    for source, destination in zip(names, names[1:] + names[:1], strict=True) if link.kbps or latency else ():
        _add(element, "property", source_id=source, dest_id=destination, capacity=link.kbps, latency=latency)
