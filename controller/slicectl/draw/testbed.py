"""The map of the substrate, by utilisation. Each colour comes with a level, a width or a mark."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from slicectl.draw import svg
from slicectl.draw.labels import Room, neighbours
from slicectl.draw.layout import ROOMY, Point, arrange
from slicectl.draw.svg import Picture
from slicectl.model.errors import counted
from slicectl.replies.testbed import CableDocument, HostDocument, InventoryDocument
from slicectl.replies.wording import amounts, load, rate
from slicectl.rspec.document import Element

MOST_HOSTS = 5000
_HUBS_NAMED = 12


def host_share(host: HostDocument) -> float:
    """Of its fullest resource."""
    shares = (host.booked.get(name, 0) / limit for name, limit in host.capacity.items() if limit)
    return 1.0 if host.booked_whole else max(shares, default=0.0)


def link_share(link: CableDocument) -> float:
    return link.booked / link.kbps if link.kbps else 0.0


def positions(hosts: Collection[HostDocument], links: Iterable[CableDocument]) -> dict[str, Point]:
    places = {host.id: (host.location[0], host.location[1]) if host.location else None for host in hosts}
    return arrange(places, ((link.members[0], link.members[1]) for link in links))


def by_ends(links: Iterable[CableDocument]) -> dict[tuple[str, ...], list[CableDocument]]:
    """Parallel cables share one line."""
    found = defaultdict(list)
    for link in links:
        found[tuple(sorted(link.members))].append(link)
    return found


def _colour(share: float, threshold: float) -> str:
    return svg.ALARM if share > threshold else svg.WARM if share > 0.6 * threshold else svg.ACCENT


def testbed_map(inventory: InventoryDocument, host_threshold: float, link_threshold: float) -> Picture:
    hosts, links = inventory.hosts, inventory.links
    points, is_dense = positions(hosts, links), len(hosts) > ROOMY
    about = (
        f"Map of {counted(len(hosts), 'host')} and {counted(len(links), 'link')}. The table after it lists the fullest."
    )
    picture, scene = svg.canvas(points.values(), about)
    lines, boxes, labels = (svg.add(scene, "g") for _ in range(3))
    pairs, room = by_ends(links), Room(points.values())
    around = neighbours(points, pairs)
    crowded = sorted(around, key=lambda host: -len(around[host]))[:_HUBS_NAMED]
    hubs = {host for host in crowded if len(around[host]) > 4 * len(pairs) / len(hosts) + 8}
    for host in hosts:
        point = points[host.id]
        _host(boxes, point, host, host_threshold)
        if is_dense:
            size, kind = (max(13, picture.width // 70), "") if host.id in hubs else (11, "detail")
            name = svg.clipped(host.name, 9 if kind else 24)
            svg.words(labels, name, (point[0], point[1] + 15 + size), font_size=size, class_=kind, font_weight=600)
        else:
            _name(labels, room, point, around[host.id], host, host_threshold)
    for (a, b), cables in sorted(pairs.items(), key=lambda pair: -max(map(link_share, pair[1]))):
        text, colour = _cables(lines, points[a], points[b], cables, link_threshold, is_dense)
        if text and is_dense and text[0] in "▲o":
            middle = ((points[a][0] + points[b][0]) / 2, (points[a][1] + points[b][1]) / 2 + 4)
            svg.words(labels, text, middle, colour, font_size=12, font_weight=700, class_="detail")
        elif text and not is_dense and (spot := room.along(points[a], points[b], len(text), 12)):
            svg.words(labels, text, spot, colour, font_size=12, font_weight=700)
    lines[:] = list(reversed(lines))  # the fullest on top
    return picture


def _marked(share: float, threshold: float) -> str:
    return f"{'▲' if share > threshold else ''}{share:.0%}" if share else ""


def _trouble(host: HostDocument) -> str:
    return str(host.out_of_service or ("unavailable" if not host.available else ""))


def _cables(
    lines: Element, a: Point, b: Point, cables: list[CableDocument], threshold: float, is_dense: bool
) -> tuple[str, str]:
    """Returns its label, and the label's colour."""
    share, is_out = max(map(link_share, cables)), any(cable.out_of_service for cable in cables)
    colour = svg.INK if is_out else _colour(share, threshold) if share else svg.LINE
    is_quiet = is_dense and not is_out and share <= threshold
    width, opacity = (1 + 2 * share, 0.6) if is_quiet else (1.5 + 5 * share, None)
    drawn = svg.line(lines, a, b, colour, round(width, 1), stroke_dasharray=("6 5" if is_out else ""), opacity=opacity)
    told = (f"{c.name}: {rate(c.booked)} of {rate(c.kbps, 'no limit')} {c.out_of_service or ''}" for c in cables)
    svg.add(drawn, "title", "\n".join(map(str.strip, told)))
    return "out" if is_out else _marked(share, threshold), colour


def _host(boxes: Element, point: Point, host: HostDocument, threshold: float) -> None:
    share, trouble = host_share(host), _trouble(host)
    about = [host.name, amounts(host.capacity), load(host), trouble]
    group, is_hot = svg.at(boxes, point, "\n".join(filter(None, about)), class_="host"), share > threshold
    outline = svg.LINE if not host.available else svg.ALARM if is_hot else svg.FAINT
    svg.shape(
        group, host.kind, stroke=outline, stroke_width=3 if is_hot else 1.5, stroke_dasharray=("4 3" if trouble else "")
    )
    if host.kind != "switch" and host.available:
        half = 12 if host.kind == "server" else 10
        if level := round(2 * half * min(1, share), 1):
            box = {"x": -half, "y": round(half - level, 1), "width": 2 * half, "height": level}
            svg.add(group, "rect", fill=_colour(share, threshold), **box)
        tick = half - 2 * half * threshold
        svg.line(group, (-half, tick), (half, tick), svg.PAPER if is_hot else svg.LINE, 1)
    if host.out_of_service:
        svg.add(group, "path", d="M-10-10L10 10M10-10L-10 10", stroke=svg.INK, stroke_width=3)


def _name(labels: Element, room: Room, point: Point, around: list[Point], host: HostDocument, threshold: float) -> None:
    name, share = svg.clipped(host.name), host_share(host)
    note = _trouble(host) or _marked(share, threshold)
    x, y = room.beside(point, around, len(name), 14, 1 + bool(note))
    svg.words(labels, name, (x, y))
    if note:
        colour = svg.INK if _trouble(host) else _colour(share, threshold)
        svg.words(labels, note, (x, y + 15), colour, font_size=12, font_weight=700)
