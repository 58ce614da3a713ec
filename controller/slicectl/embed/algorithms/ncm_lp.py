"""The paper's own procedure: relax the MIP, round it to a placement, then route."""

import random
from dataclasses import replace

import numpy as np

from slicectl.embed.algorithms.two_stage import by_multicommodity_flow
from slicectl.embed.arcs.model import ArcModel
from slicectl.embed.layout import Floats
from slicectl.embed.prices import Prices
from slicectl.embed.problem import NotFound, Placement, Problem, Solution
from slicectl.embed.seating import Seats
from slicectl.embed.settings import Rounding, Settings
from slicectl.embed.solvers.choice import solve
from slicectl.embed.solvers.modelling import program_of
from slicectl.embed.solvers.program import Limits, Status


def embed_ncm_lp(problem: Problem, prices: Prices, settings: Settings) -> Solution | NotFound:
    arcs = ArcModel(problem, prices, tight=False)
    relaxed = solve(program_of(arcs.model).relaxed(), settings.solver, Limits())
    if not relaxed.values:
        return NotFound(relaxed.status is Status.INFEASIBLE)
    scores = np.zeros(problem.eligible.shape)
    for p, hosts in enumerate(arcs.y):
        # The score is x times the flow on the augmented link, and that flow is in proportion to x.
        scores[p, list(hosts)] = [round(relaxed.values[y.index], 9) ** 2 for y in hosts.values()]
    placement = _round(problem, prices, scores, settings)
    found = NotFound() if placement is None else by_multicommodity_flow(problem, prices, placement, settings.solver)
    if isinstance(found, NotFound) or found.solver == "highs":
        return found
    return replace(found, solver=relaxed.solver, notes=relaxed.notes)


def _round(problem: Problem, prices: Prices, scores: Floats, settings: Settings) -> Placement | None:
    """Node by node. Among hosts of equal score, the cheapest."""
    seats, draw = Seats(problem), random.Random(settings.seed)
    for node in sorted(range(len(scores)), key=lambda node: not problem.request.nodes[node].host):
        if not (hosts := seats.open_to(node).tolist()):
            return None
        if settings.rounding is Rounding.RANDOM and scores[node, hosts].any():
            seats.take(node, draw.choices(hosts, scores[node, hosts].tolist())[0])
        else:
            seats.take(node, min(hosts, key=lambda host: (-scores[node, host], prices.node[node, host])))
    return seats.placement()
