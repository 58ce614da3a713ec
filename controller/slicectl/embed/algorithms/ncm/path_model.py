"""The paper's MIP in path form. Numbers in brackets are those of its equations.

y[p][w] puts node p on host w. z[k][j] is the share of link k that takes its column j.
The matrix is filled directly: building it through docplex takes longer than solving it.
"""

from collections import defaultdict
from collections.abc import Sequence

from slicectl.embed.algorithms.ncm.pool import Pool
from slicectl.embed.algorithms.ncm.trials import Trial
from slicectl.embed.prices import Prices
from slicectl.embed.problem import Placement, Way
from slicectl.embed.solvers.program import Program

_SPECK = 1e-7


class PathModel:
    def __init__(self, pool: Pool, prices: Prices) -> None:
        self.pool, self.problem = pool, pool.problem
        self.program = program = Program()
        # (1) to (3). The cost of a whole route holds its bandwidth and hop terms.
        self.y = [
            {w: program.variable(float(prices.node[p, w]), integer=True) for w in hosts}
            for p, hosts in enumerate(pool.hosts)
        ]
        self.z = [
            [(column, program.variable(column.cost, integer=not column.divisible)) for column in each]
            for each in pool.columns
        ]
        self._flows_join_hosts()
        self._host_capacity()
        self._cable_capacity()
        self._one_host_each()
        self._paths_taken()

    def _flows_join_hosts(self) -> None:
        """(4) and (12): at each end of a link, the columns that start at w add up to y[p][w]."""
        for demand, columns in zip(self.problem.demands, self.z, strict=True):
            for end, p in enumerate(demand.nodes):
                at = {w: [variable] for w, variable in self.y[p].items()}
                for column, share in columns:
                    at[column.ends[end]].append(share)
                for variables in at.values():
                    self.program.row(variables, [-1.0] + [1.0] * (len(variables) - 1), "E", 0)

    def _host_capacity(self) -> None:
        """(5) and (8). A node is only offered hosts that it fits alone, which also covers (9)."""
        problem, offered = self.problem, defaultdict(list)
        for p, hosts in enumerate(self.y):
            for w in hosts:
                offered[w].append(p)
        for w, nodes in offered.items():
            variables = [self.y[p][w] for p in nodes]
            if not problem.request.colocate:
                if len(nodes) > 1 and not problem.request.nodes[nodes[0]].host:
                    self.program.row(variables, [1.0] * len(nodes), "L", 1)
                continue
            for name, free in problem.free.items():
                need = [problem.reserved[p].get(name, 0) for p in nodes]
                if sum(need) > (room := float(free[w])):
                    self.program.row(variables, [amount / room for amount in need], "L", 1)

    def _cable_capacity(self) -> None:
        """(7), for the cables that the pool could overfill."""
        carried: dict[int, dict[int, float]] = {cable: {} for cable in self.pool.contested}
        for column, share in (pair for columns in self.z for pair in columns):
            for _, path, amount in column.way:
                for cable in path:
                    if cable in carried:
                        carried[cable][share] = carried[cable].get(share, 0.0) + amount
        for cable, amounts in carried.items():
            if amounts:
                room = max(float(self.problem.room[cable]), 1.0)
                self.program.row(list(amounts), [amount / room for amount in amounts.values()], "L", 1)

    def _one_host_each(self) -> None:
        """(10)."""
        for hosts in self.y:
            self.program.row(list(hosts.values()), [1.0] * len(hosts), "E", 1)

    def _paths_taken(self) -> None:
        """(6), with an x for each path that carries only a share. The cap on paths is not in the paper."""
        limit, room = self.problem.path_limit, self.problem.room
        for demand, columns in zip(self.problem.demands, self.z, strict=True):
            taken = []
            for column, share in columns:
                if column.divisible:
                    taken.append(x := self.program.variable(column.hop_cost, integer=True))
                    most = min([1.0, *(float(room[cable]) / demand.amount for cable in column.way[0][1])])
                    self.program.row([share, x], [1.0, -most], "L", 0)
            if limit and len(taken) > limit:
                self.program.row(taken, [1.0] * len(taken), "L", limit)

    def start(self, trial: Trial) -> dict[int, float]:
        start = dict.fromkeys(range(len(self.program.cost)), 0.0)
        start |= {hosts[w]: 1.0 for hosts, w in zip(self.y, trial.placement, strict=True)}
        for demand, columns, way in zip(self.problem.demands, self.z, trial.ways, strict=True):
            chosen = (demand.ends(trial.placement), way, False)
            start |= {share: 1.0 for column, share in columns if (column.ends, column.way, column.divisible) == chosen}
        return start

    def chosen(self, values: Sequence[float]) -> tuple[Placement, list[Way]]:
        placement = tuple(max(hosts, key=lambda w: values[hosts[w]]) for hosts in self.y)
        ways = []
        for demand, columns in zip(self.problem.demands, self.z, strict=True):
            # Solvers leave specks of flow between hosts that they did not choose.
            ends = demand.ends(placement)
            shares = [(c, values[share]) for c, share in columns if values[share] > _SPECK and c.ends == ends]
            whole = [column.way for column, share in shares if not column.divisible and share > 0.5]
            parts = [(c.way[0][0], c.way[0][1], demand.amount * share) for c, share in shares if c.divisible]
            ways.append(whole[0] if whole else tuple(parts))
        return placement, ways
