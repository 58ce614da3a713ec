"""Bare topologies in GraphML and GML, as the Topology Zoo and SNDlib publish them."""

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import networkx as nx
from lxml import etree

from slicectl.inputs.text import Source, decode
from slicectl.model import units
from slicectl.model.errors import BadInput, bad_place, some
from slicectl.model.substrate import ANY, HARDWARE_TYPE, SLIVER_TYPE, Cable, Host, Kind, position, urn
from slicectl.rspec.document import MAX_TAGS, Document
from slicectl.rspec.results import Advertisement
from slicectl.rspec.substrate_builder import Survey

T = TypeVar("T")
# networkx reports a malformed file by whatever it trips over.
_MALFORMED = (nx.NetworkXError, LookupError, ValueError, TypeError, AttributeError, RecursionError, SyntaxError)
_WITHOUT_UNITS = ("capacity", "bw", "cpu", "ram", "disk", "delay")
_GRAPH = re.compile(r"\bgraph\s*\[")


def read_graphml(document: Document) -> Advertisement:
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = nx.parse_graphml(etree.tostring(document.root, encoding="unicode"), force_multigraph=True)
    except _MALFORMED as error:
        raise BadInput(f"{document.name}: not valid GraphML: {error}.") from None
    return _Topology(document.name, graph).read()


def read_gml(source: Source) -> Advertisement:
    text = decode(source)
    if len(text) > 10 * MAX_TAGS:
        raise BadInput(f"{source.name}: past the limit of {10 * MAX_TAGS:,} characters of GML.")
    # The Zoo's files have parallel edges without saying so, and letters that GML wants escaped.
    if not re.search(r"\bmultigraph\s", text):
        text = _GRAPH.sub("graph [ multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode().split("\n"), label="id")
    except _MALFORMED as error:
        cause, line = str(error)[:200], re.search(r" at \((\d+), \d+\)$", str(error))
        raise bad_place(source.name, int(line[1]) if line else None, f"not valid GML: {cause}.") from None
    return _Topology(source.name, graph).read()


def _word(text: object) -> str:
    return re.sub(r"[^\w.-]+", "-", str(text)).strip("-")


def _plain(attributes: Mapping[Any, Any]) -> dict[str, str]:
    return {str(key).lower(): str(value).strip() for key, value in attributes.items() if str(value).strip()}


class _Topology:
    def __init__(self, source: str, graph: Any) -> None:
        self.source, self.graph, self.survey = source, graph, Survey()
        about = _plain(graph.graph)
        stem = source.rpartition("/")[2].partition(".")[0]
        self.domain = _word(about.get("network") or about.get("label") or about.get("name") or stem).lower() or "graph"
        labels = {node: _word(_plain(given).get("label", node)) or "node" for node, given in graph.nodes(data=True)}
        uses = Counter(label.lower() for label in labels.values())
        self.names = {
            node: label if uses[label.lower()] == 1 else f"{label}_{index}"
            for index, (node, label) in enumerate(labels.items())
        }
        self.uses: Counter[object] = Counter()  # of each link id, and of each node by cables

    def read(self) -> Advertisement:
        for node, given in self.graph.nodes(data=True):
            self.survey.add_host(self._host(self.names[node], _plain(given)), "a node")
        cables: list[Cable] = []
        unanswered: dict[tuple[object, object], list[int]] = defaultdict(list)
        for a, b, given in self.graph.edges(data=True):
            if self.graph.is_directed() and unanswered[b, a]:
                index, back = unanswered[b, a].pop(0), self._rates(a, b, _plain(given))
                rates = [rate for rate in (cables[index].kbps, back[0]) if rate is not None]
                delay = max(cables[index].latency_us or 0, back[1] or 0) or None
                cables[index] = replace(cables[index], kbps=min(rates, default=None), latency_us=delay)
                self.survey.ignore("link", self._link_id(a, b), "it is the other direction of an earlier edge")
            else:
                unanswered[a, b].append(len(cables))
                cables.append(self._cable(a, b, _plain(given)))
        for cable in cables:
            self.survey.add_cable(cable, "an edge")
        parts = [*self.graph.nodes.values(), *(given for *_, given in self.graph.edges(data=True))]
        unread = sorted({key for given in parts for key in _plain(given) if key in _WITHOUT_UNITS})
        note = (
            f"{some(unread)}: not read, for want of a unit. Use cores, memory, storage and bandwidth, or their flags."
        )
        return self.survey.finish((note,) if unread else ())

    def _host(self, name: str, given: dict[str, str]) -> Host:
        # The Zoo marks the junctions of cables, and other people's networks, which are no place for a guest.
        is_switch = given.get("hyperedge") == "1" or given.get("internal") == "0"
        capacity = {
            resource: amount
            for word, (resource, parse) in units.CAPACITY_WORDS.items()
            if (amount := self._value(name, given, word, parse)) is not None
        }
        return Host(
            urn(self.domain, "node", name),
            Kind.SWITCH if is_switch else Kind.ROUTER if units.ROUTERS in capacity else Kind.SERVER,
            {} if is_switch else capacity,
            {HARDWARE_TYPE: ("switch",)} if is_switch else {SLIVER_TYPE: (ANY,)},
            manager=urn(self.domain, "authority", "cm"),
            location=position(given.get("latitude", given.get("lat")), given.get("longitude", given.get("lon"))),
        )

    def _link_id(self, a: object, b: object) -> str:
        return urn(self.domain, "link", f"{self.names[a]}-{self.names[b]}")

    def _rates(self, a: object, b: object, given: dict[str, str]) -> tuple[int | None, int | None]:
        name = f"{self.names[a]} - {self.names[b]}"
        kbps = self._value(name, given, "linkspeedraw", lambda bits: units.parse_kbps(bits + "bps"))
        delay = self._value(name, given, "latency", units.parse_latency)
        return kbps or self._value(name, given, "bandwidth", units.parse_kbps), delay or None

    def _cable(self, a: object, b: object, given: dict[str, str]) -> Cable:
        id_, (kbps, delay) = self._link_id(a, b), self._rates(a, b, given)
        self.uses.update((id_, (a,), (b,)))
        ends = [urn(self.domain, "node", self.names[end]) for end in (a, b)]
        ports = [urn(self.domain, "interface", f"{self.names[end]}:eth{self.uses[end,]}") for end in (a, b)]
        return Cable(
            id_ + (f"-{self.uses[id_]}" if self.uses[id_] > 1 else ""),
            (ends[0], ends[1]),
            kbps,
            (ports[0], ports[1]),
            delay,
        )

    def _value(self, owner: str, given: dict[str, str], key: str, parse: Callable[[str], T]) -> T | None:
        try:
            return parse(given[key]) if key in given else None
        except ValueError as error:
            raise BadInput(f'{self.source}: {key} of "{owner}": {error}.') from None
