"""Models are written in docplex, and handed to either solver as the same matrix."""

import contextlib
import io
from typing import Any

from slicectl.embed.solvers.program import Program
from slicectl.lazy import load

Model = Any  # docplex has no type annotations


def new_model(name: str) -> Model:
    with contextlib.redirect_stdout(io.StringIO()):  # its notice on import would spoil --json
        model = load("docplex.mp.model:Model")

    # The model is only built here, so it needs no engine of its own.
    return model(name, checker="off", agent="nosolve")


def program_of(model: Model) -> Program:
    program = Program()
    for variable in model.iter_variables():
        upper = float("inf") if variable.ub >= model.infinity else variable.ub
        program.variable(0.0, upper, variable.is_discrete())
    for variable, coefficient in model.objective_expr.iter_terms():
        program.cost[variable.index] = float(coefficient)
    for row in model.iter_linear_constraints():
        terms = list(row.iter_net_linear_coefs())
        variables = [variable.index for variable, _ in terms]
        program.row(variables, [float(value) for _, value in terms], row.cplex_code, row.cplex_num_rhs())
    return program
