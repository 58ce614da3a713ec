"""The part of a large substrate in which to look for hosts."""

import random

import numpy as np

from slicectl.embed.layout import Indices, indices
from slicectl.embed.prices import Prices
from slicectl.embed.problem import Placement, Problem
from slicectl.embed.routing import network_of

_CENTRES_TO_DRAW_FROM = 8


def choose_region(problem: Problem, prices: Prices, size: int, draw: random.Random) -> Indices:
    """The hosts nearest to a roomy one that suits the choosiest node, and enough for every other node."""
    if problem.layout.size <= size:
        return indices(np.arange(problem.layout.size))
    choosiest = problem.eligible[problem.eligible.sum(axis=1).argmin()]
    suitable = np.flatnonzero(choosiest)
    roomiest = suitable[np.argsort(-problem.room_around[suitable], kind="stable")]
    centre = int(draw.choice(roomiest[: _CENTRES_TO_DRAW_FROM * max(1, size // 64)]))
    distance, via = map(np.asarray, network_of(problem, prices).tree_from(centre))
    by_distance = np.argsort(distance, kind="stable")
    region = set(by_distance[:size].tolist())
    for row in problem.eligible:
        for host in by_distance[row[by_distance]][: len(problem.reserved) + 2].tolist():
            while host not in region:
                region.add(host)
                if np.isfinite(distance[host]):
                    host = int(problem.layout.adjacency.end_sum[via[host]]) - host
    return indices(sorted(region))


def including(region: Indices, placement: Placement) -> Indices:
    return indices(np.union1d(region, placement))
