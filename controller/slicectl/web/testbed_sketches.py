"""A drawn testbed, to and from its advertisement."""

from datetime import datetime
from itertools import count

from slicectl.draw.layout import arrange
from slicectl.model.substrate import SLIVER_TYPE, Cable, Host, Kind, Substrate, position, short_name, urn
from slicectl.rspec.write_advertisement import write_advertisement
from slicectl.web.sketches import (
    End,
    Flaw,
    Sketch,
    Vertex,
    Wire,
    amount_texts,
    as_xml,
    rate_texts,
    read_amounts,
    read_rates,
    require_sound,
)


def advertisement_text(sketch: Sketch, now: datetime) -> str:
    require_sound(sketch)
    domain, is_same_domain = sketch.domain.strip(), sketch.domain.strip() == sketch.first_domain

    def id_of(part: Vertex | Wire, kind: str) -> str:
        if is_same_domain and part.origin and part.origin[0] == part.id:
            return part.origin[1]
        for name in (name for name in (domain, part.id) if "+" in name or len(name.split()) != 1):
            raise Flaw(name, f'"{name}" cannot be part of a URN, which takes no space and no plus.')
        return urn(domain, kind, part.id)

    hosts = {
        each.id: _host(each, id_of(each, "node"), each.manager if is_same_domain else None) for each in sketch.nodes
    }
    unchanged = {each.id for each in sketch.nodes if each.origin and each.origin[1] == hosts[each.id].id}
    taken = {end.port for wire in sketch.links for end in wire.ends if end.node in unchanged}

    def port(end: End) -> str:
        if end.port and end.node in unchanged:
            return end.port
        names = (urn(domain, "interface", f"{short_name(hosts[end.node].id)}:eth{number}") for number in count(1))
        taken.add(name := next(name for name in names if name not in taken))
        return name

    def cable(wire: Wire) -> Cable:
        (kbps, latency), a, b = read_rates(wire), wire.ends[0], wire.ends[-1]
        return Cable(id_of(wire, "link"), (hosts[a.node].id, hosts[b.node].id), kbps, (port(a), port(b)), latency)

    substrate = Substrate(tuple(hosts.values()), tuple(map(cable, sketch.links)))
    return as_xml(lambda: write_advertisement(substrate, {}, now))


def _host(vertex: Vertex, id_: str, manager: str | None) -> Host:
    place = position(*vertex.position.split(",")) if vertex.position.count(",") == 1 else None
    if vertex.position.strip() and not place:
        raise Flaw(vertex.id, f"The position of {vertex.id} should be a latitude and a longitude, as in 37.98, 23.73.")
    kind = Kind.SERVER if vertex.kind == "whole" else Kind(vertex.kind)
    offers = vertex.offers or ({SLIVER_TYPE: ("router",)} if kind is Kind.ROUTER and not vertex.origin else {})
    return Host(id_, kind, read_amounts(vertex), offers, vertex.available, vertex.whole, manager or "", place)


def sketch_of_substrate(substrate: Substrate) -> Sketch:
    points = arrange({host.id: host.location for host in substrate.hosts}, (cable.ends for cable in substrate.cables))
    name = substrate.name
    nodes = [
        vars(host)
        | {"id": name(host.id), "origin": (name(host.id), host.id), "amounts": amount_texts(host.capacity)}
        | {"kind": host.kind.value, "position": ", ".join(map(str, host.location or ()))}
        | dict(zip("xy", points[host.id], strict=True))
        for host in substrate.hosts
    ]
    links = [
        {"id": name(cable.id), "origin": (name(cable.id), cable.id)}
        | {"ends": [{"node": name(end), "port": port} for end, port in zip(cable.ends, cable.ports, strict=True)]}
        | rate_texts(cable.kbps, cable.latency_us)
        for cable in substrate.cables
    ]
    domain = next((host.domain for host in substrate.hosts if host.domain), Sketch().domain)
    return Sketch.model_validate({"nodes": nodes, "links": links, "domain": domain, "first_domain": domain})
