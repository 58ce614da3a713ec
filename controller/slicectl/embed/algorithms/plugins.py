"""Researchers' own algorithms, found by entry point. Whatever one returns is verified before it is used."""

import traceback
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property
from importlib.metadata import EntryPoint, entry_points
from types import MappingProxyType

from slicectl.embed.algorithms.two_stage import by_shortest_paths
from slicectl.embed.problem import NotFound, Problem, Solution
from slicectl.model.allocation import Allocation
from slicectl.model.errors import Failure
from slicectl.model.usage import Usage
from slicectl.model.verifier import verify

GROUP = "slicectl.algorithms"


class Situation:
    """What an algorithm is given."""

    def __init__(self, problem: Problem, used: Usage, seed: int) -> None:
        self.substrate, self.request, self.seed = problem.substrate, problem.request, seed
        self._problem, self._used = problem, used

    @cached_property
    def free(self) -> Usage:
        """By the id of a host or link and the name of a resource. One that is not there has no limit."""
        limits = self.substrate.capacity.items()
        return MappingProxyType({each: max(0, limit - self._used.get(each, 0)) for each, limit in limits})

    def hosts_for(self, node: str) -> list[str]:
        """Those that could take this node, were it the only one."""
        suits = self._problem.eligible[list(self.request.node).index(node)]
        return [host.id for host, fits in zip(self.substrate.hosts, suits, strict=True) if fits]


@cache
def installed() -> Mapping[str, EntryPoint]:
    return {entry.name.lower(): entry for entry in entry_points(group=GROUP)}


def origin_of(name: str) -> str | None:
    """The package that brings it."""
    entry = installed().get(name)
    return entry.dist.name if entry and entry.dist else None


def ask(name: str, problem: Problem, used: Usage, seed: int) -> Allocation | Solution | NotFound:
    """For an algorithm that only places the nodes, links take shortest paths."""
    try:
        found = installed()[name].load()(Situation(problem, used, seed))
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        raise Failure(f"{name} failed at {place.filename}, line {place.lineno}: {error!r}.") from None
    if found is None:
        return NotFound()
    try:
        if isinstance(found, Allocation):
            faults = verify(problem.substrate, problem.request, found, used)
        else:
            found = dict(found)
            faults = verify(problem.substrate, replace(problem.request, links=()), Allocation(found, {}), used)
    except (TypeError, ValueError, AttributeError, LookupError):
        faults = ["it should return hosts by node, an Allocation, or None"]
    if faults:
        raise Failure(f"{name} made a faulty allocation, which was thrown away: {'; '.join(faults)}.")
    if isinstance(found, Allocation):
        return found
    return by_shortest_paths(problem, tuple(problem.layout.host_index[found[node]] for node in problem.request.node))
