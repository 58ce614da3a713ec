"""The one door to every algorithm, for the live controller and the simulator alike."""

from collections.abc import Callable

from slicectl.embed.algorithms.exact import embed_exact
from slicectl.embed.algorithms.greedy import embed_g_mcf, embed_g_sp
from slicectl.embed.algorithms.ncm.algorithm import embed_ncm
from slicectl.embed.algorithms.ncm_lp import embed_ncm_lp
from slicectl.embed.anchor import Anchor
from slicectl.embed.prices import Prices
from slicectl.embed.problem import NotFound, Problem, Solution
from slicectl.embed.settings import Settings
from slicectl.lazy import deferred
from slicectl.model.allocation import Allocation, Flow
from slicectl.model.errors import BadInput, Failure, did_you_mean
from slicectl.model.request import Request
from slicectl.model.substrate import Substrate
from slicectl.model.usage import Usage
from slicectl.model.verifier import verify

Algorithm = Callable[[Problem, Prices, Settings], Solution | NotFound]

_installed = deferred("slicectl.embed.algorithms.plugins:installed")  # looking through every package takes time
_ask = deferred("slicectl.embed.algorithms.plugins:ask")

ALGORITHMS: dict[str, Algorithm] = {
    "ncm": embed_ncm,
    "ncm-lp": embed_ncm_lp,
    "exact": embed_exact,
    "g-sp": embed_g_sp,
    "g-mcf": embed_g_mcf,
}


def algorithm_names() -> list[str]:
    return [*ALGORITHMS, *_installed()]


def require_algorithm(name: str) -> str:
    if name not in ALGORITHMS and name not in (known := algorithm_names()):
        raise BadInput(f'There is no algorithm "{name}".{did_you_mean(name, known)} Choose from: {", ".join(known)}.')
    return name


def embed(
    substrate: Substrate, request: Request, used: Usage, settings: Settings, anchor: Anchor | None = None
) -> Allocation | NotFound:
    """Proposes an allocation. The caller verifies it, and asks `explain` when a person wants to know why not."""
    algorithm = ALGORITHMS.get(require_algorithm(settings.algorithm))
    if not request.nodes:
        return Allocation({}, {}, settings.algorithm)
    problem = Problem(substrate, request, used, anchor)
    if not problem.eligible.any(axis=1).all():
        return NotFound(proven=True)
    prices = Prices(problem, settings.weights)
    if algorithm:
        found = algorithm(problem, prices, settings)
    else:
        answer = _ask(settings.algorithm, problem, used, settings.seed)
        found = _numbered(problem, answer) if isinstance(answer, Allocation) else answer
    if isinstance(found, NotFound):
        return found
    if settings.max_stretch is not None and (stretch := _stretch(problem, found)) > settings.max_stretch:
        return NotFound(stretch=stretch)
    return _named(problem, prices, found, settings.algorithm)


def _stretch(problem: Problem, solution: Solution) -> float:
    """The bandwidth booked over that asked for, where a LAN asks once for each member after the first."""
    asked = sum(demand.amount * max(1, len(demand.nodes) - 1) for demand in problem.demands)
    return sum(amount * len(cables) for way in solution.ways for _, cables, amount in way) / (asked or 1)


def embed_verified(substrate: Substrate, request: Request, used: Usage, settings: Settings) -> Allocation | NotFound:
    found = embed(substrate, request, used, settings)
    if isinstance(found, Allocation) and (faults := verify(substrate, request, found, used)):
        raise Failure(f"{settings.algorithm} made a faulty allocation, which was thrown away: {'; '.join(faults)}.")
    return found


def _named(problem: Problem, prices: Prices, solution: Solution, algorithm: str) -> Allocation:
    hosts, cables, request = problem.substrate.hosts, problem.substrate.cables, problem.request
    routes = {
        link.id: tuple(
            Flow(
                tuple([hosts[host].id for host in problem.hosts_along(piece)]),
                tuple([cables[cable].id for cable in piece[1]]),
                round(piece[2] * problem.unit),
            )
            for piece in way
        )
        for link, way in zip(request.links, solution.ways, strict=True)
    }
    return Allocation(
        {node.id: hosts[host].id for node, host in zip(request.nodes, solution.placement, strict=True)},
        routes,
        algorithm,
        solution.solver,
        prices.of(solution),
        solution.gap,
        solution.notes,
    )


def cost_of(substrate: Substrate, request: Request, allocation: Allocation, used: Usage, settings: Settings) -> float:
    """The objective's value for any allocation, at the prices that `used` sets."""
    problem = Problem(substrate, request, used)
    return Prices(problem, settings.weights).of(_numbered(problem, allocation))


def _numbered(problem: Problem, allocation: Allocation) -> Solution:
    host, cable = problem.layout.host_index, problem.layout.cable_index
    ways = tuple(
        tuple(
            (host[flow.path[0]], tuple(map(cable.__getitem__, flow.cables)), flow.kbps / problem.unit) for flow in route
        )
        for route in (allocation.routes[link.id] for link in problem.request.links)
    )
    return Solution(tuple(host[allocation.hosts[node]] for node in problem.request.node), ways, allocation.solver)
