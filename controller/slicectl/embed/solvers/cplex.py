"""CPLEX, within whatever licence is installed."""

import atexit
from collections.abc import Mapping
from dataclasses import replace
from math import inf
from typing import Any

from slicectl.embed.solvers.program import Answer, Limits, Program, Status, Unavailable
from slicectl.lazy import load
from slicectl.model.errors import Failure

_PAST_LICENCE = 1016


_idle: dict[Limits, Any] = {}  # engines for easy models, which take less time to solve than an engine does to open
_refused_sizes: set[int] = set()
atexit.register(_idle.clear)  # while the library can still close them


def solve(program: Program, limits: Limits, start: Mapping[int, float] | None) -> Answer:
    try:
        cplex = load("cplex")
    except ImportError:
        raise Unavailable("CPLEX is not available on this platform") from None
    variables, rows = len(program.cost), len(program.rows)
    if max(variables, rows) < min(_refused_sizes.copy(), default=inf):
        try:
            engine = _idle.pop(limits, None) or _configured(cplex.Cplex(), limits)
            answer = _run(engine, program, start)
        except cplex.exceptions.CplexError as error:
            if _PAST_LICENCE not in error.args:
                raise Failure(f"CPLEX failed: {str(error).strip()}") from None
            _refused_sizes.add(max(variables, rows))
        else:
            if limits.thorough or _idle.setdefault(limits, engine) is not engine:
                engine.end()
            return answer
    raise Unavailable(f"a model of {variables:,} variables and {rows:,} rows is past the CPLEX licence")


def _configured(engine: Any, limits: Limits) -> Any:
    for stream in ("log", "results", "warning", "error"):
        getattr(engine, f"set_{stream}_stream")(None)
    parameters = engine.parameters
    parameters.threads.set(1)
    parameters.lpmethod.set(parameters.lpmethod.values.dual)
    parameters.mip.tolerances.mipgap.set(limits.gap)
    parameters.mip.tolerances.absmipgap.set(1e-9)
    # The default would let a binary of 0.00001 carry 10 kbit/s on a gigabit cable.
    parameters.mip.tolerances.integrality.set(1e-9)
    parameters.simplex.tolerances.feasibility.set(1e-9)
    if not limits.thorough:
        parameters.preprocessing.presolve.set(0)
        parameters.mip.strategy.probe.set(-1)
    if limits.seconds is not None:
        parameters.timelimit.set(limits.seconds)
    if limits.nodes is not None:
        parameters.mip.limits.nodes.set(limits.nodes)
    return engine


def _run(engine: Any, program: Program, start: Mapping[int, float] | None) -> Answer:
    """Leaves the engine empty, so that no answer depends on an earlier model."""
    is_mip = any(program.integer)
    types = "".join(["I" if integer else "C" for integer in program.integer]) if is_mip else ""
    engine.variables.add(obj=program.cost, ub=[min(upper, 1e20) for upper in program.upper], types=types)
    engine.linear_constraints.add(lin_expr=program.rows, senses="".join(program.senses), rhs=program.bounds)
    if start is not None and is_mip:
        levels = engine.MIP_starts.effort_level
        effort = levels.check_feasibility if len(start) == len(program.cost) else levels.solve_MIP
        engine.MIP_starts.add([list(start), list(start.values())], effort)
    began = engine.get_time()
    engine.solve()
    answer = replace(_answer(engine.solution, is_mip), seconds=engine.get_time() - began)
    engine.copylp(0, 0, matbeg=[], matcnt=[], matind=[], matval=[], obj=[], rhs=[], senses="", lb=[], ub=[])
    return answer


def _answer(solution: Any, is_mip: bool) -> Answer:
    status, known = solution.get_status(), solution.status
    # No cost is negative, so no model of ours is unbounded.
    if status in (
        known.infeasible,
        known.MIP_infeasible,
        known.infeasible_or_unbounded,
        known.MIP_infeasible_or_unbounded,
    ):
        return Answer("cplex", Status.INFEASIBLE)
    if not solution.is_primal_feasible():
        return Answer("cplex", Status.UNKNOWN)
    return Answer(
        "cplex",
        Status.OPTIMAL if status in (known.optimal, known.MIP_optimal, known.optimal_tolerance) else Status.FEASIBLE,
        solution.get_values(),
        solution.get_objective_value(),
        min(1.0, solution.MIP.get_mip_relative_gap()) if is_mip else 0.0,
    )
