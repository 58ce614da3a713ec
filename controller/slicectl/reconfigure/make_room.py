"""Moves that let a refused request in. There are none unless it then fits."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from slicectl.embed.engine import embed
from slicectl.embed.settings import Settings
from slicectl.model.allocation import Allocation
from slicectl.model.plan import Move
from slicectl.model.request import Request
from slicectl.model.substrate import Resource
from slicectl.model.units import BANDWIDTH
from slicectl.model.usage import booked
from slicectl.model.verifier import verify
from slicectl.reconfigure.board import Board, Option
from slicectl.reconfigure.embed_again import rework
from slicectl.reconfigure.terms import Policy, Tenant, Testbed

_TENANTS_TRIED = 4  # for each resource that is short
_ADMISSION = 0.5  # the gain of one more slice, and so the most that its moves may cost
_WHY = "it makes room for a new slice"  # whose name is no business of this one's owner


def make_room(
    testbed: Testbed, request: Request, length: float, policy: Policy, settings: Settings
) -> tuple[list[Move], Allocation] | None:
    """Places the request as if others were out of its way, and then tries to get them out of it."""
    board = Board(testbed, policy, settings)
    for given_up in _concessions(board):
        found = embed(board.usable, request, board.load_during(0, length) - given_up, replace(settings, thorough=False))
        if isinstance(found, Allocation) and (cleared := _cleared(board, booked(request, found), length)):
            # The same moves again without the request, so that they show the loads that there will be.
            final = board.fork()
            for option in cleared:
                if (weighed := final.weigh(option.tenant, option.after)) is None:
                    return None
                final.take(replace(weighed, gain=weighed.gain + _ADMISSION / len(cleared)), _WHY)
            if not verify(board.usable, request, found, final.load_during(0, length)):
                return final.moves, found
    return None


def _concessions(board: Board) -> Iterator[Counter[Resource]]:
    """What others might give up: first the paths that are detours already, then all that can move."""
    detours: Counter[Resource] = Counter()
    everything: Counter[Resource] = Counter()
    for tenant in board.willing():
        for flow in (flow for route in tenant.allocation.routes.values() for flow in route):
            for cable in flow.cables:
                detours[cable, BANDWIDTH] += flow.kbps * (len(flow.cables) > 1)
                everything[cable, BANDWIDTH] += flow.kbps
        for node in (node for node in tenant.request.nodes if board.passage(tenant, node)):
            for resource, amount in tenant.request.reserved(node).items():
                everything[tenant.allocation.hosts[node.id], resource] += amount
    yield from filter(None, [+detours, +everything] if everything != detours else [+detours])


def _cleared(board: Board, wanted: Counter[Resource], length: float) -> list[Option] | None:
    trial, capacity = board.fork(), board.usable.capacity
    options: list[Option] = []
    trial.load.update(wanted)

    def short() -> dict[Resource, int]:
        load = trial.load_during(0, length)
        return {each: lack for each in wanted if each in capacity and (lack := load[each] - capacity[each]) > 0}

    if not _within_cap(trial, short()):
        return None
    while lacking := short():
        worst = max(lacking, key=lambda each: (lacking[each] / (capacity[each] or 1), each))
        holders = [tenant for tenant in trial.willing() if trial.held[tenant.name][worst]]
        holders.sort(key=lambda tenant: (tenant.priority, -trial.held[tenant.name][worst], tenant.name))
        option = next(filter(None, (_giving_way(trial, tenant, worst) for tenant in holders[:_TENANTS_TRIED])), None)
        if option is None or len(options) == board.policy.max_moves:
            return None
        trial.take(option, _WHY)
        options.append(option)
        if sum(each.cost for each in options) > _ADMISSION:
            return None
    return options


def _within_cap(board: Board, lacking: dict[Resource, int]) -> bool:
    """A quick look at whether few enough slices hold what is lacking."""
    left, holdings = Counter(lacking), [board.held[tenant.name] for tenant in board.willing()]
    for _ in range(min(board.policy.max_moves, len(holdings))):
        best = max(holdings, key=lambda held: sum(min(1, held[each] / lack) for each, lack in left.items()))
        holdings.remove(best)
        left -= best
    return not left


def _giving_way(board: Board, tenant: Tenant, resource: Resource) -> Option | None:
    option = rework(board, tenant) if resource[1] == BANDWIDTH else None
    if option is None and (movable := {node.id for node in tenant.request.nodes if board.passage(tenant, node)}):
        option = rework(board, tenant, movable=movable)
    eases = option and booked(tenant.request, option.after)[resource] < board.held[tenant.name][resource]
    return option if eases else None
