"""The smallest changes that make a request fit. Each is offered only after it has been embedded and verified."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from math import floor, log10

import numpy as np

from slicectl.embed.explain.prober import Prober, fewest
from slicectl.embed.problem import Problem
from slicectl.embed.tailoring.tailor import Defaults
from slicectl.model.allocation import Reason
from slicectl.model.errors import quoted, some
from slicectl.model.request import SOFT_SHARE, Node, Request
from slicectl.model.substrate import SLIVER_TYPE, Kind
from slicectl.model.units import BANDWIDTH, COUNTED, ROUTERS, VMS, described, format_amount
from slicectl.model.usage import Usage

_BINDINGS_TRIED_ALONE = 4
_CLOSE_ENOUGH = 1.05


@dataclass(frozen=True)
class Easing:
    words: str  # that follow "It would fit"
    apply: Callable[[Request], Request]


def hints(
    prober: Prober,
    request: Request,
    used: Usage,
    reasons: Sequence[Reason],
    defaults: Defaults,
    unbound: Request | None,
) -> dict[str, Request]:
    """Each with the request so changed. `unbound` is what --unbind would make of it, where that differs."""

    def eased(easings: Sequence[Easing]) -> Request:
        return reduce(lambda asked, easing: easing.apply(asked), easings, request)

    def fits(easings: Sequence[Easing]) -> bool:
        return prober.fits(eased(easings), used)

    options = [
        *_of_request(request),
        *_of_nodes(request, defaults),
        *_smaller(Problem(prober.substrate, request, used)),
    ]
    found = [[easing] for easing in options if fits([easing])]
    if unbound:
        options.insert(0, unbinding := Easing("with --unbind", lambda _: unbound))
        found += [[unbinding]] if fits([unbinding]) else []
    prober.renew()
    if narrower := _less_bandwidth(request, reasons, lambda easing: fits([easing])):
        found.insert(0, [narrower])
    if not found:
        prober.renew()
        found = _together(request, reasons, options, fits)
    return {f"It would fit {' and '.join(easing.words for easing in easings)}.": eased(easings) for easings in found}


def _together(
    request: Request, reasons: Sequence[Reason], options: list[Easing], fits: Callable[[Sequence[Easing]], bool]
) -> list[list[Easing]]:
    if len(options) > 1 and fits(options):
        return [fewest(options, fits)]
    least = _capped(request, 1)
    if not options or not request.links or not fits([*options, least]):
        return []
    needed = fewest(options, lambda chosen: fits([*chosen, least]))
    return [[*needed, _less_bandwidth(request, reasons, lambda easing: fits([*needed, easing])) or least]]


def _of_request(request: Request) -> Iterator[Easing]:
    if request.share > SOFT_SHARE and any(node.size.keys() - COUNTED for node in request.nodes):
        yield Easing(f'with soft QoS (qos="soft", {SOFT_SHARE:.0%} reserved)', partial(replace, share=SOFT_SHARE))
    if request.links and request.path_limit():
        changes = (['split="true"'] if not request.split else []) + (["no max_paths"] if request.max_paths else [])
        words = f"if links may be split {'freely ' * request.split}({', '.join(changes)})"
        yield Easing(words, partial(replace, split=True, max_paths=None))
    if not request.colocate and len(request.nodes) > 1:
        yield Easing("if nodes may share hosts (--colocate)", partial(replace, colocate=True))
    if bounded := [link.id for link in request.links if link.latency_us]:
        yield Easing(
            f"without the latency bound of {quoted(bounded)}",
            lambda asked: replace(asked, links=tuple(replace(link, latency_us=None) for link in asked.links)),
        )
    if any(member.port for link in request.links for member in link.members):
        yield Easing("without its bound interfaces", lambda asked: _without_ports(asked, set(asked.node)))


def _without_ports(request: Request, nodes: set[str]) -> Request:
    links = (
        replace(link, members=tuple(replace(m, port=None) if m.node in nodes else m for m in link.members))
        for link in request.links
    )
    return replace(request, links=tuple(links))


def _changing(words: str, nodes: Sequence[Node], change: Callable[[Node], Node]) -> Easing:
    ids = [node.id for node in nodes]

    def apply(request: Request) -> Request:
        changed = replace(request, nodes=tuple(change(node) if node.id in ids else node for node in request.nodes))
        return _without_ports(changed, {node.id for node in changed.nodes if not node.host})

    return Easing(f"{words} {quoted(ids)}", apply)


def _without_need(name: str, node: Node) -> Node:
    return replace(node, needs={key: value for key, value in node.needs.items() if key != name})


def _of_nodes(request: Request, defaults: Defaults) -> Iterator[Easing]:
    bound = [node for node in request.nodes if node.host]
    for nodes in [[node] for node in bound] if len(bound) <= _BINDINGS_TRIED_ALONE else [bound]:
        yield _changing("without the binding of", nodes, partial(replace, host=None))
    for name in dict.fromkeys(name for node in request.nodes for name in node.needs):
        nodes = [node for node in request.nodes if name in node.needs]
        yield _changing(f"without the {name} of", nodes, partial(_without_need, name))
    if whole := [node for node in request.nodes if node.exclusive]:
        yield _changing("with a VM in place of a whole host for", whole, partial(_as_vm, defaults))
    if routers := [node for node in request.nodes if node.kind is Kind.ROUTER]:
        yield _changing("with a VM in place of a router for", routers, partial(_as_vm, defaults))


def _smaller(problem: Problem) -> Iterator[Easing]:
    """Cuts each node that no host could take down to the host that comes nearest."""
    request, cuts = problem.request, defaultdict(list)
    for index in np.flatnonzero(~problem.eligible.any(axis=1)).tolist():
        node = request.nodes[index]
        sizes = [name for name in node.size if name in problem.free and name not in COUNTED and node.size[name]]
        others = [
            passing for code, name, passing in problem.conditions(index) if code != "capacity" or name not in sizes
        ]
        if sizes and (hosts := np.flatnonzero(np.all(others, axis=0))).size:
            shares = [np.minimum(1, problem.free[name][hosts] / problem.reserved[index][name]) for name in sizes]
            nearest = hosts[np.prod(shares, axis=0).argmax()]
            most = {name: problem.free[name][nearest] / request.share_of(node) for name in sizes}
            cuts[tuple((name, floor(most[name])) for name in sizes if most[name] < node.size[name])].append(node)
    for cut, nodes in cuts.items():
        if cut and all(amount for _, amount in cut):
            yield _changing(f"with {some(described(*each) for each in cut)} for", nodes, partial(_resized, dict(cut)))


def _as_vm(defaults: Defaults, node: Node) -> Node:
    size = {name: amount for name, amount in node.size.items() if name != ROUTERS} | {VMS: 1}
    return defaults.sized(replace(_without_need(SLIVER_TYPE, node), kind=Kind.SERVER, exclusive=False, size=size))


def _resized(size: dict[str, int], node: Node) -> Node:
    return replace(node, size={**node.size, **size})


def _capped(request: Request, kbps: int) -> Easing:
    def apply(asked: Request) -> Request:
        return replace(asked, links=tuple(replace(link, kbps=min(link.kbps or 0, kbps)) for link in asked.links))

    wide = [link.id for link in request.links if (link.kbps or 0) > kbps]
    return Easing(f"with {format_amount(BANDWIDTH, kbps)} on {'each of ' * (len(wide) > 1)}{quoted(wide)}", apply)


def _less_bandwidth(request: Request, reasons: Sequence[Reason], fits: Callable[[Easing], bool]) -> Easing | None:
    """The highest cap on its links that fits, to two digits or so."""
    low, high = 1, max((link.kbps or 0 for link in request.links), default=0)
    limits = [each.free for each in reasons if each.resource == BANDWIDTH and each.free and each.asked == high]
    if limits and fits(exact := _capped(request, min(limits))):
        return exact
    if high <= low or not fits(_capped(request, low)):
        return None
    while high > low * _CLOSE_ENOUGH:
        middle = (low * high) ** 0.5 if high < 16 * low else high / 4
        if not low < (middle := int(round(middle, min(0, 1 - floor(log10(middle)))))) < high:
            break
        low, high = (middle, high) if fits(_capped(request, middle)) else (low, middle)
    return _capped(request, low)
