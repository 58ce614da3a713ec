"""A drawn request, to and from its RSpec."""

from collections.abc import Callable
from itertools import count

from slicectl.draw.slices import request_positions
from slicectl.model import units
from slicectl.model.request import Link, Member, Node, Request, Service
from slicectl.model.substrate import Kind
from slicectl.rspec.write_request import write_request
from slicectl.web.sketches import (
    End,
    Sketch,
    amount_texts,
    as_xml,
    rate_texts,
    read_amounts,
    read_field,
    read_rates,
    require_sound,
)


def request_text(sketch: Sketch) -> str:
    require_sound(sketch)
    taken = {end.interface for wire in sketch.links for end in wire.ends}

    def member(end: End) -> Member:
        name = end.interface or next(name for number in count() if (name := f"{end.node}:if{number}") not in taken)
        taken.add(name)
        return Member(end.node, name, tuple(end.addresses), end.port, end.device, end.mac)

    nodes = (
        Node(
            each.id,
            Kind.ROUTER if each.kind == "router" else Kind.SERVER,
            read_amounts(each),
            each.needs,
            each.kind == "whole",
            each.host.strip() or None,
            each.manager,
            each.site,
            each.image,
            tuple(Service(**task.model_dump()) for task in each.services),
            blockstores=each.blockstores,
            inside=each.inside,
            holds_key=each.holds_key,
            accepts_key=each.accepts_key,
            published=each.published,
        )
        for each in sketch.nodes
    )
    links = (Link(wire.id, tuple(map(member, wire.ends)), *read_rates(wire)) for wire in sketch.links)
    share = read_field("", "share that is reserved", sketch.share, units.parse_share) or 1.0
    request = Request(
        tuple(nodes),
        tuple(links),
        share,
        sketch.split,
        sketch.max_paths,
        sketch.colocate,
        sketch.restartable,
        sketch.routing,
        sketch.parameters,
        sketch.passwords,
    )
    return as_xml(lambda: write_request(request))


def sketch_of_request(request: Request, name_of: Callable[[str], str] = str) -> Sketch:
    points, hubs = request_positions(list(request.node), [link.nodes for link in request.links])
    nodes = [
        vars(node)
        | {
            "kind": "router" if node.kind is Kind.ROUTER else "whole" if node.exclusive else "server",
            "x": points[node.id][0],
            "y": points[node.id][1],
            "amounts": amount_texts({name: amount for name, amount in node.size.items() if name not in units.COUNTED}),
            "host": name_of(node.host) if node.host else "",
            "services": list(map(vars, node.services)),
        }
        for node in request.nodes
    ]
    links = [
        {"id": link.id, "ends": list(map(vars, link.members)), "is_lan": number in hubs}
        | dict(zip("xy", hubs.get(number, (0, 0)), strict=True))
        | rate_texts(link.kbps, link.latency_us)
        for number, link in enumerate(request.links)
    ]
    return Sketch.model_validate(vars(request) | {"nodes": nodes, "links": links, "share": f"{100 * request.share:g}%"})
