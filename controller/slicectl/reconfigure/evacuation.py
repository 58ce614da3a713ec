"""Emptying hosts and links: those that are out of service, and hosts that consolidation can free."""

from collections import defaultdict
from dataclasses import replace
from itertools import product

from slicectl.model.errors import some
from slicectl.model.plan import Trouble
from slicectl.model.units import TENANCY
from slicectl.reconfigure.board import Board, Option
from slicectl.reconfigure.embed_again import rework
from slicectl.reconfigure.terms import Tenant

_FREE_HOST = 2.0  # the gain of one
_HOSTS_TRIED = 20  # in one run, the emptiest first


def evacuate(board: Board) -> dict[str, str]:
    """Returns why each slice that stays does so. Those of highest priority have the first choice of room."""
    stuck, name = {}, board.testbed.substrate.name
    for tenant in sorted(board.waiting.values(), key=lambda tenant: (-tenant.priority, tenant.name)):
        if not (parts := board.stranded_on(tenant)):
            continue
        if isinstance(found := _way_out(board, tenant), str):
            stuck[tenant.name] = found
        else:
            board.take(found, some(f"{name(part)} is {board.testbed.out[part]}" for part in parts))
    return stuck


def may_be_running(node: str, host: str) -> str:
    return f'node "{node}" may still be running on {host}. If that is off, run `slicectl drain {host} --dead`'


def _way_out(board: Board, tenant: Tenant) -> Option | str:
    if tenant.pinned or tenant.obstacle:
        return tenant.obstacle or "it is pinned"
    request, hosts, name = tenant.request, tenant.allocation.hosts, board.testbed.substrate.name
    leaving = [node for node in request.nodes if hosts[node.id] in board.testbed.out]
    for node in (node for node in leaving if not board.passage(tenant, node)):
        host = name(hosts[node.id])
        if node.host:
            return f'node "{node.id}" is bound to {host}'
        assert board.testbed.out[hosts[node.id]] is Trouble.DOWN
        return may_be_running(node.id, host)
    evicted = {node.id for node in leaving}
    others = {node.id for node in request.nodes if board.passage(tenant, node)} - evicted
    untried = [board.usable.host.keys() - set(tenant.shunned)] if tenant.shunned else []
    for open_hosts, movable in product([*untried, None], [set(), others] if others else [others]):
        if option := rework(board, tenant, movable=movable, evicted=evicted, open_hosts=open_hosts, thorough=True):
            return option
    return "no room was found for it elsewhere"


def consolidate(board: Board) -> Board:
    """A host is emptied whole or not at all, into hosts that stay in use, so each run has fewer in use."""
    guests: dict[str, set[str]] = defaultdict(set)
    for tenant in (each for each in board.waiting.values() if not each.starts_in):
        for host in tenant.allocation.hosts.values():
            guests[host].add(tenant.name)
    fullest: dict[str, float] = defaultdict(float)
    for resource in board.strain.allowed.keys() & board.load.keys():
        fullest[resource[0]] = max(fullest[resource[0]], board.share(resource))
    for host in sorted(guests, key=lambda host: (fullest[host], len(guests[host]), host))[:_HOSTS_TRIED]:
        if len(board.moves) + len(guests[host]) <= board.policy.max_moves:
            board = _freed(board, host, sorted(guests[host])) or board
    return board


def _freed(board: Board, host: str, names: list[str]) -> Board | None:
    willing = {tenant.name: tenant for tenant in board.willing()}
    if not willing.keys() >= set(names):
        return None
    trial, net, name = board.fork(), 0.0, board.testbed.substrate.name(host)
    in_use = {component for (component, what), amount in board.load.items() if what == TENANCY and amount} - {host}
    gain = _FREE_HOST * max(board.worth(willing[each]) for each in names) / len(names)
    for tenant in map(willing.__getitem__, names):
        evicted = {node for node, place in tenant.allocation.hosts.items() if place == host}
        option = rework(trial, tenant, evicted=evicted, cooling=(host, TENANCY), open_hosts=in_use)
        if option is None:
            return None
        trial.take(option := replace(option, gain=option.gain + gain), f"it frees {name}")
        net += option.net
    return trial if net > 0 and not trial.load[host, TENANCY] else None
