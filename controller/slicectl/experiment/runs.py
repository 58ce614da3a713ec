"""One simulation of a sweep. A run holds all that it needs, so any process anywhere can make it."""

import platform
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from hashlib import sha256
from importlib.metadata import PackageNotFoundError, version
from itertools import product
from typing import Any

from slicectl.embed.algorithms.plugins import origin_of
from slicectl.embed.settings import Settings
from slicectl.experiment.spec import RequestsSpec, Spec, SubstrateSpec
from slicectl.experiment.workload import draw_substrate, draw_trace
from slicectl.inputs.text import Source
from slicectl.rspec.reader import expect_advertisement
from slicectl.settings.embedding import Tuning
from slicectl.simulate.replay import Reconfiguring, Replay
from slicectl.simulate.results import by_qos, figures, mean_utilisation

Result = dict[str, Any]

FACTORS = ("algorithm", "weights", "soft", "split", "reconfigure", "rate", "seed")
_LIBRARIES = ("slicectl", "cplex", "docplex", "highspy", "numpy", "networkx")
_alone = threading.Lock()  # a Dask worker may have several threads, and docplex is not made for them


@dataclass(frozen=True)
class Run:
    factors: dict[str, Any]
    substrate: SubstrateSpec
    file: Source | None
    requests: RequestsSpec
    settings: Settings
    reconfiguring: Reconfiguring

    def key(self) -> str:
        """Of everything that its result depends on."""
        file = self.file and sha256(self.file.data).hexdigest()
        return sha256(repr((replace(self, file=None), file, versions(self.settings.algorithm))).encode()).hexdigest()[
            :20
        ]


def runs_of(spec: Spec, file: Source | None) -> list[Run]:
    sweep, runs = spec.sweep, []
    # Seeds go outermost, so that a sweep cut short has some of everything.
    for seed, rate, algorithm in product(sweep.seed, sweep.rate, sweep.algorithm):
        weightings = [spec.weights_of[algorithm]] if algorithm in spec.weights_of else sweep.weights
        for weights, soft, split, triggers in product(weightings, sweep.soft, sweep.split, sweep.reconfigure):
            factors = dict(
                zip(FACTORS, (algorithm, str(weights), soft, split, triggers.value, rate, seed), strict=True)
            )
            settings = spec.config(weights).settings(Tuning(algorithm, seed=seed))
            reconfiguring = Reconfiguring(spec.reconfigure.planning(), triggers)
            runs.append(Run(factors, spec.substrate, file, spec.requests, settings, reconfiguring))
    return runs


@cache
def versions(algorithm: str) -> dict[str, str]:
    found = {"Python": platform.python_version()}
    for name in (*_LIBRARIES, *filter(None, [origin_of(algorithm)])):
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found


def execute(run: Run) -> Result:
    factors = run.factors
    with _alone:
        read = expect_advertisement(run.file).substrate if run.file else None
        substrate = draw_substrate(run.substrate, factors["seed"], read)
        trace = draw_trace(run.requests, substrate, *(factors[name] for name in ("seed", "rate", "soft", "split")))
        decisions = list(Replay(trace, run.settings, run.reconfiguring).decisions())
    measured = figures(trace, decisions) | by_qos(decisions) | mean_utilisation(trace, decisions)
    return factors | measured | {"versions": versions(run.settings.algorithm)}
