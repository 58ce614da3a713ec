"""Promising placements within a region, from the kernel's three searches."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from math import inf

import numpy as np

from slicectl.embed.algorithms.ncm.estimates import Estimates
from slicectl.embed.algorithms.ncm.trials import Trial, trial_of
from slicectl.embed.kernel.beam import Beam
from slicectl.embed.kernel.refiner import Refiner
from slicectl.embed.kernel.router import Router
from slicectl.embed.layout import Indices
from slicectl.embed.prices import Prices
from slicectl.embed.problem import Placement, Problem
from slicectl.embed.routing import flat

# Temperatures, as shares of a typical link's cost.
_HOT, _WARM, _COLD = 0.5, 0.12, 0.04
_FEW_HOSTS = 3
_UNROUTED_HOPS = 6  # what a link without a route costs while a placement is refined


class Placer:
    def __init__(self, problem: Problem, prices: Prices, region: Indices, draw: random.Random) -> None:
        self._problem, self._prices, self._draw = problem, prices, draw
        self._estimates = estimates = Estimates(problem, prices, region)
        self._annealer = estimates.annealer(draw.getrandbits(30))

    @contextmanager
    def fearing_crowding(self, weight: float) -> Iterator[None]:
        """Afterwards nodes have their true costs again, whatever was discouraged meanwhile."""
        true_cost = self._estimates.node_cost.copy()
        self._estimates.node_cost += weight * self._estimates.crowding()
        yield
        self._estimates.node_cost[:] = true_cost

    def discourage(self, trial: Trial) -> None:
        """Steers later searches away from the hosts where links found no room."""
        estimates = self._estimates
        for demand, way in zip(self._problem.demands, trial.ways, strict=True):
            for node in demand.nodes if way is None else ():
                estimates.node_cost[node, estimates.local[trial.placement[node]]] += estimates.typical_link

    def beam(self, width: int, wanted: int, shuffle: bool) -> list[Placement]:
        """There are none where a partial placement cannot be completed."""
        return [self._placement(hosts) for hosts in Beam(self._annealer, width).search(self._order(shuffle), wanted)]

    def anneal(self, steps: int, start: Placement | None = None) -> Placement | None:
        """Without a start, it fails where a greedy first placement does."""
        if start is not None:
            self._place(start)
        elif not self._annealer.grow():
            return None
        heat = _HOT if start is None else _WARM
        found = self._annealer.anneal(steps, heat * self._estimates.typical_link, (_COLD / heat) ** (1 / steps))
        return self._placement(found)

    def estimate(self, placement: Placement) -> float:
        self._place(placement)
        return self._annealer.link_costs() + self._prices.of_placement(placement)

    def refine(self, router: Router, trial: Trial, routings: int) -> Trial:
        """`routings` is how many times each link is routed, on average."""
        estimates, demands = self._estimates, self._problem.demands
        typical = estimates.typical_link
        penalty = np.array([_UNROUTED_HOPS * estimates.one_hop(demand.amount) + 2 * typical for demand in demands])
        refiner = Refiner(self._annealer, router, demands, estimates.region.data, flat(penalty))
        start, budget = self._place(trial.placement), routings * len(demands)
        hosts, ways = refiner.refine(start, trial.ways, budget, _WARM * typical, _COLD * typical)
        return trial_of(self._problem, self._prices, router, self._placement(hosts), ways)

    def alternatives(self, placement: Placement, count: int) -> list[list[int]]:
        """For each node, the other hosts that cost least while the rest stay where they are."""
        estimates, own = self._estimates, self._place(placement)
        found = []
        for node in range(len(own)):
            costs = estimates.node_cost[node].copy()
            self._annealer.add_link_costs(node, flat(costs))
            costs[own[node] if self._problem.request.colocate else own] = inf
            cheapest = np.argsort(costs, kind="stable")[:count]
            found.append(estimates.region[cheapest[costs[cheapest] < estimates.far / 100]].tolist())
        return found

    def _order(self, shuffle: bool) -> list[int]:
        """Always the node most tied to those before it, starting with the one of most traffic."""
        count = len(self._problem.reserved)
        ties = np.zeros((count, count))
        for demand in self._problem.demands:
            for a, b in pairwise(dict.fromkeys(demand.nodes)):
                ties[a, b] += self._estimates.one_hop(demand.amount)
        ties += ties.T
        pull = 0.3 * ties.sum(axis=1) * [self._draw.random() if shuffle else 1.0 for _ in range(count)]
        # A node with few hosts goes first, or the beam would fill with placements far from them all.
        pull[self._problem.eligible.sum(axis=1) <= _FEW_HOSTS] += ties.sum() + 1
        order = []
        for _ in range(count):
            order.append(node := int(pull.argmax()))
            pull += ties[node]
            pull[node] = -inf
        return order

    def _place(self, placement: Placement) -> list[int]:
        hosts: list[int] = list(map(self._estimates.local.item, placement))
        self._annealer.place(hosts)
        return hosts

    def _placement(self, hosts: list[int]) -> Placement:
        return tuple(map(self._estimates.region.item, hosts))
