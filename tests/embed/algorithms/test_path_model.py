"""The matrix that ncm fills directly, against the same model stated in docplex."""

from collections import defaultdict

import pytest

from slicectl.embed.algorithms.ncm import algorithm
from slicectl.embed.algorithms.ncm.path_model import PathModel
from slicectl.embed.engine import embed
from slicectl.embed.settings import Settings, Solver
from slicectl.embed.solvers.choice import solve
from slicectl.embed.solvers.modelling import new_model, program_of
from slicectl.embed.solvers.program import Limits
from slicectl.model.allocation import Allocation
from tests.support.models import mesh


def in_docplex(pool, prices):
    model, problem = new_model("paths"), pool.problem
    y = {(p, w): model.binary_var() for p, hosts in enumerate(pool.hosts) for w in hosts}
    costs, loads = [prices.node[key] * chosen for key, chosen in y.items()], defaultdict(list)
    for demand, columns in zip(problem.demands, pool.columns, strict=True):
        z = {column: model.continuous_var() if column.divisible else model.binary_var() for column in columns}
        x = {column: model.binary_var() for column in columns if column.divisible}
        model.add(z[column] <= x[column] for column in x)
        model.add(model.sum(x.values()) <= (problem.path_limit or len(x)))
        for end, p in enumerate(demand.nodes):
            model.add(model.sum(z[c] for c in z if c.ends[end] == w) == y[p, w] for w in pool.hosts[p])
        for column, share in z.items():
            pieces = [(cable, amount) for _, cables, amount in column.way for cable in cables]
            costs += [prices.flow[cable] * amount * share for cable, amount in pieces]
            costs += [prices.hop[cable] * x.get(column, share) for cable in dict(pieces)]
            for cable, amount in pieces:
                loads[cable].append(amount * share)
    model.add(model.sum(load) <= problem.room[cable] for cable, load in loads.items())
    model.add(model.sum(y[p, w] for w in hosts) == 1 for p, hosts in enumerate(pool.hosts))
    for host in {w for _, w in y}:
        guests = [p for p, w in y if w == host]
        model.add(model.sum(y[p, host] for p in guests) <= (len(guests) if problem.request.colocate else 1))
        model.add(model.sum(problem.reserved[p]["cpu"] * y[p, host] for p in guests) <= problem.free["cpu"][host])
    model.minimize(model.sum(costs))
    return program_of(model)


@pytest.fixture
def models(monkeypatch):
    """Every path model that ncm builds, with its pool and prices."""
    built = []

    def build(pool, prices):
        built.append((PathModel(pool, prices), pool, prices))
        return built[-1][0]

    monkeypatch.setattr(algorithm, "PathModel", build)
    return built


def crowded(seed, **options):
    testbed, asked = mesh(seed, 14, 6, **options)
    used = {resource: amount * 6 // 10 for resource, amount in testbed.capacity.items() if resource[1] != "tenancy"}
    return testbed, asked, used


@pytest.mark.parametrize("options", [{}, {"split": False}, {"max_paths": 2}, {"colocate": True}])
@pytest.mark.parametrize("seed", range(4))
def test_both_have_the_same_optimum_and_it_is_what_is_booked(models, seed, options):
    found = embed(*crowded(seed, **options), Settings())
    for model, pool, prices in models:
        direct, stated = (solve(each, Solver.AUTO, Limits()) for each in (model.program, in_docplex(pool, prices)))
        assert (direct.status, direct.objective) == (stated.status, pytest.approx(stated.objective, rel=1e-5))
    if isinstance(found, Allocation):
        assert found.cost <= direct.objective * 1.01


def test_the_solver_betters_a_poor_search_and_never_does_worse(monkeypatch):
    monkeypatch.setattr(algorithm, "_BEAM_WIDTH", 1)
    monkeypatch.setattr(algorithm, "_REFINED", 0)
    solving, gains = algorithm._Search._solve, []

    def watched(search, pool, best):
        found = solving(search, pool, best)
        if found and not best.shortfall:
            gains.append(best.cost - search.prices.of(found))
        return found

    monkeypatch.setattr(algorithm._Search, "_solve", watched)
    for seed in range(20):
        embed(*mesh(seed, 20, 7), {}, Settings())
    assert min(gains) > -1e-9
    assert sum(gain > 1e-3 for gain in gains) >= 5


def test_the_pool_stops_at_the_size_of_the_free_cplex(models):
    assert embed(*mesh(1, 300, 90), {}, Settings()).solver == "cplex"
    program = models[-1][0].program
    assert 700 < max(len(program.cost), len(program.rows)) <= 1000
