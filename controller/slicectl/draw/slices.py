"""A request's graph, and its place on the substrate. `data-links` says which of its links a part belongs to."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from slicectl.draw import svg
from slicectl.draw.labels import Room, neighbours
from slicectl.draw.layout import Point, arrange
from slicectl.draw.svg import Picture
from slicectl.draw.testbed import by_ends, positions
from slicectl.model.errors import counted, some
from slicectl.model.substrate import Kind
from slicectl.replies.placements import AllocationDocument, NamedPlacement, PlacementDocument
from slicectl.replies.reconfiguration import MoveDocument
from slicectl.replies.testbed import HostDocument, InventoryDocument
from slicectl.replies.wording import rate, size
from slicectl.rspec.document import Element

_LINKS_NAMED = 12  # of more, each is named only when it is lit
_WHOLE_TESTBED = 12  # hosts; of a larger one, only what the slice uses is drawn


def request_positions(
    nodes: Sequence[str], links: Sequence[Sequence[str]]
) -> tuple[dict[str, Point], dict[int, Point]]:
    """Of the nodes, and of the hubs of the LANs by their number."""
    hubs = {number: f"\0{number}" for number, members in enumerate(links) if len(members) != 2}
    edges = [(member, hubs.get(number, members[0])) for number, members in enumerate(links) for member in members]
    points = arrange(dict.fromkeys([*nodes, *hubs.values()]), edges)
    return {node: points[node] for node in nodes}, {number: points[hub] for number, hub in hubs.items()}


def request_graph(placed: AllocationDocument) -> Picture:
    nodes, links = placed.nodes, placed.links
    points, hubs = request_positions([node.id for node in nodes], [link.members for link in links])
    about = f"The request: {counted(len(nodes), 'node')} and {counted(len(links), 'link')}."
    picture, scene = svg.canvas([*points.values(), *hubs.values()], about)
    lines, boxes = svg.add(scene, "g"), svg.add(scene, "g")
    room, seen = Room(points.values()), Counter[frozenset[str]]()
    for node in nodes:
        point, name = points[node.id], svg.clipped(node.id)
        own = [number for number, link in enumerate(links) if node.id in link.members]
        group = svg.at(boxes, point, f"{node.id}\n{size(node, placed)}", data_links=" ".join(map(str, own)))
        svg.shape(group, node.kind, svg.TINT, svg.ACCENT, stroke_width=4 if node.exclusive else 2)
        around = (points[member] for number in own for member in links[number].members)
        svg.words(boxes, name, room.beside(point, around, len(name), 14), font_weight=700)
    for number, link in enumerate(links):
        group = svg.add(lines, "g", class_="wire", data_link=number, data_links=number)
        svg.add(group, "title", f"{link.id}: {rate(link.kbps)}")
        ends, pair = [points[member] for member in link.members], frozenset(link.members)
        x, y = hubs.get(number) or ((ends[0][0] + ends[-1][0]) / 2, (ends[0][1] + ends[-1][1]) / 2)
        if bend := (seen[pair] + 1) // 2 * (-1) ** seen[pair] * 44:  # parallel links bow apart
            is_upright = abs(ends[0][0] - x) < abs(ends[0][1] - y)
            x, y = (x + 2 * bend, y) if is_upright else (x, y + bend)
        seen[pair] += 1
        for end in ends:
            svg.line(group, end, (x, y), svg.PAPER, 18, class_="reach", stroke_opacity=0)
            svg.line(group, end, (x, y), svg.ACCENT, 2.5)
        if number in hubs:
            svg.shape(svg.at(group, (x, y), "A LAN"), "lan", svg.ACCENT, svg.ACCENT)
        texts = (svg.clipped(link.id, 14), rate(link.kbps))
        is_shown = len(links) <= _LINKS_NAMED and room.take([(x, y - 3)], max(map(len, texts)), 11, 2)
        _two_lines(boxes, texts, (x, y), svg.ACCENT, **({} if is_shown else _when_lit(number)))
    return picture


def _when_lit(number: int) -> dict[str, object]:
    return {"class_": "share", "data_links": number, "visibility": "hidden"}


def _two_lines(parent: Element, texts: tuple[str, str], point: Point, colour: str, **attributes: object) -> None:
    """One above a line, and one below."""
    svg.words(parent, texts[0], (point[0], point[1] - 9), colour, font_size=12, font_weight=700, **attributes)
    svg.words(parent, texts[1], (point[0], point[1] + 18), svg.FAINT, font_size=11, **attributes)


def _hosts_under(placed: NamedPlacement) -> set[str]:
    return {
        *placed.hosts.values(),
        *(host for route in placed.routes.values() for flow in route for host in flow.path),
    }


def placement(placed: NamedPlacement, inventory: InventoryDocument, beside: NamedPlacement | None = None) -> Picture:
    """With `beside`, the same slice placed otherwise, both pictures have the same hosts in the same spots."""
    own, hosts, cables = _hosts_under(placed), inventory.hosts, inventory.links
    if len(hosts) > _WHOLE_TESTBED:
        shown = own | (_hosts_under(beside) if beside else set())
        hosts = [host.model_copy(update={"location": None}) for host in hosts if host.id in shown]
        cables = [cable for cable in cables if shown.issuperset(cable.members)]
    # A slice that has ended may name hosts that the testbed no longer has.
    gone = sorted(own - {host.id for host in hosts})
    hosts = [
        *hosts,
        *(
            HostDocument.model_construct(id=host, name=placed.names[host], kind=Kind.SERVER, location=None)
            for host in gone
        ),
    ]
    points, guests = positions(hosts, cables), defaultdict(list)
    for node, home in placed.hosts.items():
        guests[home].append(node)
    about = some((f"{node} on {placed.names[host]}" for node, host in placed.hosts.items()), 12)
    picture, scene = svg.canvas(points.values(), f"On the testbed: {about}.")
    lines, boxes, labels = (svg.add(scene, "g") for _ in range(3))
    for a, b in by_ends(cables):
        svg.line(lines, points[a], points[b], svg.LINE, 1.2)
    links = placed.links if isinstance(placed, AllocationDocument) else []
    hops, room, around = _hops(placed), Room(points.values()), neighbours(points, by_ends(cables))
    for host in hosts:
        point, here, is_used = points[host.id], guests[host.id], host.id in own
        through = {str(number): "" for ends, carried in hops.items() if host.id in ends for number in carried}
        group = svg.at(boxes, point, "\n".join([host.name, *here]), data_links=" ".join(through))
        svg.shape(
            group, host.kind, svg.TINT if here else svg.PAPER, svg.ACCENT if is_used else svg.LINE, stroke_width=2
        )
        name = svg.clipped(host.name)
        x, y = room.beside(point, around[host.id], len(name), 13, 1 + bool(here))
        if here:
            svg.words(
                labels,
                svg.clipped(here[0]) + (f" +{len(here) - 1}" if len(here) > 1 else ""),
                (x, y),
                svg.ACCENT,
                font_weight=700,
            )
        svg.words(labels, name, (x, y + 15 if here else y), svg.INK if is_used else svg.FAINT, font_size=12)
    for (a, b), carried in hops.items():
        svg.line(svg.add(lines, "g", data_links=" ".join(map(str, carried))), points[a], points[b], svg.ACCENT, 4)
        total, middle = (
            rate(sum(carried.values())),
            ((points[a][0] + points[b][0]) / 2, (points[a][1] + points[b][1]) / 2),
        )
        if spot := room.along(points[a], points[b], len(total), 11):
            svg.words(labels, total, spot, svg.ACCENT, font_size=11, class_="total")
        for number, kbps in carried.items() if links else ():
            whole = links[number].kbps
            _two_lines(
                labels, (f"{kbps / whole:.0%}" if whole else "", rate(kbps)), middle, svg.INK, **_when_lit(number)
            )
    return picture


def before_and_after(move: MoveDocument, inventory: InventoryDocument) -> tuple[Picture, Picture]:
    """Only of what changes."""
    old = move.before
    changed = [link for link, route in move.routes.items() if route != old.routes[link]]

    def part(side: PlacementDocument) -> NamedPlacement:
        routes = {link: side.routes[link] for link in changed}
        ends = {flow.path[end] for route in routes.values() for flow in route for end in (0, -1)}
        hosts = {node: host for node, host in side.hosts.items() if host in ends or node in move.guests}
        return NamedPlacement(hosts=hosts, routes=routes, names=move.names)

    return placement(part(old), inventory, part(move)), placement(part(move), inventory, part(old))


def _hops(placed: NamedPlacement) -> dict[tuple[str, str], Counter[int]]:
    """By the pair of hosts, what each link sends between them."""
    hops: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)
    for number, route in enumerate(placed.routes[link] for link in _link_ids(placed)):
        for flow in route:
            for a, b in pairwise(flow.path):
                hops[min(a, b), max(a, b)][number] += flow.kbps
    return hops


def _link_ids(placed: NamedPlacement) -> list[str]:
    return [link.id for link in placed.links] if isinstance(placed, AllocationDocument) else list(placed.routes)
