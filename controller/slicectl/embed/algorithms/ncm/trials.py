"""Placements tried against the room that cables really have."""

from dataclasses import dataclass
from math import inf

from slicectl.embed.kernel.router import Router
from slicectl.embed.prices import Prices
from slicectl.embed.problem import Placement, Problem, Way

_ORDERS = 3


@dataclass(frozen=True)
class Trial:
    placement: Placement
    ways: tuple[Way | None, ...]  # None for a link that found no room
    shortfall: float  # the bandwidth of those links; 0 when all are routed
    cost: float

    def rank(self) -> tuple[float, float]:
        return self.shortfall, self.cost


def trial_of(
    problem: Problem, prices: Prices, router: Router, placement: Placement, ways: tuple[Way | None, ...]
) -> Trial:
    shortfall = sum(1 + demand.amount for demand, way in zip(problem.demands, ways, strict=True) if way is None)
    return Trial(placement, ways, shortfall, prices.of_placement(placement) + sum(map(router.cost, filter(None, ways))))


def try_placement(problem: Problem, prices: Prices, router: Router, placement: Placement) -> Trial:
    """Routes short, wide links first. Links that find no room go to the front, and it starts again."""
    demands = problem.demands
    ends = [demand.ends(placement) for demand in demands]
    alone = [router.route(demand, hosts) for demand, hosts in zip(demands, ends, strict=True)]
    order = sorted(range(len(demands)), key=lambda index: (_length(alone[index]) > 1, -demands[index].amount))
    trials = []
    for _ in range(_ORDERS):
        ways: list[Way | None] = [None] * len(demands)
        for index in order:
            ways[index] = way = alone[index] and router.route(demands[index], ends[index])
            if way:
                router.book(way, 1.0)
        for way in filter(None, ways):
            router.book(way, -1.0)
        stuck = [index for index in order if ways[index] is None]
        trials.append(trial_of(problem, prices, router, placement, tuple(ways)))
        if not stuck or not all(alone):
            break
        order = stuck + [index for index in order if ways[index]]
    return min(trials, key=Trial.rank)


def _length(way: Way | None) -> float:
    return inf if way is None else sum(len(piece[1]) for piece in way)
