"""What placements would cost within a region if no two links competed, in the arrays that the kernel takes."""

from itertools import accumulate, pairwise
from math import inf

import numpy as np

from slicectl.embed.kernel.annealer import Annealer
from slicectl.embed.kernel.distances import close_over_paths
from slicectl.embed.layout import Adjacency, Floats, Indices, indices
from slicectl.embed.prices import Prices
from slicectl.embed.problem import Problem
from slicectl.embed.routing import flat, network_over

_DISTANCE_WORK = 400_000  # hosts x cables x classes
_DENSE_REGION = 600  # hosts; up to here, the cubic algorithm for distances is the faster


class Estimates:
    """Hosts are numbered within the region."""

    def __init__(self, problem: Problem, prices: Prices, region: Indices) -> None:
        self.problem, self.region = problem, region
        self.local = np.full(problem.layout.size, -1, dtype=np.int32)
        self.local[region] = np.arange(len(region))
        ends = self.local[problem.layout.adjacency.ends]
        inside = (ends >= 0).all(axis=1) & (problem.room >= 0)
        self._adjacency = Adjacency(len(region), indices(ends[inside]))
        self._room, self._flow, self._hop = problem.room[inside], prices.flow[inside], prices.hop[inside]
        self._delay = problem.layout.delay[inside]
        self._typical = (float(self._flow.mean()), float(self._hop.mean())) if inside.any() else (1.0, 1.0)
        self.node_cost = np.where(problem.eligible[:, region], prices.node[:, region], inf).copy()
        amounts = [demand.amount for demand in problem.demands]
        self.typical_link = self.one_hop(sum(amounts) / len(amounts)) if amounts else 1e-3
        # For hosts with no path between them: dearer than any path, yet finite so that costs subtract.
        self.far = 1e6 * (self.typical_link + float(prices.node.max()))

    def annealer(self, seed: int) -> Annealer:
        """It reads `node_cost` as it runs, and so follows later changes to it."""
        classes = self._classes()
        distances = np.stack([self._distances(*each) for each in classes])
        return Annealer(
            flat(self.node_cost),
            self._packing(),
            self._ties(classes),
            flat(distances),
            self._direct(),
            self._neighbours(distances[0]),
            seed,
        )

    def crowding(self) -> Floats:
        """By node and host, a guess at the detours that the node's links force on each other as they leave."""
        traffic = np.array(self.problem.traffic)[:, None]
        share = np.minimum(traffic / np.maximum(self.problem.room_around[self.region], 1), 1)
        return np.asarray(self._typical[0] * traffic * share * np.sqrt(share), dtype=float)

    def one_hop(self, amount: float) -> float:
        return amount * self._typical[0] + self._typical[1]

    def _classes(self) -> list[tuple[float, float]]:
        """Amounts and delay bounds to work out distances for. A link takes the first that covers it."""
        amounts = sorted({demand.amount for demand in self.problem.demands} or {1.0})
        if amounts[-1] <= self._room.min(initial=inf):
            amounts = amounts[-1:]
        count = min(len(amounts), max(2, _DISTANCE_WORK // max(1, len(self.region) * len(self._room))), 8)
        classes = [(amounts[len(amounts) * (step + 1) // count - 1], inf) for step in range(count)]
        bounded = {(demand.amount, demand.delay_bound) for demand in self.problem.demands if demand.delay_bound < inf}
        return classes + sorted(bounded)

    def _distances(self, amount: float, delay_bound: float) -> Floats:
        distances = self._all_pairs(amount, self._flow, self._hop)
        if delay_bound < inf:
            distances[self._all_pairs(0.0, 0 * self._flow, self._delay) > delay_bound] = self.far
        return np.minimum(distances, self.far)

    def _all_pairs(self, amount: float, flow: Floats, hop: Floats) -> Floats:
        size = len(self.region)
        network = network_over(self._adjacency, self._room, flow, hop, self._delay, self.problem.path_limit != 1)
        matrix = np.empty((size, size))
        if size <= _DENSE_REGION:
            network.one_hop_distances(amount, flat(matrix))
            single = matrix.astype(np.float32)
            close_over_paths(single.ravel().data, np.empty(size, np.float32).data)  # type: ignore[arg-type]
            return single.astype(float)
        network.all_distances(amount, flat(matrix))
        return matrix

    def _packing(self) -> tuple[int, "memoryview[float]", "memoryview[float]"]:
        problem = self.problem
        if problem.request.colocate:
            need = np.array([[reserved.get(name, 0) for name in problem.free] for reserved in problem.reserved])
            room = np.stack([free[self.region] for free in problem.free.values()], axis=1)
        else:  # One seat on each host. No other node is eligible where a bound one sits.
            need = np.array([[0.0 if node.host else 1.0] for node in problem.request.nodes])
            room = np.ones((len(self.region), 1))
        return need.shape[1], flat(need), flat(room)

    def _ties(
        self, classes: list[tuple[float, float]]
    ) -> tuple["memoryview[int]", "memoryview[int]", "memoryview[int]", "memoryview[float]", "memoryview[float]"]:
        ties: list[list[tuple[int, int, float, float]]] = [[] for _ in self.problem.reserved]
        for demand in self.problem.demands:
            bound = demand.delay_bound
            index = next(i for i, each in enumerate(classes) if each[0] >= demand.amount and each[1] == bound)
            scale = self.one_hop(demand.amount) / self.one_hop(classes[index][0])
            # An infinite amount keeps a bounded link off the direct-cable shortcut, which knows no delays.
            amount = demand.amount if bound == inf else 1e300
            for a, b in pairwise(dict.fromkeys(demand.nodes)):  # a LAN counts as a chain
                ties[a].append((b, index, amount, scale))
                ties[b].append((a, index, amount, scale))
        table = np.array([tie for node in ties for tie in node], dtype=float).reshape(-1, 4)
        first = indices([0, *accumulate(map(len, ties))])
        whole = table[:, :2].astype(np.int32)
        return (
            first.data,
            indices(whole[:, 0]).data,
            indices(whole[:, 1]).data,
            flat(table[:, 2]),
            flat(table[:, 3]),
        )

    def _direct(self) -> tuple["memoryview[float]", "memoryview[float]", "memoryview[float]"]:
        """The roomiest cable between each two hosts, which prices one hop exactly whatever the class."""
        size, order = len(self.region), np.argsort(self._room, kind="stable")
        a, b = self._adjacency.ends[order].T
        low, high = np.minimum(a, b), np.maximum(a, b)
        matrices = []
        for values in (np.minimum(self._room, 1e200), self._flow, self._hop):
            matrix = np.full((size, size), -1.0)
            matrix[low, high] = matrix[high, low] = values[order]
            matrices.append(flat(matrix))
        return matrices[0], matrices[1], matrices[2]

    def _neighbours(self, distances: Floats) -> tuple["memoryview[int]", "memoryview[int]"]:
        """For each host, the nearest that can take a node: its cables may all end at switches."""
        takers = np.flatnonzero((self.node_cost < inf).any(axis=0))
        count = min(len(takers), max(8, 1 + round(1.3 * len(self._adjacency.arc_head) / len(self.region))))
        nearest = takers[np.argsort(distances[:, takers], axis=1, kind="stable")[:, :count]]
        return indices(np.arange(len(self.region) + 1) * count).data, indices(nearest.ravel()).data
