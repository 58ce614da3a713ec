from dataclasses import replace

import pytest
from hypothesis import given, settings

from slicectl.embed.engine import embed
from slicectl.embed.problem import NotFound
from slicectl.embed.settings import Settings, Solver
from slicectl.model.request import Link, Member, Node
from slicectl.model.verifier import verify
from tests.support.brute_force import optimum
from tests.support.models import from_scratch, mesh, request, substrate, tiny_problems

ENDS = [Node("a", host="s"), Node("b", host="t")]


@pytest.mark.parametrize("solver", [Solver.CPLEX, Solver.HIGHS])
@settings(max_examples=100)
@given(tiny_problems())
def test_the_model_has_the_optimum_of_brute_force(solver, problem):
    best, found = optimum(*problem), from_scratch(*problem, solver)
    if best is None:
        assert isinstance(found, NotFound)
    else:
        assert verify(*problem, found, {}) == []
        assert found.cost == pytest.approx(best, rel=2e-4)


def test_a_cap_on_paths_takes_the_dearer_wide_ones():
    fan = substrate([("s", "t", 4)] * 3 + [("s", "m", 8), ("m", "t", 8)])
    asked = request(ENDS, [("a", "b", 12)])
    assert [flow.kbps for flow in from_scratch(fan, asked).routes["l0"]] == [4, 4, 4]
    assert sorted(flow.kbps for flow in from_scratch(fan, replace(asked, max_paths=2)).routes["l0"]) == [4, 8]
    assert from_scratch(fan, request(ENDS, [("a", "b", 13)], max_paths=2)) == NotFound(proven=True)


def test_every_path_keeps_to_the_latency_bound_and_not_just_their_mean():
    two = substrate([("s", "t", 10, 1), ("s", "t", 10, 9), ("s", "m", 10, 2), ("m", "t", 10, 2)])
    found = from_scratch(two, request(ENDS, [Link("l", (Member("a"), Member("b")), 20, 5)]))
    assert {flow.cables for flow in found.routes["l"]} == {("c0",), ("c2", "c3")}


def test_halves_of_a_kilobit_cannot_be_booked():
    square = substrate([("p", "q", 1), ("q", "r", 1), ("r", "s", 1), ("s", "p", 1)])
    crossed = request([Node(name, host=name) for name in "pqrs"], [("p", "r", 1), ("q", "s", 1)])
    assert from_scratch(square, crossed) == NotFound(proven=True)


def test_the_gap_is_nothing_when_closed_and_honest_at_the_time_limit():
    testbed, asked = mesh(seed=1, hosts=30, nodes=8)
    stopped = embed(testbed, asked, {}, Settings("exact", time_limit=0.001))
    assert verify(testbed, asked, stopped, {}) == []
    assert stopped.gap is None or stopped.gap > 0.001
    assert embed(*mesh(seed=1, hosts=6, nodes=3), {}, Settings("exact")).gap == pytest.approx(0, abs=1e-6)
