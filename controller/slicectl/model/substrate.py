"""The testbed's hardware: hosts and the cables between them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING

from slicectl.lazy import load
from slicectl.model.errors import BadInput, Unknown, did_you_mean
from slicectl.model.units import BANDWIDTH, TENANCY, WHOLE_HOST

if TYPE_CHECKING:
    import networkx as nx

# Something that can be booked: the id of a host or cable, and the name of one of its resources.
Resource = tuple[str, str]

# Functional attributes that RSpecs have words for. The extension may add any others.
SLIVER_TYPE = "sliver type"
HARDWARE_TYPE = "hardware type"
IMAGE = "image"
NAME = "name"  # another word for the host, such as its DNS name
SITE = "site"
ANY = "*"  # offered by a host, it matches every value


class Kind(StrEnum):
    SERVER = "server"
    ROUTER = "router"
    SWITCH = "switch"  # carries traffic and takes no guests


def short_name(urn: str) -> str:
    return urn.rsplit("+", 1)[-1] if urn.lower().startswith("urn:") else urn


def authority(urn: str) -> str:
    """The domain that a GENI URN belongs to. Managers end in +cm, +am or +sa, so only this part counts."""
    parts = urn.split("+")
    return (parts[1] if len(parts) > 2 else urn).strip().lower()


def urn(domain: str, kind: str, name: str) -> str:
    return f"urn:publicid:IDN+{domain}+{kind}+{name}"


def position(latitude: str | None, longitude: str | None) -> tuple[float, float] | None:
    try:
        north, east = (float((text or "").replace(",", ".")) for text in (latitude, longitude))
    except ValueError:  # often "unknown"
        return None
    return (north, east) if abs(north) <= 90 and abs(east) <= 180 else None


@dataclass(frozen=True)
class Host:
    id: str
    kind: Kind = Kind.SERVER
    capacity: Mapping[str, int] = field(default_factory=dict)  # a resource left out has no limit
    offers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # functional attributes
    available: bool = True  # if not, it takes neither guests nor traffic
    whole: bool = True  # may be given to one exclusive guest
    manager: str = ""
    location: tuple[float, float] | None = None  # latitude, longitude

    @property
    def domain(self) -> str:
        return authority(self.manager or (self.id if self.id.count("+") > 1 else ""))

    @property
    def manager_id(self) -> str:
        return self.manager or urn(self.domain or "testbed", "authority", "cm")


@dataclass(frozen=True)
class Cable:
    """A substrate link."""

    id: str
    ends: tuple[str, str]
    kbps: int | None = None  # None is no limit
    ports: tuple[str, str] = ("", "")  # the interface at each end
    latency_us: int | None = None

    def port_at(self, host: str) -> str:
        return self.ports[self.ends.index(host)]


@dataclass(frozen=True, eq=False)
class Substrate:
    """Compared by identity, so that work derived from a large one can be cached cheaply."""

    hosts: tuple[Host, ...]
    cables: tuple[Cable, ...]

    @cached_property
    def host(self) -> Mapping[str, Host]:
        return {host.id: host for host in self.hosts}

    @cached_property
    def cable(self) -> Mapping[str, Cable]:
        return {cable.id: cable for cable in self.cables}

    @cached_property
    def capacity(self) -> Mapping[Resource, int]:
        """Every limit that the inventory gives."""
        limits = {(host.id, name): amount for host in self.hosts for name, amount in host.capacity.items()}
        limits |= {(host.id, TENANCY): WHOLE_HOST for host in self.hosts}
        return limits | {(cable.id, BANDWIDTH): cable.kbps for cable in self.cables if cable.kbps is not None}

    @cached_property
    def graph(self) -> nx.MultiGraph[str]:
        """Hosts by id, and one edge for each cable, keyed by its id."""
        graph: nx.MultiGraph[str] = load("networkx").MultiGraph()
        graph.add_nodes_from(self.host)
        for cable in self.cables:
            graph.add_edge(*cable.ends, key=cable.id)
        return graph

    def cables_at(self, host: str) -> list[Cable]:
        return [self.cable[key] for parallel in self.graph[host].values() for key in map(str, parallel)]

    @cached_property
    def _names(self) -> Mapping[str, str]:
        names: dict[str, str] = {}
        for ids in (self.cable, self.host):
            uses = Counter(short_name(id_).lower() for id_ in ids)
            names |= {id_: short_name(id_) if uses[short_name(id_).lower()] == 1 else id_ for id_ in ids}
        return names

    def name(self, component: str) -> str:
        """The short name of a host or cable, or its whole id where the short one is ambiguous."""
        return self._names.get(component) or short_name(component)

    @cached_property
    def _hosts_by_word(self) -> Mapping[str, list[Host]]:
        found: dict[str, list[Host]] = {}
        for host in self.hosts:
            for word in {name.lower() for name in (host.id, short_name(host.id), *host.offers.get(NAME, ()))}:
                found.setdefault(word, []).append(host)
        return found

    def hosts_called(self, word: str) -> list[Host]:
        """The hosts with this id, short name or other name, in any letter case."""
        if word in self.host:
            return [self.host[word]]
        found = self._hosts_by_word.get(word := word.strip().lower(), [])
        return [host for host in found if short_name(host.id).lower() == word] or found

    def filled_in(self, capacity: Mapping[str, int]) -> Substrate:
        """Gives these capacities to the servers and cables that have no limit."""
        own = {name: amount for name, amount in capacity.items() if name != BANDWIDTH}
        hosts = (replace(h, capacity={**own, **h.capacity}) if h.kind is Kind.SERVER else h for h in self.hosts)
        cables = (replace(c, kbps=capacity.get(BANDWIDTH)) if c.kbps is None else c for c in self.cables)
        return Substrate(tuple(hosts), tuple(cables))

    def without(self, components: Collection[str]) -> Substrate:
        """These hosts are unavailable, and these cables gone."""
        if not components:
            return self
        hosts = (replace(host, available=False) if host.id in components else host for host in self.hosts)
        return Substrate(tuple(hosts), tuple(cable for cable in self.cables if cable.id not in components))

    def why_no_guests(self) -> str | None:
        switches = sum(host.kind is Kind.SWITCH for host in self.hosts)
        if any(host.available and host.kind is not Kind.SWITCH for host in self.hosts):
            return None
        parts = {"unavailable": len(self.hosts) - switches, "a switch" if switches == 1 else "switches": switches}
        said = [f"{count} {'is' if count == 1 else 'are'} {what}" for what, count in parts.items() if count]
        return " and ".join(said) or "there are none"


def component_called(substrate: Substrate, word: str) -> str:
    found = [host.id for host in substrate.hosts_called(word)]
    found = found or [cable for cable in substrate.cable if word.lower() in (cable.lower(), short_name(cable).lower())]
    if len(found) > 1:
        raise BadInput(f'"{word}" could be {" or ".join(found[:5])}. Give the whole id.')
    if not found:
        advice = did_you_mean(word, map(substrate.name, [*substrate.host, *substrate.cable]))
        raise Unknown(f'There is no host or link "{word}".{advice}')
    return found[0]
