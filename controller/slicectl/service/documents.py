"""The JSON that commands print and the API returns. Fields may be added here, but never removed or renamed."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from slicectl.model.allocation import Allocation, Outcome, Refusal
from slicectl.model.inventory import Inventory
from slicectl.model.plan import Move, Plan, Trouble
from slicectl.model.request import Link, Node, Request
from slicectl.model.salvage import Salvage
from slicectl.model.slice import RUNNING, Event, Slice
from slicectl.model.substrate import Substrate
from slicectl.model.units import BANDWIDTH, TENANCY, WHOLE_HOST, format_moment
from slicectl.model.usage import Usage, booked, utilisation
from slicectl.model.user import Token, User
from slicectl.reconfigure.terms import Policy
from slicectl.rspec.reading import Advertisement, RequestReading
from slicectl.service.logins import entrances

if TYPE_CHECKING:
    from slicectl.service.planning import Proposal, Snapshot

Document = dict[str, Any]


def instant(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def placement(allocation: Allocation) -> Document:
    routes = {
        link: [{"path": list(flow.path), "links": list(flow.cables), "kbps": flow.kbps} for flow in route]
        for link, route in allocation.routes.items()
    }
    return {"hosts": dict(allocation.hosts), "routes": routes}


def names(substrate: Substrate, *allocations: Allocation) -> dict[str, str]:
    """What people call each host and cable under them."""
    flows = (flow for allocation in allocations for route in allocation.routes.values() for flow in route)
    parts = {part for flow in flows for part in (*flow.path, *flow.cables)}
    return {part: substrate.name(part) for part in sorted(parts.union(*(each.hosts.values() for each in allocations)))}


def outcome(substrate: Substrate, request: Request, result: Outcome, warnings: tuple[str, ...]) -> Document:
    if isinstance(result, Refusal):
        reasons = [asdict(reason) for reason in result.reasons]
        return {
            "proven": result.proven,
            "outlook": result.outlook.value,
            "fits_from": result.fits_from and instant(result.fits_from),
            "reasons": reasons,
            "hints": list(result.hints),
            "warnings": list(warnings),
        }
    addresses: dict[str, list[str]] = {node.id: [] for node in request.nodes}
    for member in (member for link in request.links for member in link.members):
        addresses[member.node] += member.addresses
    return {
        "algorithm": result.algorithm,
        "solver": result.solver,
        "cost": round(result.cost, 9),
        "gap": result.gap,
        "share": request.share,
        "nodes": list(map(_node, request.nodes)),
        "links": list(map(_link, request.links)),
        **placement(result),
        "names": names(substrate, result),
        "addresses": addresses,
        "warnings": [*warnings, *result.notes],
    }


def _node(node: Node) -> Document:
    return {
        "id": node.id,
        "kind": node.kind.value,
        "exclusive": node.exclusive,
        "size": dict(node.size),
        "host": node.host,
    }


def _link(link: Link) -> Document:
    return {"id": link.id, "members": list(link.nodes), "kbps": link.kbps}


def of_plan(testbed: "Snapshot", proposal: "Proposal", policy: Policy) -> Document:
    substrate, request, result = testbed.inventory.substrate, proposal.request, proposal.outcome
    document = {"name": None, "state": "refused", **outcome(substrate, request, result, proposal.warnings)}
    if testbed.lease:
        document |= {"starts": instant(testbed.lease.starts), "ends": instant(testbed.lease.ends)}
    if isinstance(result, Allocation):
        document |= {
            "state": "planned",
            "utilisation": effect(substrate, testbed.used, booked(request, result), policy),
        }
    return document


def _guests(slice_: Slice, inventory: Inventory) -> Document:
    logins = entrances(slice_, inventory)
    return {
        node.id: {
            "kind": "vm" if node.vm else "container",
            "stopped": node.id in slice_.stopped,
            "login": asdict(logins[node.id]) if node.id in logins else None,
            "services": [
                {"action": service.action, "what": service.what, **asdict(report)}
                for service, report in zip(node.services, slice_.reports_of(node), strict=True)
            ],
        }
        for node in slice_.request.nodes
    }


def of_slice(slice_: Slice, inventory: Inventory) -> Document:
    result, warnings = slice_.allocation or slice_.refusal, slice_.warnings + slice_.host_warnings
    if slice_.state in RUNNING and slice_.warned_of == slice_.ends:
        warnings += (f"Its lease ends at {format_moment(slice_.ends)}. Unless it is renewed, its guests then stop.",)
    return {
        "name": slice_.name,
        "state": slice_.state.value,
        "reason": slice_.reason or "it is being moved" * bool(slice_.leaving),
        "owner": slice_.owner or None,
        "starts": instant(slice_.starts),
        "ends": instant(slice_.ends),
        "pinned": slice_.pinned,
        "priority": slice_.priority,
        **(outcome(inventory.substrate, slice_.request, result, warnings) if result else {}),
        **({"guests": _guests(slice_, inventory)} if slice_.allocation else {}),
    }


def effect(substrate: Substrate, others: Usage, own: Usage, policy: Policy) -> list[Document]:
    """What an allocation does to each limited resource that it books, fullest first."""
    before = utilisation(substrate, others)
    after = utilisation(substrate, {resource: amount + others.get(resource, 0) for resource, amount in own.items()})
    return [
        {
            "id": resource[0],
            "resource": resource[1],
            "before": before.get(resource, 0.0),
            "after": after[resource],
            "threshold": policy.link_threshold if resource[1] == BANDWIDTH else policy.host_threshold,
        }
        for resource in sorted(after, key=lambda resource: (-after[resource], resource))
    ]


def shifts(substrate: Substrate, move: Move) -> list[Document]:
    """What a move does to each limited resource, fullest first."""
    found: list[Document] = [
        {
            "id": shift.component,
            "resource": shift.resource,
            "before": shift.before / limit,
            "after": shift.after / limit,
        }
        for shift in move.shifts
        if (limit := substrate.capacity.get((shift.component, shift.resource)))
    ]
    return sorted(found, key=lambda each: -max(each["before"], each["after"]))


def of_move(substrate: Substrate, move: Move, is_made: bool) -> Document:
    return {
        "slice": move.slice,
        "why": move.why,
        "made": is_made,
        **placement(move.after),
        "from": placement(move.before),
        "names": names(substrate, move.before, move.after),
        "guests": dict(move.guests),
        "solver": move.after.solver,
        "gain": round(move.gain, 6),
        "cost": round(move.cost, 6),
        "utilisation": shifts(substrate, move),
    }


def of_reconfiguration(substrate: Substrate, plan: Plan) -> Document:
    results = zip_longest(plan.moves, plan.results)
    return {
        "number": plan.number or None,
        "time": instant(plan.time),
        "trigger": plan.trigger,
        "state": plan.state.value,
        "reason": plan.reason,
        "moves": [of_move(substrate, move, failure == "") for move, failure in results if not failure],
        "failed": list(filter(None, plan.results)),
        "stuck": dict(plan.stuck),
    }


def of_event(event: Event) -> Document:
    return asdict(event) | {"time": instant(event.time)}


def of_salvage(entry: Salvage) -> Document:
    return {
        "number": entry.number,
        "slice": entry.slice,
        "node": entry.node,
        "owner": entry.owner or None,
        "kind": "vm" if entry.vm else "container",
        "host": entry.host,
        "mib": entry.mib,
        "since": instant(entry.since),
        "until": instant(entry.until),
    }


def of_user(user: User, tokens: Sequence[Token]) -> Document:
    listed = [{"number": token.number, "created": instant(token.created)} for token in tokens]
    return {"name": user.name, "role": user.role.value, "keys": list(user.keys), "tokens": listed}


def of_inventory(inventory: Inventory, used: Usage, out: Mapping[str, Trouble]) -> Document:
    managed = inventory.access.hosts if inventory.access else {}
    domain_of = {host: domain.name for domain in inventory.domains for host in domain.substrate.host}
    taken: dict[str, dict[str, int]] = {}
    for (component, name), amount in used.items():
        if name not in (BANDWIDTH, TENANCY):
            taken.setdefault(component, {})[name] = amount
    hosts = [
        {
            "id": host.id,
            "name": inventory.substrate.name(host.id),
            "domain": domain_of.get(host.id),
            "kind": host.kind.value,
            "available": host.available,
            "out_of_service": out.get(host.id),
            "managed": host.id in managed,
            "location": host.location and list(host.location),
            "capacity": dict(host.capacity),
            "booked": taken.get(host.id, {}),
            "booked_whole": used.get((host.id, TENANCY), 0) >= WHOLE_HOST,
        }
        for host in inventory.substrate.hosts
    ]
    links = [
        {
            "id": cable.id,
            "name": inventory.substrate.name(cable.id),
            "members": list(cable.ends),
            "kbps": cable.kbps,
            "booked": used.get((cable.id, BANDWIDTH), 0),
            "out_of_service": out.get(cable.id),
        }
        for cable in inventory.substrate.cables
    ]
    return {"domains": [domain.name for domain in inventory.domains], "hosts": hosts, "links": links}


def of_reading(reading: Advertisement | RequestReading) -> Document:
    nodes: list[Document]
    if isinstance(reading, Advertisement):
        kind, faults = "advertisement", []
        nodes = [
            {
                "id": host.id,
                "kind": host.kind.value,
                "available": host.available,
                "capacity": dict(host.capacity),
                "implied": host.id in reading.implied,
            }
            for host in reading.substrate.hosts
        ]
        links = [
            {"id": cable.id, "members": list(cable.ends), "kbps": cable.kbps, "implied": cable.id in reading.implied}
            for cable in reading.substrate.cables
        ]
    else:
        kind, faults = reading.kind, list(reading.faults)
        nodes, links = list(map(_node, reading.request.nodes)), list(map(_link, reading.request.links))
    ignored = [asdict(each) for each in reading.ignored]
    return {
        "kind": kind,
        "nodes": nodes,
        "links": links,
        "ignored": ignored,
        "warnings": [*reading.warnings, *faults],
    }
