"""The second stage of the algorithms that place all nodes first: routes between hosts that are fixed."""

from collections import defaultdict

from slicectl.embed.flows import Arc, arcs_over, paths_of
from slicectl.embed.layout import Floats
from slicectl.embed.prices import Prices
from slicectl.embed.problem import NotFound, Placement, Problem, Solution, Way
from slicectl.embed.rounding import whole_ways
from slicectl.embed.routing import one_path_router
from slicectl.embed.settings import Solver
from slicectl.embed.solvers.choice import solve
from slicectl.embed.solvers.program import Limits, Program


def by_shortest_paths(problem: Problem, placement: Placement) -> Solution | NotFound:
    ways = _shortest(problem, placement, list(range(len(problem.demands))))
    return NotFound() if ways is None else Solution(placement, tuple(ways[k] for k in sorted(ways)))


def _shortest(problem: Problem, placement: Placement, links: list[int]) -> dict[int, Way] | None:
    """The widest link first, each on the fewest cables that have room."""
    router, ways = one_path_router(problem, problem.room), {}
    for k in sorted(links, key=lambda k: -problem.demands[k].amount):
        way = router.route(problem.demands[k], problem.demands[k].ends(placement))
        if way is None:
            return None
        router.book(way, 1.0)
        ways[k] = way
    return ways


def by_multicommodity_flow(
    problem: Problem, prices: Prices, placement: Placement, solver: Solver
) -> Solution | NotFound:
    """Links that cannot be split take shortest paths first. So do all, if the flow breaks a cap or a bound."""
    demands = problem.demands
    split = [k for k, each in enumerate(demands) if problem.splits(each) and len(set(each.ends(placement))) == 2]
    ways = _shortest(problem, placement, [k for k in range(len(demands)) if k not in split])
    if not split or ways is None:
        return by_shortest_paths(problem, placement)
    room = problem.room.copy()
    for _, cables, amount in (piece for way in ways.values() for piece in way):
        room[list(cables)] -= amount
    program, shares = _flow_program(problem, prices, placement, split, room)
    answer = solve(program, solver, Limits())
    for k in split if answer.values else ():
        source, target = demands[k].ends(placement)
        flow = {arc: answer.values[share] for arc, share in shares[k].items()}
        ways[k] = paths_of([flow], source, target, demands[k].amount)
    allowed = all(problem.allows(demand, ways.get(k, ())) for k, demand in enumerate(demands))
    if allowed and (whole := whole_ways(problem, [ways[k] for k in sorted(ways)])):
        return Solution(placement, whole, answer.solver, notes=answer.notes)
    return by_shortest_paths(problem, placement)


def _flow_program(
    problem: Problem, prices: Prices, placement: Placement, links: list[int], room: Floats
) -> tuple[Program, dict[int, dict[Arc, int]]]:
    program, shares = Program(), {}
    price, left = prices.flow.tolist(), room.tolist()
    loads: dict[int, dict[int, float]] = defaultdict(dict)
    for k in links:
        demand = problem.demands[k]
        source, target = demand.ends(placement)
        arcs = arcs_over(problem, (cable for cable in problem.cables_for(demand) if left[cable] > 0))
        # The least cost keeps flows from wandering when bandwidth has no weight.
        shares[k] = {arc: program.variable(max(demand.amount * price[arc.cable], 1e-6)) for arc in arcs}
        net: dict[int, dict[int, float]] = defaultdict(dict, {source: {}, target: {}})
        for arc, share in shares[k].items():
            net[arc.tail][share], net[arc.head][share] = 1.0, -1.0
            loads[arc.cable][share] = demand.amount / left[arc.cable]
        for host, terms in net.items():
            program.row(list(terms), list(terms.values()), "E", float((host == source) - (host == target)))
    for terms in loads.values():
        if sum(terms.values()) > 2:  # each link is there in both directions
            program.row(list(terms), list(terms.values()), "L", 1)
    return program, shares
