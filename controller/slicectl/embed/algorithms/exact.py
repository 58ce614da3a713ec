"""The whole MIP, solved to a proven optimum or until the time is up."""

from dataclasses import replace

from slicectl.embed.algorithms.ncm.algorithm import embed_ncm
from slicectl.embed.arcs.solving import solve_arcs
from slicectl.embed.prices import Prices
from slicectl.embed.problem import NotFound, Problem, Solution
from slicectl.embed.settings import Settings
from slicectl.embed.solvers.program import Limits


def embed_exact(problem: Problem, prices: Prices, settings: Settings) -> Solution | NotFound:
    """Starts from ncm's answer, since on a large model a solver may find none of its own in time."""
    start = embed_ncm(problem, prices, settings)
    if isinstance(start, NotFound) and start.proven:
        return start
    known = start if isinstance(start, Solution) else None
    found = solve_arcs(problem, prices, settings.solver, Limits(seconds=settings.time_limit), known)
    if known and (isinstance(found, NotFound) or prices.of(found) > prices.of(known) * (1 + 1e-4)):
        note = "The full model gave nothing better, so this is the allocation of ncm."
        return replace(known, gap=found.gap if isinstance(found, Solution) else None, notes=(*known.notes, note))
    return found
