"""Turns a link's route into tunnels between managed hosts, and the hops that carry them."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations, pairwise

from slicectl.model.allocation import Flow, Route
from slicectl.model.request import Link


@dataclass(frozen=True)
class Port:
    """Where a hop leaves a managed host."""

    host: str
    cable: str


Hop = tuple[Port, Port]  # over one cable, or through passive switches


@dataclass(frozen=True)
class Lane:
    """One path between two ends of a tunnel."""

    hops: tuple[Hop, ...]
    kbps: int  # booked in each direction, or 0


@dataclass(frozen=True)
class Tunnel:
    ends: tuple[str, ...]  # more than two only where a LAN branches at a passive switch
    lanes: tuple[Lane, ...]
    is_ring: bool = False  # each lane is used one way, and ends pass on what is not for them


def tunnels_of(link: Link, route: Route, managed: Collection[str]) -> list[Tunnel]:
    if link.is_lan:
        return _tree_tunnels(route, managed, link.kbps or 0)
    # Paths that differ only among passive switches are one lane, since no host can choose between them.
    booked: Counter[tuple[Hop, ...]] = Counter()
    for flow in route:
        if flow.cables and (flow.kbps or not link.kbps):
            booked[_hops(flow, managed)] += flow.kbps
    lanes = tuple(Lane(hops, kbps) for hops, kbps in booked.items())
    return [Tunnel((route[0].path[0], route[0].path[-1]), lanes)] if lanes else []


def _hops(flow: Flow, managed: Collection[str]) -> tuple[Hop, ...]:
    stops = [index for index, host in enumerate(flow.path) if host in managed]
    return tuple(
        (Port(flow.path[a], flow.cables[a]), Port(flow.path[b], flow.cables[b - 1])) for a, b in pairwise(stops)
    )


def _tree_tunnels(route: Route, managed: Collection[str], kbps: int) -> list[Tunnel]:
    """One tunnel for each cable between managed hosts, and one for each island of passive switches."""
    cables = [(cable, ends) for flow in route for cable, ends in zip(flow.cables, pairwise(flow.path), strict=True)]
    island = {host: host for _, ends in cables for host in ends if host not in managed}
    for _, (a, b) in cables:
        if a in island and b in island:
            island = {host: island[a] if name == island[b] else name for host, name in island.items()}
    groups: dict[tuple[str, str], list[Port]] = {}
    for cable, ends in cables:
        key = next((("island", island[host]) for host in ends if host in island), ("cable", cable))
        groups.setdefault(key, []).extend(Port(host, cable) for host in ends if host in managed)
    rank = _depth_first([ends for _, ends in cables])
    return [_shared_tunnel(ports, rank, kbps) for ports in groups.values()]


def _shared_tunnel(ports: list[Port], rank: dict[str, int], kbps: int) -> Tunnel:
    """Senders could converge on one cable among passive switches, where nothing shapes them.

    So booked traffic goes round a ring. In depth-first order, that crosses each cable once in each direction.
    """
    ends = tuple(port.host for port in ports)
    if not kbps or len(ports) <= 2:
        return Tunnel(ends, tuple(Lane((hop,), kbps) for hop in combinations(ports, 2)))
    ring = sorted(ports, key=lambda port: rank[port.host])
    return Tunnel(ends, tuple(Lane((hop,), kbps) for hop in pairwise([*ring, ring[0]])), is_ring=True)


def _depth_first(edges: list[tuple[str, str]]) -> dict[str, int]:
    """Each host's place in a walk of the tree."""
    around: dict[str, list[str]] = {}
    for a, b in edges:
        around.setdefault(a, []).append(b)
        around.setdefault(b, []).append(a)
    rank: dict[str, int] = {}
    waiting = list(around)[:1]
    while waiting:
        host = waiting.pop()
        rank[host] = len(rank)
        waiting += [neighbour for neighbour in around[host] if neighbour not in rank]
    return rank
