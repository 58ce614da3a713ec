"""Puts a refusal together: what is short, whether waiting helps, and what else would."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slicectl.embed.explain.earliest import earliest
from slicectl.embed.explain.hints import hints
from slicectl.embed.explain.hosts import no_host, too_few_hosts
from slicectl.embed.explain.links import link_shortages
from slicectl.embed.explain.prober import Prober, fewest
from slicectl.embed.problem import NotFound, Problem
from slicectl.embed.seating import Crowd, seat
from slicectl.embed.settings import Settings
from slicectl.embed.tailoring.tailor import Defaults
from slicectl.model.allocation import Allocation, Outlook, Reason, Refusal
from slicectl.model.errors import quoted
from slicectl.model.request import Link, Request
from slicectl.model.slice import Lease
from slicectl.model.substrate import Substrate
from slicectl.model.timeline import Hold
from slicectl.model.units import BANDWIDTH, format_amount
from slicectl.model.usage import Usage

_MOST_REASONS = 10


@dataclass(frozen=True)
class Circumstances:
    substrate: Substrate
    used: Usage
    settings: Settings
    defaults: Defaults
    lease: Lease | None = None
    holds: Sequence[Hold] = ()  # of all slices, at any time


def explain(given: Circumstances, request: Request, outcome: NotFound, unbound: Request | None = None) -> Refusal:
    """`unbound` is the request as --unbind would make it, where that differs."""
    prober = Prober(given.substrate, request, given.settings)
    advice = []
    if given.settings.algorithm in ("ncm", "exact") or outcome.stretch is not None:
        refusal = _verdict(given, prober, request, outcome)
    else:  # That a baseline fails says little of the testbed.
        stronger = Prober(given.substrate, request, replace(given.settings, algorithm="ncm"))
        if isinstance(found := stronger.attempt(request, given.used), NotFound):
            refusal = _verdict(given, stronger, request, found)
        else:
            refusal = Refusal(_diagnosis(prober, request, given.used, outcome)[0], False)
            advice.append("It would fit with --algorithm ncm.")
    prober.renew()
    advice += (remedies := hints(prober, request, given.used, refusal.reasons, given.defaults, unbound))
    if refusal.fits_from:
        advice.append(f"It would fit from {refusal.fits_from:%Y-%m-%d %H:%M} UTC, when other slices have ended.")
    return replace(refusal, hints=tuple(advice), remedies=remedies)


def _verdict(given: Circumstances, prober: Prober, request: Request, outcome: NotFound) -> Refusal:
    if outcome.stretch is not None:
        limit = given.settings.max_stretch
        message = f"It would book {outcome.stretch:.2f} times its bandwidth, and the operator allows {limit:g}."
        return Refusal((Reason("policy", request.links[0].id, message),), False, outlook=Outlook.POLICY)
    when_idle = prober.attempt(request, {}) if given.used else outcome
    if isinstance(when_idle, NotFound):
        reasons, proven = _diagnosis(prober, request, {}, when_idle)
        if proven or not given.used:
            return Refusal(reasons, proven, outlook=Outlook.NEVER if proven else Outlook.NOT_FOUND)
    can_wait = isinstance(when_idle, Allocation)
    fits_from = earliest(prober, request, given.lease, given.holds) if given.lease and can_wait else None
    reasons, proven = _diagnosis(prober, request, given.used, outcome)
    return Refusal(reasons, proven, outlook=Outlook.NOT_NOW if proven else Outlook.NOT_FOUND, fits_from=fits_from)


def _diagnosis(prober: Prober, request: Request, used: Usage, outcome: NotFound) -> tuple[tuple[Reason, ...], bool]:
    """The reasons, and whether they are a proof."""
    problem = Problem(prober.substrate, request, used)
    if homeless := np.flatnonzero(~problem.eligible.any(axis=1)).tolist():
        by_subject = {(each := no_host(problem, node)).subject: each for node in homeless[::-1]}
        return _first([*by_subject.values()][::-1]), True
    if isinstance(crowd := seat(problem), Crowd):
        return (too_few_hosts(problem, crowd),), crowd.proven
    if shortages := link_shortages(problem):
        return _first(shortages), True
    prober.renew()
    sited = [node for node in request.nodes if node.site]
    if sited and prober.fits(replace(request, nodes=tuple(replace(n, site=None) for n in request.nodes)), used):
        message = f'It fits only if nodes of one site, such as "{sited[0].site}", go to different domains.'
        return (Reason("site", sited[0].id, message),), outcome.proven
    if not request.links:
        message = f"{prober.settings.algorithm} found no hosts for all the nodes at once."
        return (Reason("no_placement", request.nodes[0].id, message),), outcome.proven
    return (_conflict(prober, request, used, outcome.proven),), outcome.proven


def _first(reasons: list[Reason]) -> tuple[Reason, ...]:
    if len(reasons) <= _MOST_REASONS:
        return tuple(reasons)
    rest = [reason.subject for reason in reasons[_MOST_REASONS:]]
    return (*reasons[:_MOST_REASONS], Reason("more", rest[0], f"{len(rest)} more are short too: {quoted(rest)}."))


def _conflict(prober: Prober, request: Request, used: Usage, proven: bool) -> Reason:
    """Where no one shortage explains it: as few links as still cannot be placed together."""

    def still_fail(links: list[Link]) -> bool:
        if prober.is_spent():
            return False
        found = prober.attempt(replace(request, links=tuple(links)), used)
        return isinstance(found, NotFound) and (found.proven or not proven)

    links = fewest(sorted(request.links, key=lambda link: link.kbps or 0), still_fail)[::-1]
    asked = sum(link.kbps or 0 for link in links)
    names, rate = quoted([link.id for link in links]), format_amount(BANDWIDTH, asked)
    what = f"Link {names} needs {rate}" if len(links) == 1 else f"Links {names} need {rate} in all"
    if limit := request.path_limit():
        what += f", {'each ' if len(links) > 1 else ''}on {'one path' if limit == 1 else f'at most {limit} paths'}"
    if bounds := [link.latency_us for link in links if link.latency_us]:
        what += f", with a latency bound of {min(bounds) / 1000:g} ms"
    ends = {node for link in links for node in link.nodes}
    where = "between their hosts" if all(request.node[end].host for end in ends) else "wherever the nodes go"
    lack = f"There is not that much room {where}" if proven else f"{prober.settings.algorithm} found no such room"
    return Reason("no_route", links[0].id, f"{what}. {lack}.", BANDWIDTH, asked)
