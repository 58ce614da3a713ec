"""The stitching extension of an advertisement: where it meets other domains, and for ION its whole topology."""

import re
from collections.abc import Iterator

from slicectl.model import units
from slicectl.model.inventory import Border
from slicectl.model.substrate import Cable, authority, urn
from slicectl.rspec.document import Document, Element, attribute, named, text_of
from slicectl.rspec.substrate_builder import Survey

_CAPACITIES = ("capacity", "maximumreservablecapacity")
_TERABIT = 10**9  # in kbit/s. The first stitching files counted bit/s


def add_stitching(document: Document, survey: Survey) -> None:
    """Adds only what the core elements have not said already."""
    ends = list(_ends(document, survey))
    if any((end.kbps or 0) >= _TERABIT for end in ends):
        document.warn("The capacities under <stitching> are too large for kbit/s, and are read as bit/s.")
        ends = [Border(end.id, end.host, end.port, end.remote, end.kbps and end.kbps // 1000) for end in ends]
    cabled = {port for cable in survey.cables.values() for port in cable.ports}
    by_port = {end.port: end for end in ends}
    survey.ports |= {end.port: end.host for end in ends if end.port not in survey.ports}
    for end in ends:
        if end.port in cabled or end.remote in cabled:
            continue
        if end.port.endswith(":*:*") and end.remote.endswith("*:*:*"):
            _join_backbone(survey, end)
        elif survey.ports.get(end.remote, end.host) != end.host:
            rates = [each.kbps for each in (end, by_port.get(end.remote)) if each and each.kbps is not None]
            cable = Cable(
                end.id, (end.host, survey.ports[end.remote]), min(rates, default=None), (end.port, end.remote)
            )
            survey.add_cable(cable, "stitching", implied=True)
            cabled |= {end.port, end.remote}
        elif end.remote and not end.remote.endswith("*:*:*"):
            survey.borders.append(end)


def _ends(document: Document, survey: Survey) -> Iterator[Border]:
    for aggregate in (each for part in named(document.root, "stitching") for each in named(part, "aggregate")):
        for node in named(aggregate, "node"):
            if host := attribute(node, "id"):
                survey.imply_switch(host, attribute(aggregate, "id") or "")
                links = [(port, link) for port in named(node, "port") for link in named(port, "link")]
                for port, link in links:
                    if name := attribute(link, "id"):
                        id_ = re.sub(r"\+interface\+", "+link+", name, count=1)
                        yield Border(id_, host, name, text_of(link, "remotelinkid") or "", _kbps(document, port, link))


def _kbps(document: Document, *holders: Element) -> int | None:
    rates = (document.text_value(holder, name, units.parse_kbps) for holder in holders for name in _CAPACITIES)
    return min((rate for rate in rates if rate is not None), default=None)


def _join_backbone(survey: Survey, end: Border) -> None:
    """A link from any port to anywhere says that the aggregate finds a way between its nodes, and not which."""
    backbone = urn(authority(end.host), "node", "backbone")
    survey.imply_switch(backbone, survey.hosts[end.host].manager)
    far_port = urn(authority(end.host), "interface", f"backbone:eth{len(survey.cables)}")
    survey.add_cable(Cable(end.id, (end.host, backbone), end.kbps, (end.port, far_port)), "stitching", implied=True)
