"""The moves that lower the strain by most, net of what they cost."""

from collections import Counter
from collections.abc import Iterator

from slicectl.model.substrate import Resource
from slicectl.model.units import BANDWIDTH
from slicectl.model.usage import booked
from slicectl.reconfigure.board import Board, Option
from slicectl.reconfigure.embed_again import rework
from slicectl.reconfigure.terms import Aim, Tenant

# Tried in one run: the most promising slices, and some others, in case the first cannot be helped.
_PROMISING, _OTHERS = 18, 6
_RECOVERED = 0.5  # the most of a slice's detours that moving a guest is expected to save


def improve(board: Board) -> Board:
    if len(board.moves) >= board.policy.max_moves:
        return board
    balancing = board.policy.aim is Aim.BALANCE
    candidates = [tenant for tenant in board.willing() if balancing or board.hot_under(tenant)]
    candidates.sort(key=lambda tenant: (tenant.priority, -_promise(board, tenant), tenant.name))
    others = sorted(candidates[_PROMISING:], key=lambda tenant: board.memo(tenant.allocation))[:_OTHERS]
    options = [option for tenant in candidates[:_PROMISING] + others if (option := _best(board, tenant))]
    for first in sorted(options, key=lambda option: (option.tenant.priority, -option.net)):
        if len(board.moves) >= board.policy.max_moves:
            break
        if balancing or board.hot_under(first.tenant):
            option = board.weigh(first.tenant, first.after)  # earlier moves may have taken its room, or its point
            if option := option if option and option.net > first.net / 2 else _best(board, first.tenant):
                board.take(option, _why(board, option))
    return board


def _detours(board: Board, tenant: Tenant) -> float:
    """The bandwidth that it books beyond one cable for each link."""
    beyond = sum(f.kbps * max(0, len(f.cables) - 1) for route in tenant.allocation.routes.values() for f in route)
    return beyond / board.strain.mean_kbps * board.worth(tenant)


def _promise(board: Board, tenant: Tenant) -> float:
    held = board.held[tenant.name]
    hot = Counter({resource: held[resource] for resource in board.hot_under(tenant)})
    return _detours(board, tenant) + max(board.relief(Counter({each: hot[each]}), Counter()) for each in hot or held)


def _best(board: Board, tenant: Tenant) -> Option | None:
    options = (each for each in _options(board, tenant) if each and board.memo(each.after) not in tenant.former)
    return max((each for each in options if each.net > 0), key=lambda each: each.net, default=None)


def _options(board: Board, tenant: Tenant) -> Iterator[Option | None]:
    """Paths alone, then with guests."""
    policy, hot, detours = board.policy, board.hot_under(tenant), _detours(board, tenant)
    nodes = [node for node in tenant.request.nodes if board.passage(tenant, node)]
    everyone = {node.id for node in nodes}
    cheapest = min((board.guest_cost(tenant, node) for node in nodes), default=float("inf"))
    if detours > 2 * policy.disruption_cost:
        yield rework(board, tenant)
    if link := next((resource for resource in hot if resource[1] == BANDWIDTH), None):
        yield rework(board, tenant, cooling=link)
    marked = board.fullest_under(tenant) if policy.aim is Aim.BALANCE else hot
    if host := next((resource for resource in marked if resource[1] != BANDWIDTH), None):
        there = [node for node in nodes if tenant.allocation.hosts[node.id] == host[0]]
        for node in sorted(there, key=lambda node: -node.size.get(host[1], 0))[:1]:
            others = {each.id for each in there}
            yield rework(board, tenant, movable=others, evicted={node.id}, cooling=host if host in hot else None)
    if detours * _RECOVERED > cheapest:
        yield rework(board, tenant, movable=everyone)


def _why(board: Board, option: Option) -> str:
    tenant, name = option.tenant, board.testbed.substrate.name
    held, will_hold = board.held[tenant.name], booked(tenant.request, option.after)
    eased: list[Resource] = [each for each in board.hot_under(tenant) if will_hold[each] < held[each]]
    if not eased:
        return "it evens out the load" if board.policy.aim is Aim.BALANCE else "it shortens paths that are crowded"
    hot = eased[0]
    what = "link" if hot[1] == BANDWIDTH else f"the {hot[1]} of"
    threshold = board.strain.threshold(hot)
    return f"{what} {name(hot[0])} is {board.share(hot):.0%} booked, past the threshold of {threshold:.0%}"
