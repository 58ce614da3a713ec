"""The hosts and routes that the solver may choose among."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

from slicectl.embed.algorithms.ncm.trials import Trial
from slicectl.embed.kernel.router import Router
from slicectl.embed.problem import Placement, Problem, Way

FREE_CPLEX_SIZE = 1000  # variables, and rows
_MARGIN = 60  # for the last column's cables
_LAN_MOVES = 12


class Column(NamedTuple):
    """One way to carry a link between given hosts: the variable z of the path form."""

    ends: tuple[int, ...]
    way: Way
    cost: float
    divisible: bool = False  # a path that may carry any share of the link, and not only all or nothing
    hop_cost: float = 0.0  # of such a path, paid whatever it carries


class Pool:
    """Always holds the best trial, and takes more only while the model would fit the free CPLEX."""

    def __init__(self, problem: Problem, router: Router, best: Trial) -> None:
        self.problem, self._router = problem, router
        self.hosts: list[dict[int, None]] = [{} for _ in problem.reserved]  # by node, in a fixed order
        self.columns: list[dict[Column, None]] = [{} for _ in problem.demands]
        self.contested: dict[int, None] = {}  # cables that the columns could overfill
        self._users: dict[int, set[int]] = defaultdict(set)
        self._wanted: dict[int, float] = defaultdict(float)
        self._degree = [0] * len(self.hosts)
        for node in (node for demand in problem.demands for node in demand.nodes):
            self._degree[node] += 1
        self._variables, self._rows = (
            0,
            0.0 + len(self.hosts) + len(self.columns) * (problem.path_limit not in (None, 1)),
        )
        self._open_ended = True
        self.add_trial(best)
        self._open_ended = False

    def _has_room(self) -> bool:
        return self._open_ended or max(self._variables, self._rows + len(self.contested)) < FREE_CPLEX_SIZE - _MARGIN

    def add_trial(self, trial: Trial) -> None:
        for link, way in enumerate(trial.ways):
            self._add_whole(link, self.problem.demands[link].ends(trial.placement), way)
        for node, host in enumerate(trial.placement):
            self._add_host(node, host)

    def add_alternatives(self, placement: Placement, alternatives: list[list[int]]) -> None:
        """Other hosts for each node, with routes to every choice of its neighbours near this placement."""
        problem = self.problem
        choices = [[host, *others] for host, others in zip(placement, alternatives, strict=True)]
        for link, demand in enumerate(problem.demands):
            nodes, own = demand.nodes, demand.ends(placement)
            if len(set(nodes)) == len(nodes) == 2:
                options = [
                    ends
                    for ends in product(*(choices[n] for n in nodes))
                    if ends[0] != ends[1] or problem.may_share(*nodes)
                ]
            else:
                moves = [(node, host) for node in dict.fromkeys(nodes) for host in alternatives[node]][:_LAN_MOVES]
                options = [tuple(to if n == node else h for n, h in zip(nodes, own, strict=True)) for node, to in moves]
            for ends in options:
                self._add_whole(link, ends, self._router.route(demand, ends))
        for node, hosts in enumerate(alternatives):
            for host in hosts:
                self._add_host(node, host)

    def add_detours(self, placement: Placement, rounds: int) -> None:
        """Paths around the placement's busy cables, for the solver to split links over where it may."""
        demands = self.problem.demands
        ends = [demand.ends(placement) for demand in demands]
        found = self._router.detours(demands, ends, rounds) if self._has_room() else []
        for turn in range(rounds):  # so that every link has some before the pool is full
            for link, way in ((link, ways[turn]) for link, ways in enumerate(found) if turn < len(ways)):
                if self.problem.splits(demands[link]):
                    hop_cost = self._router.cost(((way[0][0], way[0][1], 0.0),))
                    self._add(link, Column(ends[link], way, self._router.cost(way) - hop_cost, True, hop_cost))
                else:
                    self._add_whole(link, ends[link], way)

    def drop_divisible(self) -> bool:
        """Whether there were any."""
        kept = [{column: None for column in columns if not column.divisible} for columns in self.columns]
        changed, self.columns = kept != self.columns, kept
        return changed

    def _add_host(self, node: int, host: int) -> None:
        if host not in self.hosts[node] and self._has_room():
            self._enter(node, host)

    def _enter(self, node: int, host: int) -> None:
        self.hosts[node][host] = None
        self._variables += 1
        # A host has capacity rows only when two nodes are offered it, so each pays for half.
        self._rows += self._degree[node] + (len(self.problem.free) if self.problem.request.colocate else 1) / 2

    def _add_whole(self, link: int, ends: tuple[int, ...], way: Way | None) -> None:
        if way is not None:
            self._add(link, Column(ends, way, self._router.cost(way)))

    def _add(self, link: int, column: Column) -> None:
        if column in self.columns[link] or not self._has_room():
            return
        demand = self.problem.demands[link]
        for node, host in zip(demand.nodes, column.ends, strict=True):
            if host not in self.hosts[node]:
                self._enter(node, host)
        self.columns[link][column] = None
        self._variables += 1 + column.divisible
        self._rows += column.divisible
        for _, cables, _ in column.way:
            for cable in cables:
                if link not in self._users[cable]:
                    self._users[cable].add(link)
                    self._wanted[cable] += demand.amount
                    if self._wanted[cable] > self.problem.room[cable]:
                        self.contested[cable] = None
