"""Which solver gets a model."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import compress

from slicectl.embed.settings import Solver
from slicectl.embed.solvers import cplex
from slicectl.embed.solvers.program import Answer, Limits, Program, Status, Unavailable
from slicectl.lazy import deferred
from slicectl.model.errors import Failure

_solve_with_highs: Callable[..., Answer] = deferred("slicectl.embed.solvers.highs:solve")


def solve(program: Program, solver: Solver, limits: Limits, start: Mapping[int, float] | None = None) -> Answer:
    if not limits.thorough:
        # An easy model's relaxation often has a whole solution, which is then optimal and comes far sooner.
        answer = _solve(program.relaxed(), solver, limits, None)
        whole = all(abs(value - round(value)) < 1e-9 for value in compress(answer.values, program.integer))
        if whole and answer.status in (Status.OPTIMAL, Status.INFEASIBLE):
            return answer
    return _solve(program, solver, limits, start)


def _solve(program: Program, solver: Solver, limits: Limits, start: Mapping[int, float] | None) -> Answer:
    notes: tuple[str, ...] = ()
    if solver is not Solver.HIGHS:
        try:
            return cplex.solve(program, limits, start)
        except Unavailable as why:
            if solver is Solver.CPLEX:
                raise Failure(f"Cannot use CPLEX: {why}. Use --solver auto to let HiGHS step in.") from None
            notes = (f"Solved by HiGHS because {why}.",)
    return replace(_solve_with_highs(program, limits, start), notes=notes)
