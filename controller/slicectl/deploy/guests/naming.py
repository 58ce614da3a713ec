"""What a guest is told about its slice: names and routes."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from ipaddress import ip_interface
from itertools import chain, count
from typing import NamedTuple

from slicectl.model.request import Request, Routing
from slicectl.model.substrate import Kind

_MOST_NAMES = 500


def hostname(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", text)[:58].strip("-") or "guest"


def unique_hostnames(nodes: list[str]) -> dict[str, str]:
    """Ids that are host names already keep them. The rest are cut down, and numbered where they then clash."""
    plain = {node: hostname(node) for node in nodes}
    names, taken = {}, set()
    for node in sorted(nodes, key=lambda node: plain[node] != node):
        choices = (plain[node] + (f"-{number}" if number > 1 else "") for number in count(1))
        names[node] = next(name for name in choices if name.lower() not in taken)
        taken.add(names[node].lower())
    return names


class _End(NamedTuple):
    node: str
    address: str
    subnet: str


class _Family:
    """A slice as one version of IP sees it."""

    def __init__(self, request: Request, version: int) -> None:
        self.links: list[list[_End]] = [[] for _ in request.links]
        self.links_of: dict[str, list[int]] = defaultdict(list)
        for index, link in enumerate(request.links):
            for member in link.members:
                for address in (each for each in map(ip_interface, member.addresses) if each.version == version):
                    self.links[index].append(_End(member.node, str(address.ip), str(address.network)))
                    self.links_of[member.node].append(index)

    def nearest_first(self, node: str) -> Iterator[tuple[int, _End]]:
        for index in chain(self.links_of[node], range(len(self.links))):
            yield from ((index, end) for end in self.links[index])

    def routes(self, node: str, forwarding: set[str]) -> Iterator[tuple[int, str, str]]:
        """Each subnet that lies further off, with the link to leave on and the gateway. The fewest hops win."""
        own = self.links_of[node]
        known = {end.subnet for index in own for end in self.links[index] if end.node == node}
        seen, passed, waiting = set(own), {node}, [(index, index, "") for index in own]
        for index, first_link, gateway in waiting:
            for end in self.links[index]:
                if gateway and end.subnet not in known:
                    known.add(end.subnet)
                    yield first_link, end.subnet, gateway
                if end.node in forwarding and end.node not in passed:
                    passed.add(end.node)
                    beyond = [other for other in self.links_of[end.node] if other not in seen]
                    seen.update(beyond)
                    waiting += [(other, first_link, gateway or end.address) for other in beyond]


class SliceNetwork:
    def __init__(self, request: Request) -> None:
        self._routing, self._families = request.routing, (_Family(request, 4), _Family(request, 6))
        self.hostnames = unique_hostnames(list(request.node))
        self._spellings = {node: _spellings(node, name) for node, name in self.hostnames.items()}
        self._link_spellings = [_spellings(link.id, hostname(link.id)) for link in request.links]
        degree = Counter(node for link in request.links for node in link.nodes)
        self._forwarding = {
            node.id
            for node in request.nodes
            if node.kind is Kind.ROUTER or (request.routing is Routing.STATIC and degree[node.id] > 1)
        }

    def forwards(self, node: str) -> bool:
        return node in self._forwarding

    def names(self, node: str) -> list[tuple[str, str]]:
        """Addresses, each with its names. NODE is its address on a shared link, if any, and NODE-LINK that on LINK."""
        found = [entry for family in self._families for entry in self._names_in(family, node)]
        is_on_a_link = any(family.links_of[node] for family in self._families)
        return found if is_on_a_link else [("127.0.1.1", " ".join(self._spellings[node])), *found]

    def _names_in(self, family: _Family, node: str) -> Iterator[tuple[str, str]]:
        named: set[str] = set()
        taken = {name.lower() for name in self.hostnames.values()}
        for index, end in family.nearest_first(node):
            if len(named) >= _MOST_NAMES and index not in family.links_of[node]:
                return
            own, *other = self._spellings[end.node]
            names = [] if end.node in named else [own]
            others = [] if end.node in named else other
            named.add(end.node)
            others += (f"{name}-{link}" for name in self._spellings[end.node] for link in self._link_spellings[index])
            names += (name for name in others if name.lower() not in taken)
            taken.update(map(str.lower, names))
            if names:
                yield end.address, " ".join(names)

    def routes(self, node: str) -> dict[int, list[tuple[str, str]]]:
        """By the link to leave on, each subnet and its gateway."""
        families = {Routing.STATIC: self._families, Routing.ROUTERS: self._families[:1], Routing.NONE: ()}
        routes: dict[int, list[tuple[str, str]]] = defaultdict(list)
        for family in families[self._routing] if self._forwarding else ():
            for link, subnet, gateway in family.routes(node, self._forwarding):
                routes[link].append((subnet, gateway))
        return routes


def _spellings(id_: str, name: str) -> list[str]:
    """Scripts use the id itself, and a hosts file can hold more than a host name may."""
    return [name, id_] if id_ != name and re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,62}", id_) else [name]
