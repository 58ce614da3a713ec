"""The `users` section of config.yaml: how much a user may have and ask, and what needs no review."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache, partial
from typing import Annotated

from pydantic import Field

from slicectl.inputs.settings import Cores, Count, Duration, Kbps, Memory, Section, Storage
from slicectl.model.allocation import Reason
from slicectl.model.errors import counted
from slicectl.model.request import Node
from slicectl.model.slice import Slice
from slicectl.model.substrate import Kind, Resource, Substrate
from slicectl.model.timeline import Hold, first_excess, peak
from slicectl.model.units import BANDWIDTH, CPU, MEMORY, STORAGE, described, format_duration

_SLICES, _NODES = "slice", "node"
_ANYWHERE = ""  # in place of a host


class _Size(Section):
    nodes: Count | None = None
    cores: Cores | None = None
    memory: Memory | None = None
    storage: Storage | None = None
    bandwidth: Kbps | None = None

    def limits(self) -> dict[Resource, int]:
        names = {"slices": _SLICES, "nodes": _NODES, "cores": CPU, "memory": MEMORY, "storage": STORAGE}
        given = ((name, getattr(self, key, None)) for key, name in (names | {"bandwidth": BANDWIDTH}).items())
        return {(_ANYWHERE, name): limit for name, limit in given if limit is not None}


class _Quota(_Size):
    slices: Count | None = None


class Rule(_Size):
    users: list[str] | None = None
    lease: Duration | None = None

    def is_met(self, slice_: Slice, substrate: Substrate) -> bool:
        size = _size(slice_, substrate)
        is_small = all(size[name] <= limit for name, limit in self.limits().items())
        is_short = slice_.ends - slice_.starts <= (self.lease or timedelta.max)
        return is_small and is_short and (self.users is None or slice_.owner in self.users)


class Rules(Section):
    longest_lease: Duration | None = None
    quota: _Quota = _Quota()
    quotas: dict[str, _Quota] = {}  # noqa: RUF012
    approve_at_once: list[Rule] = []  # noqa: RUF012
    calls_per_second: Annotated[Count, Field(ge=1)] = 100
    solve_within: Duration = timedelta(minutes=5)
    stored_per_day: Storage = 32  # MiB of large requests, since a slice's record outlives it

    def quota_of(self, owner: str) -> dict[Resource, int]:
        return self.quota.limits() | self.quotas.get(owner, _Quota()).limits()

    def approving(self, slice_: Slice, substrate: Substrate) -> int | None:
        """The number of the first rule that the slice meets in full."""
        rules = enumerate(self.approve_at_once, 1)
        return next((number for number, rule in rules if rule.is_met(slice_, substrate)), None)

    def broken_by(self, slice_: Slice, others: Iterable[Slice], substrate: Substrate, now: datetime) -> list[Reason]:
        """`others` are its owner's."""
        reasons, length = [], slice_.ends - slice_.starts
        if self.longest_lease and length > self.longest_lease:
            asked, longest = format_duration(length), format_duration(self.longest_lease)
            reasons.append(Reason("lease", slice_.name, f"A lease of {asked} is too long: the longest is {longest}."))
        own = _hold(slice_, substrate, now)
        held = peak((_hold(each, substrate, now) for each in others), own.starts, own.ends)
        for key, limit in self.quota_of(slice_.owner).items():
            if (amount := own.amounts.get(key, 0)) and amount + held[key] > limit:
                wanted, allowed, taken = (_in_words(key[1], each) for each in (amount, limit, held[key]))
                beside = f", of which your other slices take {taken} during this lease" if held[key] else ""
                message = f"It needs {wanted}. Your quota is {allowed}{beside}."
                reasons.append(Reason("quota", slice_.name, message, key[1], amount, max(0, limit - held[key])))
        return reasons

    def allowed_from(
        self, slice_: Slice, others: Sequence[Slice], substrate: Substrate, now: datetime
    ) -> datetime | None:
        """The first whole minute at which one of the others has ended, and so would let it start."""
        minutes = {each.ends.replace(second=0, microsecond=0) + timedelta(minutes=1) for each in others}
        for start in sorted(minute for minute in minutes if minute > slice_.starts):
            later = replace(slice_, starts=start, ends=start + (slice_.ends - slice_.starts))
            if not self.broken_by(later, others, substrate, now):
                return start
        return None

    def quota_runs_out(
        self, slice_: Slice, starts: datetime, others: Iterable[Slice], substrate: Substrate, now: datetime
    ) -> float | None:
        own = Hold(starts.timestamp(), slice_.ends.timestamp(), _size(slice_, substrate))
        excess = first_excess((_hold(each, substrate, now) for each in others), own, self.quota_of(slice_.owner))
        return excess and excess[0]


def _in_words(name: str, amount: int) -> str:
    return counted(amount, name) if name in (_SLICES, _NODES) else described(name, amount)


def _hold(slice_: Slice, substrate: Substrate, now: datetime) -> Hold:
    return Hold(slice_.starts.timestamp(), max(slice_.ends, now).timestamp(), _size(slice_, substrate))


def _size(slice_: Slice, substrate: Substrate) -> Counter[Resource]:
    """A link counts once, however long. A node counts in full even with soft QoS, and an exclusive one as its host."""
    request, least = slice_.request, cache(partial(_least_of_hosts, substrate))

    def whole_host(node: Node) -> Mapping[str, int]:
        """Until it is placed, the least that it can come to."""
        host = substrate.host.get((slice_.allocation.hosts[node.id] if slice_.allocation else node.host) or "")
        if host:
            return host.capacity
        return {} if slice_.allocation else least(node.kind)

    size = Counter({_SLICES: 1, _NODES: len(request.nodes), BANDWIDTH: sum(link.kbps or 0 for link in request.links)})
    for node in (node for node in request.nodes if not node.inside):
        size.update({**node.demand, **(whole_host(node) if node.exclusive else {})})
    return Counter({(_ANYWHERE, name): amount for name, amount in size.items()})


def _least_of_hosts(substrate: Substrate, kind: Kind) -> dict[str, int]:
    capacities = [host.capacity for host in substrate.hosts if host.kind is kind]
    shared = (name for name in (CPU, MEMORY, STORAGE) if capacities and all(name in each for each in capacities))
    return {name: min(each[name] for each in capacities) for name in shared}
