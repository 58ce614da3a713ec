"""Allocations, refusals and dry runs as documents."""

from collections.abc import Sequence

from slicectl.model.allocation import Allocation, Refusal
from slicectl.model.request import Link, Node, Request
from slicectl.model.snapshot import Proposal, Snapshot
from slicectl.model.substrate import Substrate
from slicectl.model.units import BANDWIDTH
from slicectl.model.usage import Usage, booked, utilisation
from slicectl.reconfigure.terms import Policy
from slicectl.replies.placements import (
    AllocationDocument,
    EffectDocument,
    FlowDocument,
    LinkDocument,
    NodeDocument,
    PlacementDocument,
    PlannedDryRun,
    RefusalDocument,
    RefusedDryRun,
)


def describe_node(node: Node) -> NodeDocument:
    return NodeDocument(id=node.id, kind=node.kind, exclusive=node.exclusive, size=dict(node.demand), host=node.host)


def describe_link(link: Link) -> LinkDocument:
    return LinkDocument(id=link.id, members=list(link.nodes), kbps=link.kbps)


def describe_placement(allocation: Allocation) -> PlacementDocument:
    routes = {
        link: [FlowDocument(path=list(flow.path), links=list(flow.cables), kbps=flow.kbps) for flow in route]
        for link, route in allocation.routes.items()
    }
    return PlacementDocument(hosts=dict(allocation.hosts), routes=routes)


def short_names(substrate: Substrate, *allocations: Allocation) -> dict[str, str]:
    """What people call each host and cable under them."""
    flows = (flow for allocation in allocations for route in allocation.routes.values() for flow in route)
    parts = {part for flow in flows for part in (*flow.path, *flow.cables)}
    return {part: substrate.name(part) for part in sorted(parts.union(*(each.hosts.values() for each in allocations)))}


def describe_allocation(
    substrate: Substrate, request: Request, allocation: Allocation, warnings: Sequence[str]
) -> AllocationDocument:
    addresses: dict[str, list[str]] = {node.id: [] for node in request.nodes}
    for member in (member for link in request.links for member in link.members):
        addresses[member.node] += member.addresses
    return AllocationDocument(
        **vars(describe_placement(allocation)),
        names=short_names(substrate, allocation),
        algorithm=allocation.algorithm,
        solver=allocation.solver,
        cost=round(allocation.cost, 9),
        gap=allocation.gap,
        share=request.share,
        nodes=list(map(describe_node, request.nodes)),
        links=list(map(describe_link, request.links)),
        addresses=addresses,
        warnings=[*warnings, *allocation.notes],
    )


def describe_refusal(refusal: Refusal, warnings: Sequence[str]) -> RefusalDocument:
    return RefusalDocument(
        state="refused",
        proven=refusal.proven,
        outlook=refusal.outlook,
        fits_from=refusal.fits_from,
        reasons=list(refusal.reasons),
        hints=list(refusal.hints),
        warnings=list(warnings),
    )


def describe_dry_run(testbed: Snapshot, proposal: Proposal, policy: Policy) -> PlannedDryRun | RefusedDryRun:
    substrate, request, outcome = testbed.inventory.substrate, proposal.request, proposal.outcome
    lease = testbed.lease._asdict() if testbed.lease else {}
    if isinstance(outcome, Refusal):
        return RefusedDryRun(name=None, **lease, **vars(describe_refusal(outcome, proposal.warnings)))
    placed = describe_allocation(substrate, request, outcome, proposal.warnings)
    effects = describe_effects(substrate, testbed.used, booked(request, outcome), policy)
    return PlannedDryRun(name=None, state="planned", utilisation=effects, **lease, **vars(placed))


def describe_effects(substrate: Substrate, others: Usage, own: Usage, policy: Policy) -> list[EffectDocument]:
    """What an allocation does to each limited resource that it books, fullest first."""
    before = utilisation(substrate, others)
    after = utilisation(substrate, {resource: amount + others.get(resource, 0) for resource, amount in own.items()})
    return [
        EffectDocument(
            id=resource[0],
            resource=resource[1],
            before=before.get(resource, 0.0),
            after=after[resource],
            threshold=policy.link_threshold if resource[1] == BANDWIDTH else policy.host_threshold,
        )
        for resource in sorted(after, key=lambda resource: (-after[resource], resource))
    ]
