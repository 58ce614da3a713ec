"""SFA version 1, of PlanetLab and VINI, where nodes stand in sites and links join sites."""

from collections import Counter
from collections.abc import Iterator
from copy import deepcopy

from lxml import etree

from slicectl.model import units
from slicectl.model.substrate import ANY, NAME, SITE, SLIVER_TYPE, Cable, Host, urn
from slicectl.rspec.document import GENI, Document, Element, attribute, elements, local, named, text_of
from slicectl.rspec.results import Advertisement, Ignored
from slicectl.rspec.substrate_builder import Survey

_PLANETLAB = "http://www.planet-lab.org/resources/sfa/ext/planetlab/1"
# MAX and ION wrapped a format of their own in SFA's root.
_MAX_NODES = ("planetlabnodesliver", "computenode")
_MAX_CIRCUIT = "stitchingresource"


def is_sfa(document: Document) -> bool:
    root = document.root
    wrapped = named(root, "network") or named(root, "request") or named(root, "rspec")
    return bool(wrapped) and not document.children(root, "node")


def sfa_kind(document: Document) -> str:
    """A request is a list of slivers, or an advertisement with a sliver in each node that is wanted."""
    names = {local(element) for element in document.root.iter(etree.Element)}
    if named(document.root, "network") and "computeresource" in names:
        return "manifest"
    return "request" if "sliver" in names or not named(document.root, "network") else "advertisement"


def _nodes(network: Element) -> Iterator[tuple[Element | None, Element]]:
    yield from ((site, node) for site in named(network, "site") for node in named(site, "node"))
    yield from ((None, node) for node in named(network, "node"))


def _host_id(domain: str, node: Element) -> str | None:
    name = attribute(node, "id") or text_of(node, "hostname")
    return attribute(node, "component_id") or text_of(node, "urn") or (name and urn(domain, "node", name))


def _kbps(document: Document, holder: Element, *names: str) -> int | None:
    def parse(element: Element) -> int | None:
        unit = attribute(element, "units") or ""
        return document.text_value(element, "", lambda text: units.parse_kbps(text + unit * text[-1].isdigit()))

    rates = (parse(element) for name in names for element in named(holder, name))
    return min((rate for rate in rates if rate is not None), default=None)


def read_sfa_advertisement(document: Document) -> Advertisement:
    survey = Survey()
    for network in named(document.root, "network"):
        _Network(document, survey, network).read()
    if len(survey.hosts) > 1 and survey.implied >= survey.cables.keys():
        document.warn("The file has no links between sites, so a request's links can only join nodes of one site.")
    return survey.finish(document.warnings)


class _Network:
    """Each site is a switch, with a cable to each of its nodes."""

    def __init__(self, document: Document, survey: Survey, network: Element) -> None:
        self.document, self.survey, self.network = document, survey, network
        self.domain = attribute(network, "name") or "sfa"
        self.manager = urn(self.domain, "authority", "cm")
        self.plugged: Counter[str] = Counter()

    def read(self) -> None:
        for site, node in _nodes(self.network):
            self._add_node(site, node)
        sites = {attribute(site, "id") for site in named(self.network, "site")}
        for link in named(self.network, "link"):
            ends = (attribute(link, "endpoints") or "").split()
            id_ = urn(self.domain, "link", "-".join(ends) or f"line-{link.sourceline}")
            if len(ends) == 2 and sites.issuperset(ends):
                kbps = _kbps(self.document, link, "bw_unallocated", "bw_limit")
                self._add_cable(id_, self._switch(ends[0]), self._switch(ends[1]), kbps, link)
            else:
                self.survey.ignore("link", id_, "its endpoints are not two sites of its network")

    def _add_node(self, site: Element | None, node: Element) -> None:
        id_, place = _host_id(self.domain, node), f"line {node.sourceline}"
        if id_ is None:
            self.survey.ignore("node", place, "it has no id")
            return
        site_id = attribute(site, "id") or attribute(node, "site_id")
        offers: dict[str, list[str | None]] = {
            SLIVER_TYPE: [ANY],
            NAME: [attribute(node, "id"), text_of(node, "hostname")],
            SITE: [site_id, None if site is None else text_of(site, "name")],
        }
        given = {name: tuple(dict.fromkeys(filter(None, values))) for name, values in offers.items() if any(values)}
        is_new = id_ not in self.survey.hosts
        self.survey.add_host(Host(id_, offers=given, whole=False, manager=self.manager), place)
        if site_id and is_new:
            kbps = _kbps(self.document, node, "bw_unallocated", "bw_limit")
            uplink = urn(self.domain, "link", id_.rpartition("+")[2] + "-uplink")
            self._add_cable(uplink, id_, self._switch(site_id), kbps, node)

    def _switch(self, site: str) -> str:
        id_ = urn(self.domain, "node", "site-" + site.rpartition("+")[2])
        self.survey.imply_switch(id_, self.manager)
        return id_

    def _add_cable(self, id_: str, near: str, far: str, kbps: int | None, origin: Element) -> None:
        self.plugged.update((near, far))
        a, b = (
            urn(self.domain, "interface", f"{end.rpartition('+')[2]}:eth{self.plugged[end]}") for end in (near, far)
        )
        self.survey.add_cable(
            Cable(id_, (near, far), kbps, (a, b)), f"line {origin.sourceline}", local(origin) == "node"
        )


def rewrite_as_geni(document: Document) -> list[Ignored]:
    """Turns a request into GENI v3, keeping its line numbers, so that one reader and one manifest serve both."""
    rewriter = _Rewriter(document)
    for part in named(document.root, "network") + named(document.root, "request"):
        rewriter.add_slivers(part)
    for element in document.root.iter(etree.Element):
        if local(element) in _MAX_NODES:
            name = (attribute(element, "id") or "").rpartition("node=")[2]
            rewriter.add_node(element, name, name)
            document.warn(f'Of node "{name}", in the format of MAX, only the name is read.')
        elif local(element) == _MAX_CIRCUIT:
            why = "it is a circuit between ports of other networks, in the format of MAX"
            rewriter.ignored.append(Ignored("link", attribute(element, "id") or f"line {element.sourceline}", why))
        elif local(element) == "vlink":
            rewriter.add_link(element)
    document.root = rewriter.root
    return rewriter.ignored


def _keep_settings(sliver: Element, target: Element) -> None:
    """As extensions, so that each gets a warning and reaches the manifest."""
    for setting in elements(sliver):
        kept = deepcopy(setting)
        kept.tag = f"{{{_PLANETLAB}}}{local(setting).rpartition(':')[2]}"
        target.append(kept)


class _Rewriter:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.root = etree.Element(f"{{{GENI}}}rspec", nsmap={None: GENI}, type="request")
        self.nodes: dict[str, Element] = {}
        self.ignored: list[Ignored] = []
        self.links = 0

    def _add(self, parent: Element, tag: str, origin: Element, **attributes: str) -> Element:
        element = etree.SubElement(parent, f"{{{GENI}}}{tag}", attributes)
        element.sourceline = origin.sourceline  # type: ignore[misc]
        return element

    def add_node(self, origin: Element, name: str, host: str) -> None:
        self.nodes[name] = self._add(self.root, "node", origin, client_id=name, component_id=host)
        for sliver in [origin] if local(origin) == "sliver" else named(origin, "sliver"):
            _keep_settings(sliver, self.nodes[name])

    def add_slivers(self, part: Element) -> None:
        for defaults in named(part, "sliver_defaults"):
            _keep_settings(defaults, self.root)
        for sliver in named(part, "sliver"):
            self.add_node(sliver, attribute(sliver, "nodeid") or "", attribute(sliver, "nodeid") or "")
        for _, node in _nodes(part):
            host = _host_id(attribute(part, "name") or "sfa", node) or ""
            if named(node, "sliver"):
                self.add_node(node, attribute(node, "id") or text_of(node, "hostname") or host, host)
            else:
                self.ignored.append(Ignored("node", host or f"line {node.sourceline}", "it has no sliver"))
        for link in named(part, "link"):
            if not named(link, "vlink"):
                self.ignored.append(Ignored("link", attribute(link, "endpoints") or "", "it has no vlink"))

    def add_link(self, vlink: Element) -> None:
        self.links += 1
        ends = (attribute(vlink, "endpoints") or "").split()
        link = self._add(self.root, "link", vlink, client_id=f"vlink{self.links}")
        interfaces = [f"{end}:if{self.links}" for end in ends]
        for end, interface in zip(ends, interfaces, strict=True):
            if end in self.nodes:
                self._add(self.nodes[end], "interface", vlink, client_id=interface)
            self._add(link, "interface_ref", vlink, client_id=interface)
        if interfaces and (kbps := _kbps(self.document, vlink, "kbps")):
            self._add(link, "property", vlink, source_id=interfaces[0], dest_id=interfaces[-1], capacity=str(kbps))
