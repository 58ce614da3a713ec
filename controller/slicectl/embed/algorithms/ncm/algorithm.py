"""Search for promising placements, let the solver choose among their hosts and paths, and widen if it cannot."""

import random
from dataclasses import dataclass
from math import inf

from slicectl.embed.algorithms.ncm.path_model import PathModel
from slicectl.embed.algorithms.ncm.placements import Placer
from slicectl.embed.algorithms.ncm.pool import FREE_CPLEX_SIZE, Pool
from slicectl.embed.algorithms.ncm.region import choose_region, including
from slicectl.embed.algorithms.ncm.trials import Trial, try_placement
from slicectl.embed.arcs.model import size_of
from slicectl.embed.arcs.solving import solve_arcs
from slicectl.embed.kernel.router import Router
from slicectl.embed.prices import Prices
from slicectl.embed.problem import NotFound, Placement, Problem, Solution
from slicectl.embed.rounding import whole_ways
from slicectl.embed.routing import router_of
from slicectl.embed.seating import Crowd, seat
from slicectl.embed.settings import Settings
from slicectl.embed.solvers.choice import solve
from slicectl.embed.solvers.program import Limits

# Limits count work and not time, so that every run gives the same answer.
_PATH_LIMITS = Limits(nodes=20, gap=1e-3, thorough=False)
_ARC_LIMITS = Limits(nodes=300, gap=1e-2)
_BEAM_WIDTH, _BEAM_PLACEMENTS = 500, 24
_BEAM_SUFFICES = 12  # nodes; the beam's placements of larger requests are annealed too
_STEPS = 60  # of the annealer, for each node
_HOSTS_FOR_EACH_NODE = 3  # in the region
_COMPETITION = 1.02  # links compete when their routes cost this much more than if each were alone
_REFINED = 3  # trials
_ROUTINGS = {False: 100, True: 20}  # of each link while a trial is refined, by whether it lacks a route
_POOLED = 4  # trials
_FEW_LINKS = 30  # up to here, the pool has room for two other hosts for each node


@dataclass(frozen=True)
class _Effort:
    region: int  # hosts, at the least
    annealings: int  # from random starts
    crowding: float
    paths: int  # into which the search splits a link; the solver may use more


_EFFORTS = (_Effort(128, 0, 0.0, 4), _Effort(256, 8, 0.7, 12))
_LARGE_SUBSTRATE = _Effort(512, 16, 1.5, 12)


def embed_ncm(problem: Problem, prices: Prices, settings: Settings) -> Solution | NotFound:
    seating = seat(problem)
    if isinstance(seating, Crowd):
        return NotFound(seating.proven)
    search = _Search(problem, prices, settings, problem.incumbent or seating)
    efforts = (*_EFFORTS, _LARGE_SUBSTRATE) if problem.layout.size > _EFFORTS[-1].region else _EFFORTS
    for effort in efforts if settings.thorough else efforts[:1]:
        if solution := search.attempt(effort):
            return solution
    if not settings.thorough or size_of(problem) > FREE_CPLEX_SIZE:
        return NotFound()
    return solve_arcs(problem, prices, settings.solver, _ARC_LIMITS)


class _Search:
    def __init__(self, problem: Problem, prices: Prices, settings: Settings, seating: Placement) -> None:
        self.problem, self.prices, self.settings, self.seating = problem, prices, settings, seating
        self.draw = random.Random(settings.seed)

    def attempt(self, effort: _Effort) -> Solution | None:
        problem, size = self.problem, max(effort.region, _HOSTS_FOR_EACH_NODE * len(self.seating))
        region = including(choose_region(problem, self.prices, size, self.draw), self.seating)
        placer, router = Placer(problem, self.prices, region, self.draw), router_of(problem, self.prices, effort.paths)
        with placer.fearing_crowding(effort.crowding):
            trials = sorted(self._trials(placer, router, effort), key=Trial.rank)
        hope = min(placer.estimate(trial.placement) for trial in trials)
        links_compete = bool(problem.demands) and (trials[0].shortfall > 0 or trials[0].cost > _COMPETITION * hope)
        if links_compete and not problem.is_seated:
            trials += [placer.refine(router, trial, _ROUTINGS[bool(trial.shortfall)]) for trial in trials[:_REFINED]]
            trials.sort(key=Trial.rank)
        best = trials[0]
        # The most useful first, since the pool stops at the size that the free CPLEX takes.
        pool = Pool(problem, router, best)
        if links_compete:
            pool.add_detours(best.placement, rounds=8 if best.shortfall else 3)
        if not best.shortfall and not problem.is_seated:
            count = 2 if len(problem.demands) <= _FEW_LINKS else 1
            pool.add_alternatives(best.placement, placer.alternatives(best.placement, count))
        for trial in trials[1:_POOLED]:
            pool.add_trial(trial)
        return self._solve(pool, best)

    def _trials(self, placer: Placer, router: Router, effort: _Effort) -> list[Trial]:
        trials: dict[Placement, Trial] = {}
        steps, least = _STEPS * len(self.seating), inf

        def consider(placement: Placement) -> Trial:
            if placement not in trials:
                trials[placement] = try_placement(self.problem, self.prices, router, placement)
            return trials[placement]

        if incumbent := self.problem.incumbent:
            consider(incumbent)
            if self.problem.is_seated:
                return list(trials.values())
        for count, placement in enumerate(placer.beam(_BEAM_WIDTH, _BEAM_PLACEMENTS, effort is not _EFFORTS[0])):
            if len(placement) > _BEAM_SUFFICES:
                if count < _POOLED:
                    consider(placer.anneal(steps * min(len(placement), 100), placement) or placement)
            elif count < _POOLED or placer.estimate(placement) < least:
                trial = consider(placement)
                least = min(least, inf if trial.shortfall else trial.cost)
        for _ in range(effort.annealings if trials else max(effort.annealings, _POOLED)):
            placer.discourage(consider(placer.anneal(steps) or placer.anneal(steps, self.seating) or self.seating))
        return list(trials.values())

    def _solve(self, pool: Pool, best: Trial) -> Solution | None:
        if not all(pool.columns):
            return None
        model = PathModel(pool, self.prices)
        answer = solve(model.program, self.settings.solver, _PATH_LIMITS, None if best.shortfall else model.start(best))
        if not answer.values:
            return None
        placement, ways = model.chosen(answer.values)
        if (whole := whole_ways(self.problem, ways)) is not None:
            return Solution(placement, whole, answer.solver, notes=answer.notes)
        # Its flows do not fit once they are whole kbit/s. Routes that the search found are whole already.
        return self._solve(pool, best) if pool.drop_divisible() else None
