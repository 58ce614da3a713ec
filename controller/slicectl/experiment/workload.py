"""Draws a substrate and its requests.

Each has a stream of its own for each seed. So every algorithm sees the same trace, and a change of rate, QoS mix or
splitting changes nothing else in it.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, product
from random import Random

import networkx as nx

from slicectl.experiment.spec import RequestsSpec, Shape, SubstrateSpec
from slicectl.model.errors import BadInput
from slicectl.model.request import Link, Member, Node, Request
from slicectl.model.substrate import Cable, Host, Kind, Substrate
from slicectl.model.units import BANDWIDTH, CPU, INTERFACES, MEMORY, ROUTERS, STORAGE, VMS
from slicectl.rspec.read_request import MAX_NODES
from slicectl.simulate.trace import REAL_UNITS, Arrival, Trace

_DRAWS = 200  # at a connected graph


def _sizes(spec: SubstrateSpec | RequestsSpec, chance: Random) -> dict[str, int]:
    drawn = {CPU: spec.cores, MEMORY: spec.memory, STORAGE: spec.storage}
    return {name: round(each.draw(chance) / REAL_UNITS[name]) for name, each in drawn.items()}


def _kbps(spec: SubstrateSpec | RequestsSpec, chance: Random) -> int:
    return round(spec.bandwidth.draw(chance) / REAL_UNITS[BANDWIDTH])


def _connected(draw: Callable[[], "nx.Graph[int]"]) -> "nx.Graph[int] | None":
    return next((graph for graph in (draw() for _ in range(_DRAWS)) if nx.is_connected(graph)), None)


def _fat_tree(ports: int) -> Substrate:
    half, pairs = range(ports // 2), []
    for pod, a, b in product(range(ports), half, half):
        pairs += [(f"core{a}-{b}", f"spine{pod}-{a}"), (f"spine{pod}-{a}", f"edge{pod}-{b}")]
        pairs += [(f"edge{pod}-{a}", f"h{pod}-{a}-{b}")]
    names = dict.fromkeys(name for pair in pairs for name in pair)
    hosts = tuple(Host(name, Kind.SERVER if name.startswith("h") else Kind.SWITCH) for name in names)
    return Substrate(hosts, tuple(Cable(f"{a}:{b}", (a, b)) for a, b in pairs))


def _skeleton(spec: SubstrateSpec, chance: Random) -> Substrate:
    if spec.shape is Shape.FAT_TREE:
        return _fat_tree(spec.ports)
    if spec.shape is Shape.MESH:
        graph = _connected(lambda: nx.gnp_random_graph(spec.hosts, spec.link_probability, seed=chance))
    else:
        graph = _connected(lambda: nx.waxman_graph(spec.hosts, spec.beta, spec.alpha, seed=chance))
    if graph is None:
        key = "link_probability" if spec.shape is Shape.MESH else "alpha or beta"
        raise BadInput(f"substrate: none of {_DRAWS} draws was connected. Raise {key}.")
    routers = set(chance.sample(list(graph), round(spec.routers * spec.hosts)))
    hosts = tuple(Host(f"h{number}", Kind.ROUTER if number in routers else Kind.SERVER) for number in graph)
    return Substrate(hosts, tuple(Cable(f"h{a}:h{b}", (f"h{a}", f"h{b}")) for a, b in graph.edges))


def draw_substrate(spec: SubstrateSpec, seed: int, read: Substrate | None = None) -> Substrate:
    """One that was read from a file keeps the capacities that it has."""
    chance = Random(f"substrate {seed}")
    bare = read or _skeleton(spec, chance)

    def furnished(host: Host) -> Host:
        if host.kind is not Kind.SERVER:
            instances = {ROUTERS: spec.router_instances} if host.kind is Kind.ROUTER else {}
            return replace(host, capacity={**instances, **host.capacity})
        sizes, offers = _sizes(spec, chance), {name: (chance.choice(all_),) for name, all_ in spec.attributes.items()}
        return replace(host, capacity={**sizes, **host.capacity}, offers={**offers, **host.offers})

    hosts = tuple(map(furnished, bare.hosts))
    return Substrate(hosts, tuple(replace(c, kbps=_kbps(spec, chance)) if c.kbps is None else c for c in bare.cables))


def _edges(size: int, probability: float, chance: Random) -> list[tuple[int, int]]:
    """Where links are too rare to connect it, a random tree does."""
    if probability and (graph := _connected(lambda: nx.gnp_random_graph(size, probability, seed=chance))):
        return list(graph.edges)
    tree = {(chance.randrange(node), node) for node in range(1, size)}
    return [pair for pair in combinations(range(size), 2) if pair in tree or chance.random() < probability]


def _requests(spec: RequestsSpec, substrate: Substrate, chance: Random) -> Iterator[Request]:
    limited = {name for _, name in substrate.capacity}
    routers = 0.1 * (ROUTERS in limited) if spec.routers is None else spec.routers
    while True:
        size = min(MAX_NODES, max(1, spec.nodes.draw_count(chance)))
        edges, nodes = _edges(size, spec.link_probability, chance), []
        degree = Counter(end for edge in edges for end in edge)
        for number in range(size):
            counts = {name: count for name, count in ((VMS, 1), (INTERFACES, degree[number])) if name in limited}
            if chance.random() < routers:
                nodes.append(Node(f"v{number}", Kind.ROUTER, {ROUTERS: 1}, vm=True))
            else:
                needs = {name: chance.choice(values) for name, values in spec.attributes.items()}
                nodes.append(Node(f"v{number}", Kind.SERVER, _sizes(spec, chance) | counts, needs, vm=True))
        links = (Link(f"v{a}:v{b}", (Member(f"v{a}"), Member(f"v{b}")), _kbps(spec, chance)) for a, b in edges)
        yield Request(tuple(nodes), tuple(links))


def draw_trace(spec: RequestsSpec, substrate: Substrate, seed: int, rate: float, soft: float, split: bool) -> Trace:
    """`rate` requests arrive in 100 units of time."""
    requests, timing, clock = _requests(spec, substrate, Random(f"requests {seed}")), Random(f"times {seed}"), 0.0
    arrivals = []
    for number in range(spec.count):
        clock += spec.gaps.draw(timing) / spec.gaps.mean * 100 / rate
        request = replace(next(requests), share=spec.soft_share if timing.random() < soft else 1.0, split=split)
        arrivals.append(Arrival(f"r{number}", clock, spec.lifetime.draw(timing), request))
    return Trace(substrate, tuple(arrivals), REAL_UNITS)
