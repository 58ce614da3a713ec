"""Shortages of hosts. Each is a proof."""

from collections.abc import Iterator

import numpy as np

from slicectl.embed.layout import Mask
from slicectl.embed.problem import Problem
from slicectl.embed.seating import Crowd
from slicectl.model.allocation import Reason
from slicectl.model.errors import counted, did_you_mean, quoted, some
from slicectl.model.substrate import ANY
from slicectl.model.units import BANDWIDTH, TENANCY, described, format_amount

_LABELS = {
    "binding": "the binding",
    "kind": "kind",
    "manager": "manager",
    "exclusive": "being shared only",
    "available": "being unavailable",
    "taken": "other nodes' bindings",
    "traffic": "bandwidth",
    TENANCY: "other guests",
}


def _funnel(problem: Problem, node: int) -> Iterator[tuple[str, str, Mask, int]]:
    """Each condition in turn, with the hosts that reached it and how many of them it ruled out."""
    left = np.ones(problem.layout.size, dtype=bool)
    for code, detail, passing in problem.conditions(node):
        yield code, detail, left, int((left & ~passing).sum())
        left = left & passing


def _ruled_out(problem: Problem, node: int) -> dict[str, int]:
    return {
        detail if code in ("attribute", "capacity") else code: n for code, detail, _, n in _funnel(problem, node) if n
    }


def _tally(problem: Problem, node: int) -> str:
    counts = ", ".join(f"{n} by {_LABELS.get(key, key)}" for key, n in _ruled_out(problem, node).items())
    if not counts or problem.request.nodes[node].host:
        return ""
    return f" Of {counted(problem.layout.size, 'host')}, ruled out: {counts}."


def no_host(problem: Problem, index: int) -> Reason:
    """For a node that no host could take even alone. The condition at fault is the one that rules out the last."""
    node, ruled_out = problem.request.nodes[index], _ruled_out(problem, index)
    code, detail, left = next(step[:3] for step in _funnel(problem, index) if step[3] == step[2].sum())
    bound = problem.substrate.name(node.host) if node.host else None
    if code == "traffic":
        return _no_bandwidth(problem, index, left, bound)
    if code == "capacity" and detail != TENANCY:
        asked, free = problem.reserved[index][detail], int(problem.free[detail][left].max())
        has = f"it is bound to {bound}, which has" if bound else "a suitable host has at most"
        share = problem.request.share_of(node)
        soft = (
            f" ({share:.0%} of its {format_amount(detail, node.demand[detail])})"
            if asked != node.demand[detail]
            else ""
        )
        message = f'Node "{node.id}" needs {described(detail, asked)}{soft}; {has} {described(detail, free)} free.'
        return Reason(code, node.id, message + _tally(problem, index), detail, asked, free, ruled_out)
    wish, lack, advice = _unmet(problem, index, code, detail)
    why = f"it is bound to {bound}, which {lack}" if bound else f"every host that otherwise suits it {lack}"
    why = "the testbed has none" if code == "kind" and not bound else why
    message = f'Node "{node.id}" {wish}, but {why}.{advice}{_tally(problem, index)}'
    return Reason("exclusive" if code == "capacity" else code, node.id, message, ruled_out=ruled_out)


def _unmet(problem: Problem, index: int, code: str, detail: str) -> tuple[str, str, str]:
    node = problem.request.nodes[index]
    if code == "attribute":
        offered = {value for host in problem.substrate.hosts for value in host.offers.get(detail, ())} - {ANY}
        is_known = node.needs[detail].lower() in map(str.lower, offered)
        advice = did_you_mean(node.needs[detail], offered) or f" Hosts offer: {some(sorted(offered)) or 'none'}."
        return f'needs {detail} "{node.needs[detail]}"', "lacks it", "" if is_known else advice
    wish = "needs a whole host" if node.exclusive else "needs a host"
    return {
        "kind": (f"needs a {node.kind}", f"is not a {node.kind}", ""),
        "manager": (f"belongs to {node.manager}", "is in another domain", ""),
        "exclusive": (wish, "is only shared", ""),
        "taken": (wish + " of its own", "has another node bound to it", ""),
        "capacity": (wish, "has other guests" if node.exclusive else "is booked whole", ""),
    }.get(code, (wish, "is unavailable", ""))


def _no_bandwidth(problem: Problem, index: int, left: Mask, bound: str | None) -> Reason:
    node = problem.request.nodes[index].id
    links = [
        link
        for link, demand in zip(problem.request.links, problem.demands, strict=True)
        if index in demand.nodes and index in problem.must_leave(demand)
    ]
    asked, free = (round(amount * problem.unit) for amount in (problem.traffic[index], problem.room_around[left].max()))
    if len(links) == 1:
        need = f'Link "{links[0].id}" needs {format_amount(BANDWIDTH, asked)} between {quoted(links[0].nodes)}.'
    else:
        need = f'Links {quoted([link.id for link in links])} need {format_amount(BANDWIDTH, asked)} at "{node}".'
    has = (
        f'"{node}" is bound to {bound}, whose links have'
        if bound
        else f'The links of a host that suits "{node}" have at most'
    )
    message = f"{need} {has} {format_amount(BANDWIDTH, free)} free in all.{_tally(problem, index)}"
    return Reason(
        "traffic", links[0].id if len(links) == 1 else node, message, BANDWIDTH, asked, free, _ruled_out(problem, index)
    )


def too_few_hosts(problem: Problem, crowd: Crowd) -> Reason:
    nodes, hosts = [problem.request.nodes[node] for node in crowd.nodes], list(crowd.hosts)
    who, ruled_out = f"Nodes {quoted([node.id for node in nodes])}", _ruled_out(problem, crowd.nodes[0])
    names = some([problem.substrate.name(problem.substrate.hosts[host].id) for host in hosts])
    suit = f"{counted(len(hosts), 'suitable host')} ({names})"
    tally = _tally(problem, crowd.nodes[0])
    if not problem.may_share(*crowd.nodes[:2]):
        message = f"{who} need {len(nodes)} different hosts, and have only {suit}.{tally}"
        return Reason("too_few_hosts", nodes[0].id, message, "hosts", len(nodes), len(hosts), ruled_out)
    for name, free in problem.free.items():
        asked, has = sum(problem.reserved[node].get(name, 0) for node in crowd.nodes), free[hosts].sum()
        if asked > has and name != TENANCY:
            message = f"{who} need {described(name, asked)} in all, with {described(name, int(has))} free on {suit}."
            return Reason("capacity", nodes[0].id, message + tally, name, asked, int(has), ruled_out)
    whole = sum(node.exclusive for node in nodes)
    among = f" {whole} of them need{'s' * (whole == 1)} a whole host." if whole else ""
    return Reason(
        "too_few_hosts", nodes[0].id, f"{who} do not fit together on {suit}.{among}{tally}", ruled_out=ruled_out
    )
