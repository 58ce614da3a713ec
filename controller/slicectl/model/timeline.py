"""What leases hold over time. Times are seconds, from any one origin."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from slicectl.model.substrate import Resource
from slicectl.model.usage import Usage

INSTANT = 1e-3


@dataclass(frozen=True)
class Hold:
    starts: float
    ends: float  # from this very moment another may have the amounts
    amounts: Usage


class Levels:
    """What is held of one resource, from each of some moments until the next, for asking about many leases."""

    def __init__(self, by_time: Mapping[float, int]) -> None:
        self._times = sorted(by_time)
        # A sparse table: row k has the highest of each 2**k levels that follow one another.
        self._highest = [[by_time[time] for time in self._times]]
        while (width := 2 ** (len(self._highest) - 1)) < len(row := self._highest[-1]):
            self._highest.append(list(map(max, row, row[width:])))

    def peak(self, starts: float, ends: float) -> int:
        first, stop = max(0, bisect_right(self._times, starts) - 1), bisect_left(self._times, ends)
        if stop <= first:
            return 0
        power = (stop - first).bit_length() - 1
        return max(self._highest[power][first], self._highest[power][stop - 2**power])


def rises(holds: Iterable[Hold], starts: float, ends: float) -> Iterator[tuple[float, Usage]]:
    """In order, each moment at which something begins, with what is then held of the resources that it takes."""
    within = [hold for hold in holds if hold.starts < ends and hold.ends > starts]
    changes = [(max(hold.starts, starts), 1, hold) for hold in within] + [(hold.ends, -1, hold) for hold in within]
    level: Counter[Resource] = Counter()
    for time, sign, hold in sorted(changes, key=lambda change: change[:2]):
        if sign < 0:
            level.subtract(hold.amounts)
        else:
            level.update(hold.amounts)
            yield time, {resource: level[resource] for resource in hold.amounts}


def peak(holds: Iterable[Hold], starts: float, ends: float) -> Counter[Resource]:
    """The most of each resource that is held at once. A lease fits if it fits beside this."""
    most: Counter[Resource] = Counter()
    for _, levels in rises(holds, starts, ends):
        for resource, amount in levels.items():
            most[resource] = max(most[resource], amount)
    return most


def first_excess(holds: Iterable[Hold], wanted: Hold, limits: Usage) -> tuple[float, Resource] | None:
    """The first moment at which one more hold would take a resource past its limit."""
    for time, levels in rises([wanted, *holds], wanted.starts, wanted.ends):
        for resource in sorted(levels.keys() & wanted.amounts.keys() & limits.keys()):
            if levels[resource] > limits[resource]:
                return time, resource
    return None
