"""The paper's baselines: greedy placement, then shortest paths (G-SP) or a multicommodity flow (G-MCF)."""

import numpy as np

from slicectl.embed.algorithms.two_stage import by_multicommodity_flow, by_shortest_paths
from slicectl.embed.prices import Prices, relative_compute
from slicectl.embed.problem import NotFound, Placement, Problem, Solution
from slicectl.embed.seating import Seats
from slicectl.embed.settings import Settings


def embed_g_sp(problem: Problem, prices: Prices, settings: Settings) -> Solution | NotFound:
    placement = _place(problem)
    return NotFound() if placement is None else by_shortest_paths(problem, placement)


def embed_g_mcf(problem: Problem, prices: Prices, settings: Settings) -> Solution | NotFound:
    placement = _place(problem)
    return NotFound() if placement is None else by_multicommodity_flow(problem, prices, placement, settings.solver)


def _place(problem: Problem) -> Placement | None:
    """The largest node first, each on the host with the most free compute times free adjacent bandwidth."""
    size, free = np.zeros(len(problem.reserved)), np.zeros(problem.layout.size)
    for demand, left in relative_compute(problem):
        size += demand
        free += left
    around = problem.room_around
    around = np.minimum(around, 2 * around[np.isfinite(around)].max(initial=1.0))
    rank = (free + 1e-9) * (around + 1e-9)
    seats = Seats(problem)
    for node in sorted(range(len(size)), key=lambda node: (not problem.request.nodes[node].host, -size[node])):
        if not (hosts := seats.open_to(node)).size:
            return None
        seats.take(node, int(hosts[rank[hosts].argmax()]))
    return seats.placement()
