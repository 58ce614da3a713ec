import sys
from dataclasses import replace

import pytest

from slicectl.embed.engine import embed
from slicectl.embed.problem import NotFound
from slicectl.embed.settings import Settings, Solver
from slicectl.embed.solvers.choice import solve
from slicectl.embed.solvers.program import Limits, Program, Status
from slicectl.model.errors import Failure
from slicectl.model.request import Node
from slicectl.model.usage import booked
from slicectl.model.verifier import verify
from tests.support.models import request, ring, substrate

APART = [Node("a", host="h0"), Node("b", host="h2")]


def placed(testbed, asked, used=None, **settings):
    allocation = embed(testbed, asked, used or {}, Settings(**settings))
    assert verify(testbed, asked, allocation, used or {}) == []
    return allocation


def test_cplex_takes_the_short_way_round():
    allocation = placed(ring(), request(APART, [("a", "b", 20)]))
    assert allocation.solver == "cplex"
    assert [flow.path for flow in allocation.routes["l0"]] == [("h0", "h1", "h2")]


def test_a_link_is_split_only_when_it_must_and_may():
    wide = request(APART, [("a", "b", 130)])
    assert [flow.kbps for flow in placed(ring(), wide).routes["l0"]] == [100, 30]
    assert isinstance(embed(ring(), replace(wide, split=False), {}, Settings()), NotFound)


def test_the_less_loaded_of_parallel_cables_is_taken():
    rack = substrate([("a", "sw", 100), ("a", "sw", 100), ("b", "sw", 100)])
    allocation = placed(rack, request("xy", [("x", "y", 10)]), {("c0", "bandwidth"): 50})
    assert set(allocation.routes["l0"][0].cables) == {"c1", "c2"}


def test_a_lan_books_each_cable_of_its_tree_once():
    star = substrate([(f"h{i}", "sw", 100) for i in range(4)])
    lan = request("wxyz", [(*"wxyz", 100)])
    held = booked(lan, placed(star, lan))
    assert [held[f"c{i}", "bandwidth"] for i in range(4)] == [100] * 4


def test_highs_steps_in_where_there_is_no_cplex(monkeypatch):
    asked = request("abc", [("a", "b", 60), ("b", "c", 60)])
    by_cplex = placed(ring(), asked)
    monkeypatch.setitem(sys.modules, "cplex", None)
    by_highs = placed(ring(), asked)
    assert (by_highs.solver, by_highs.cost) == ("highs", pytest.approx(by_cplex.cost))
    assert by_highs.notes == ("Solved by HiGHS because CPLEX is not available on this platform.",)
    with pytest.raises(Failure, match="Cannot use CPLEX"):
        placed(ring(), asked, solver=Solver.CPLEX)


def test_highs_steps_in_past_the_licence():
    program = Program()
    variables = [program.variable(1.0 + index, integer=True) for index in range(1001)]
    program.row(variables, [1.0] * 1001, "G", 2)
    answer = solve(program, Solver.AUTO, Limits())
    assert (answer.solver, answer.objective) == ("highs", 3)
    assert "past the CPLEX licence" in answer.notes[0]


@pytest.mark.parametrize("solver", [Solver.CPLEX, Solver.HIGHS])
@pytest.mark.parametrize("integer", [False, True])
def test_an_infeasible_model_yields_no_values(solver, integer):
    program = Program()
    program.row([program.variable(1.0, integer=integer)], [1.0], "G", 2)
    answer = solve(program, solver, Limits())
    assert (answer.status, answer.values) == (Status.INFEASIBLE, ())
