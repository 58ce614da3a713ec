"""Looks up what a request names on the testbed: hosts, interfaces, sites, types and images."""

import re
from dataclasses import replace
from functools import cached_property

from slicectl.embed.tailoring.images import Images
from slicectl.model.access import Access
from slicectl.model.errors import did_you_mean, some
from slicectl.model.image import REGISTRY, spelling
from slicectl.model.remarks import Remarks
from slicectl.model.request import Link, Member, Node
from slicectl.model.substrate import ANY, IMAGE, SITE, SLIVER_TYPE, Kind, Substrate, authority, short_name

_ANY_VM = ("vm", "default", "defaultvm")


def _plain(name: str) -> str:
    """XOSmall and xo.small are one type, and emulab-ops:UBUNTU is one image under every authority."""
    return re.sub(r"[^a-z0-9]", "", spelling(name))


class Names:
    def __init__(self, substrate: Substrate, images: Images | None, remarks: Remarks) -> None:
        self.substrate, self.remarks = substrate, remarks
        self.images, self.is_pushed = images or Images(Access({})), images is not None

    @cached_property
    def _offered(self) -> dict[str, set[str]]:
        offered: dict[str, set[str]] = {SLIVER_TYPE: set(), IMAGE: set(), SITE: set()}
        for host in self.substrate.hosts:
            for name in offered.keys() & host.offers.keys():
                offered[name].update(host.offers[name])
        return {name: values - {ANY} for name, values in offered.items()}

    def _as_offered(self, name: str, value: str) -> str | None:
        if value in self._offered[name]:
            return value
        return min((each for each in self._offered[name] if _plain(each) == _plain(value)), default=None)

    def node(self, node: Node, unbind: bool) -> Node:
        node = self.images.settled(self._with_image(node), self.remarks)
        node = self._with_sliver_type(self._with_site(node), unbind)
        for url in (url for url in node.urls() if not self.images.access.may_fetch(url)):
            self.remarks.warn(node.id, f'install "{url}" is not fetched, since it is not on the operator\'s list.')
        return replace(node, host=node.host and self._host(node, node.host))

    def _with_image(self, node: Node) -> Node:
        if not node.image or (own := self.images.find(node.image)):
            return replace(node, image=node.image and own)
        if (image := self._as_offered(IMAGE, node.image)) is None:
            advice = did_you_mean(short_name(node.image), [*map(short_name, self._offered[IMAGE]), *self.images.names])
            if node.image.startswith(REGISTRY):
                advice = " The operator has not allowed its registry."
            message = f'Node "{node.id}" asks for image "{node.image}", which this testbed does not have.{advice}'
            self.remarks.refuse("unknown_image", node.id, message)
            return node
        if image != node.image:
            self.remarks.warn(node.id, f'image "{node.image}" is taken to be "{image}".')
        if self.is_pushed:
            self.remarks.warn(node.id, f'image "{image}" is not in the hosts file; the default image is used.')
        return replace(node, needs={**node.needs, IMAGE: image})

    def _with_site(self, node: Node) -> Node:
        """A site that names nothing here is only a label, as Jacks writes them, and stays for `sites.py`."""
        if node.site and (site := self._as_offered(SITE, node.site)):
            return replace(node, site=None, needs={**node.needs, SITE: site})
        if node.site and any(host.domain == authority(node.site) for host in self.substrate.hosts):
            return replace(node, site=None, manager=node.manager or node.site)
        if node.site and (advice := did_you_mean(node.site, self._offered[SITE])):
            self.remarks.warn(node.id, f'site "{node.site}" is no site of this testbed, so any may serve.{advice}')
        return node

    def _with_sliver_type(self, node: Node, unbind: bool) -> Node:
        """It narrows the hosts only where the testbed advertises it. Kinds and exclusivity are booked apart."""
        needs = dict(node.needs)
        asked = needs.pop(SLIVER_TYPE, None)
        if asked and _plain(asked) not in _ANY_VM and node.kind is not Kind.ROUTER:
            offered = self._as_offered(SLIVER_TYPE, asked)
            if offered and not unbind:
                needs[SLIVER_TYPE] = offered
            elif not offered and self._offered[SLIVER_TYPE]:
                advice = did_you_mean(asked, self._offered[SLIVER_TYPE]) * (not unbind)
                self.remarks.warn(node.id, f'sliver type "{asked}" is not advertised, so any host may serve.{advice}')
        return replace(node, needs=needs)

    def _host(self, node: Node, word: str) -> str:
        hosts = self.substrate.hosts_called(word)
        hosts = [host for host in hosts if node.manager and host.domain == authority(node.manager)] or hosts
        if len(hosts) == 1:
            return hosts[0].id
        if hosts:
            problem = f"which could be {some([host.id for host in hosts])}. Give the whole id."
        else:
            names = {self.substrate.name(host): host for host in self.substrate.host}
            if short_name(word) in names and word != short_name(word):  # the right name, in the wrong domain
                advice = f' Did you mean "{names[short_name(word)]}"?'
            else:
                advice = did_you_mean(short_name(word), names) if len(self.remarks.reasons) < 20 else ""
            problem = f"which is no host of this testbed.{advice}"
        self.remarks.refuse("unknown_host", node.id, f'Node "{node.id}" is bound to "{word}", {problem}')
        return word

    def link(self, link: Link, nodes: dict[str, Node]) -> Link:
        if link.latency_us and not any(cable.latency_us for cable in self.substrate.cables):
            self.remarks.warn(link.id, "the latency bound cannot be checked, since the testbed gives no latencies.")
        members = tuple(replace(member, port=self._port(member, nodes[member.node])) for member in link.members)
        return replace(link, members=members)

    def _port(self, member: Member, node: Node) -> str | None:
        if member.port and not node.host:
            self.remarks.warn(node.id, f'interface "{member.port}" is dropped, since the node is bound to no host.')
        if member.port is None or node.host is None or node.host not in self.substrate.host:
            return None
        ports = [cable.port_at(node.host) for cable in self.substrate.cables_at(node.host)]
        for port in ports:
            spellings = (port, short_name(port), short_name(port).partition(":")[2])
            if member.port.lower() in map(str.lower, spellings):
                return port
        advice = did_you_mean(short_name(member.port), map(short_name, ports))
        message = f'Node "{node.id}" is bound to interface "{member.port}", which has no cable.{advice}'
        self.remarks.refuse("unknown_interface", node.id, message)
        return member.port
