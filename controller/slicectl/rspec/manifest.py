"""A manifest is the request itself, in GENI v3, with what it was given written in."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from ipaddress import IPv4Interface, ip_interface

from lxml import etree

from slicectl.inputs.text import Source
from slicectl.model.access import Entrance, Published
from slicectl.model.allocation import Allocation, Route
from slicectl.model.request import Link, Member, Node, Request
from slicectl.model.substrate import HARDWARE_TYPE, Host, Substrate, short_name, urn
from slicectl.model.units import COUNTED
from slicectl.rspec import extension, sfa
from slicectl.rspec.conform import as_geni_manifest
from slicectl.rspec.document import GENI, Document, Element, attribute, elements, local, named, serialised
from slicectl.rspec.extension import SLICECTL
from slicectl.rspec.extras import tie_in
from slicectl.rspec.read_request import element_id


def write_manifest(
    source: Source,
    request: Request,
    allocation: Allocation,
    substrate: Substrate,
    serial: int | None = None,
    expires: datetime | None = None,
    logins: Mapping[str, Entrance] | None = None,
    published: Mapping[str, Sequence[Published]] | None = None,
    passwords: Mapping[str, str] | None = None,
) -> str:
    """Slivers are named after `serial`; a dry run has none. The passwords are encrypted."""
    document = Document(source)
    if sfa.is_sfa(document):
        sfa.rewrite_as_geni(document)
    ours = {"node": request.node.keys(), "link": {link.id for link in request.links}}
    root = as_geni_manifest(document, lambda element: element_id(element) in ours[local(element)])
    root.set("generated_by", "slicectl")
    if expires:
        root.set("expires", expires.strftime("%Y-%m-%dT%H:%M:%SZ"))
    members = {member.interface: member for link in request.links for member in link.members}
    nodes = {element_id(element): element for element in root.iterchildren(f"{{{GENI}}}node")}
    links = {element_id(element): element for element in root.iterchildren(f"{{{GENI}}}link")}

    node_slivers, link_slivers = sliver_ids(serial or 0, request, allocation, substrate)

    def name_sliver(element: Element, sliver: str) -> None:
        if serial is not None:
            element.set("sliver_id", sliver)
        else:
            element.attrib.pop("sliver_id", "")

    _remove_ties([root, *(nodes[id_] for id_ in ours["node"]), *(links[id_] for id_ in ours["link"])])
    for node in request.nodes:
        element, host = nodes[node.id], allocation.hosts[node.id]
        _place(element, substrate.host[host], node)
        name_sliver(element, node_slivers[node.id])
        _login(element, (logins or {}).get(node.id))
        _publish(element, node, (published or {}).get(node.id, ()))
        for interface in element.iterchildren(f"{{{GENI}}}interface"):
            if member := members.get(element_id(interface) or ""):
                _address(interface, member)
    for index, link in enumerate(request.links):
        element = links[link.id]
        element.set("vlantag", str(index + 1))
        name_sliver(element, link_slivers[link.id])
        _manage(element, link, [substrate.host[host] for flow in allocation.routes[link.id] for host in flow.path])
        _route(element, link, allocation.routes[link.id])
    for password in named(root, "password"):
        password.text = (passwords or {}).get(attribute(password, "name") or "")
    return serialised(root)


def sliver_ids(
    serial: int, request: Request, allocation: Allocation, substrate: Substrate
) -> tuple[dict[str, str], dict[str, str]]:
    """By node, and by link."""

    def sliver(node: str, suffix: str) -> str:
        host = substrate.host.get(allocation.hosts[node])
        return urn((host and host.domain) or "testbed", "sliver", f"{serial}-{suffix}")

    return (
        {node.id: sliver(node.id, f"n{index}") for index, node in enumerate(request.nodes)},
        {link.id: sliver(link.nodes[0], f"l{index}") for index, link in enumerate(request.links)},
    )


def _append(parent: Element, tag: str, **attributes: str) -> Element:
    """Adds a child on a line of its own. Indenting the whole file would change other people's extensions."""
    depth = sum(1 for _ in parent.iterancestors())
    if len(parent):
        parent[-1].tail = "\n" + "  " * (depth + 1)
    else:
        parent.text = "\n" + "  " * (depth + 1)
    child = etree.SubElement(parent, tag, attributes)
    child.tail = "\n" + "  " * depth
    return child


def _remove(parent: Element, path: str) -> None:
    for element in parent.findall(path, {"": GENI, "slicectl": SLICECTL}):
        element.getparent().remove(element)  # type: ignore[union-attr]


def _remove_ties(owners: list[Element]) -> None:
    """A request that was placed has had them all dropped."""
    for owner in owners:
        for tie in list(filter(tie_in, elements(owner))):
            owner.remove(tie)


def _place(element: Element, host: Host, node: Node) -> None:
    """It says what the guest has, and not what --unbind has dropped."""
    element.set("component_id", host.id)
    element.set("component_name", short_name(host.id))
    element.set("component_manager_id", host.manager_id)
    element.set("exclusive", str(node.exclusive).lower())
    if HARDWARE_TYPE not in node.needs:
        _remove(element, "hardware_type")
    if node.image is None:
        _remove(element, "sliver_type/disk_image")
    elif node.image_digest:
        for image in element.iterfind(f"{{{GENI}}}sliver_type/{{{GENI}}}disk_image"):
            image.set("name", node.image)
    _remove(element, "slicectl:size")
    sizes = {name: amount for name, amount in node.size.items() if name not in COUNTED}
    if sizes:
        _append(element, f"{{{SLICECTL}}}size", **extension.amount_attributes(sizes))


def _login(element: Element, entrance: Entrance | None) -> None:
    _remove(element, "services/login")  # those of the testbed that an old manifest came from
    if entrance:
        services = element.find(f"{{{GENI}}}services")
        services = _append(element, f"{{{GENI}}}services") if services is None else services
        where = {"hostname": entrance.address, "port": str(entrance.port), "username": entrance.user}
        _append(services, f"{{{GENI}}}login", authentication="ssh-keys", **where)


def _publish(element: Element, node: Node, published: Sequence[Published]) -> None:
    for claim in [*named(element, "routable_control_ip"), *extension.ours(element, "publish")]:
        element.remove(claim)
    where = {each.port: {"address": each.address, "host_port": str(each.host_port)} for each in published}
    for port in node.published:
        _append(element, f"{{{SLICECTL}}}publish", port=str(port), **where.get(port, {}))


def _manage(element: Element, link: Link, hosts: list[Host]) -> None:
    """A link that is all ours names only the managers along it. One that reaches another aggregate keeps its own."""
    _remove(element, "component_hop")
    if len(element.findall(f"{{{GENI}}}interface_ref")) == len(link.members):
        _remove(element, "component_manager")
    named = {each.get("name") for each in element.iterchildren(f"{{{GENI}}}component_manager")}
    for manager in dict.fromkeys(host.manager_id for host in hosts if host.manager_id not in named):
        _append(element, f"{{{GENI}}}component_manager", name=manager)


def _address(interface: Element, member: Member) -> None:
    if member.port:
        interface.set("component_id", member.port)
    else:
        interface.attrib.pop("component_id", "")
    if member.device and member.mac:
        interface.set("mac_address", member.mac)
        interface.set(extension.DEVICE, member.device)
    given = [ip for ip in interface.iterchildren(f"{{{GENI}}}ip") if attribute(ip, "address")]
    for index, text in enumerate(member.addresses):
        ip = given[index] if index < len(given) else _append(interface, f"{{{GENI}}}ip")
        address = ip_interface(text)
        is_v4 = isinstance(address, IPv4Interface)
        ip.set("address", str(address.ip))
        ip.set("netmask", str(address.netmask if is_v4 else address.network.prefixlen))
        ip.set("type", "ipv4" if is_v4 else "ipv6")


def _route(element: Element, link: Link, route: Route) -> None:
    directions = list(element.iterchildren(f"{{{GENI}}}property"))
    if not directions:
        names = [member.interface for member in link.members]
        directions = [
            _append(element, f"{{{GENI}}}property", source_id=source, dest_id=destination)
            for source, destination in zip(names, names[1:] + names[:1], strict=True)
        ]
    for direction in directions:
        direction.set("capacity", str(link.kbps))
    _remove(element, "slicectl:path")
    for flow in route:
        path = _append(element, f"{{{SLICECTL}}}path", kbps=str(flow.kbps))
        _append(path, f"{{{SLICECTL}}}hop", host=flow.path[0])
        for host, cable in zip(flow.path[1:], flow.cables, strict=True):
            _append(path, f"{{{SLICECTL}}}hop", host=host, link=cable)
