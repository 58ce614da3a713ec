"""What a guest is told about its slice: names and routes."""

import re
from ipaddress import IPv4Interface, ip_interface
from itertools import count

from slicectl.model.request import Member, Request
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


def _ipv4(member: Member) -> IPv4Interface | None:
    addresses = map(ip_interface, member.addresses)
    return next((address for address in addresses if isinstance(address, IPv4Interface)), None)


class SliceNetwork:
    def __init__(self, request: Request) -> None:
        self._request = request
        self.hostnames = unique_hostnames(list(request.node))
        self._links = [
            [(member, address) for member in link.members if (address := _ipv4(member))] for link in request.links
        ]
        self._links_of: dict[str, list[int]] = {node.id: [] for node in request.nodes}
        for index, members in enumerate(self._links):
            for member, _ in members:
                self._links_of[member.node].append(index)

    def names(self, node: str) -> list[tuple[str, str]]:
        """An address and the host name of each node: its address on a shared link, where there is one."""
        found: dict[str, IPv4Interface] = {}
        for index in [*self._links_of[node], *range(len(self._links))]:
            if len(found) < _MOST_NAMES:
                for member, address in self._links[index]:
                    found.setdefault(member.node, address)
        return [(str(address.ip), self.hostnames[name]) for name, address in found.items()]

    def routes(self, node: str) -> dict[int, list[tuple[str, str]]]:
        """By the link to leave on: each subnet that lies beyond routers, and the first router towards it."""
        own = self._links_of[node]
        known = {address.network for index in own for member, address in self._links[index] if member.node == node}
        routes: dict[int, list[tuple[str, str]]] = {}
        seen, waiting = set(own), [(index, index, "") for index in own]
        for index, first_link, gateway in waiting:
            for member, address in self._links[index]:
                if gateway and address.network not in known:
                    known.add(address.network)
                    routes.setdefault(first_link, []).append((str(address.network), gateway))
                if member.node != node and self._request.node[member.node].kind is Kind.ROUTER:
                    beyond = [other for other in self._links_of[member.node] if other not in seen]
                    seen.update(beyond)
                    waiting += [(other, first_link, gateway or str(address.ip)) for other in beyond]
        return routes
