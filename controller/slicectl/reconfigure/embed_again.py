"""Embeds one running slice again, with NCM and a price on every change."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from slicectl.embed.anchor import Anchor
from slicectl.embed.engine import embed
from slicectl.model.allocation import Allocation, Route
from slicectl.model.substrate import Resource
from slicectl.model.units import BANDWIDTH
from slicectl.model.usage import booked
from slicectl.reconfigure.board import Board, Option
from slicectl.reconfigure.terms import Aim, Tenant

_LINK_CHANGE = 0.002  # the least gain for which a link takes another route
_COMPUTE_PART = 0.2  # of its weight in admission: a guest does not move only for a roomier host, except to balance


def rework(
    board: Board,
    tenant: Tenant,
    *,
    movable: Collection[str] = (),
    evicted: Collection[str] = (),
    cooling: Resource | None = None,
    open_hosts: Collection[str] | None = None,
    thorough: bool = False,
) -> Option | None:
    """Only `movable` and `evicted` nodes change host.

    With `cooling`, that resource ends at its threshold or without the slice, and no other is taken past its own.
    """
    request, held = tenant.request, board.held[tenant.name]
    prices = {
        node.id: board.guest_cost(tenant, node) / board.worth(tenant) * (node.id not in evicted)
        for node in request.nodes
        if (node.id in movable or node.id in evicted) and board.passage(tenant, node)
    }
    weights = board.settings.weights
    if board.policy.aim is not Aim.BALANCE:
        weights = replace(weights, compute=weights.compute * _COMPUTE_PART)
    settings = replace(board.settings, weights=weights, thorough=thorough)
    used = _others(board, tenant, cooling)
    found = embed(
        board.usable, request, used, settings, Anchor(tenant.allocation.hosts, prices, held, evicted, open_hosts)
    )
    return (
        board.weigh(tenant, _with_fewest_changes(board, tenant, found, used)) if isinstance(found, Allocation) else None
    )


def _others(board: Board, tenant: Tenant, cooling: Resource | None) -> Counter[Resource]:
    """What the embedder sees as booked."""
    used, held = board.load_around(tenant), board.held[tenant.name]
    used.subtract(held)
    if cooling:
        capacity = board.testbed.substrate.capacity
        for resource, allowed in board.strain.allowed.items():
            kept = 0 if resource == cooling else held.get(resource, 0)
            used[resource] = capacity[resource] - max(allowed - used[resource], kept)
    return used


def _carried(route: Route) -> Counter[Resource]:
    amounts: Counter[Resource] = Counter()
    for flow in route:
        for cable in flow.cables:
            amounts[cable, BANDWIDTH] += flow.kbps
    return amounts


def _with_fewest_changes(board: Board, tenant: Tenant, found: Allocation, used: Counter[Resource]) -> Allocation:
    """Gives each link its old route back, where that fits and the new one is hardly better."""
    old, routes, held = tenant.allocation, dict(found.routes), board.held[tenant.name]
    will_hold, capacity = booked(tenant.request, found), board.usable.capacity
    for link in tenant.request.links:
        before = old.routes[link.id]
        parts = (part for flow in before for part in (*flow.path, *flow.cables))
        if before == routes[link.id] or any(old.hosts[node] != found.hosts[node] for node in link.nodes):
            continue
        restored = will_hold - _carried(routes[link.id]) + _carried(before)
        fits = all(used[each] + restored[each] <= capacity[each] for each in _carried(before) if each in capacity)
        loss = board.relief(held, will_hold) - board.relief(held, restored)
        if fits and loss < _LINK_CHANGE and board.testbed.out.keys().isdisjoint(parts):
            routes[link.id], will_hold = before, restored
    return replace(found, routes=routes)
