"""The `defaults` and `embedding` sections of config.yaml."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Annotated

from pydantic import Field

from slicectl.embed.settings import PRESETS, Preset, Rounding, Settings, Solver
from slicectl.embed.tailoring.tailor import Defaults
from slicectl.inputs.settings import Cores, Count, Duration, Kbps, LowerCase, Memory, Number, Section, Storage
from slicectl.lazy import deferred

_Weight = Annotated[Number, Field(le=1e6)]
_require_algorithm: Callable[[str], str] = deferred("slicectl.embed.engine:require_algorithm")


class RequestDefaults(Section):
    cores: Cores = Defaults.cpu
    memory: Memory = Defaults.memory
    storage: Storage = Defaults.storage
    bandwidth: Kbps = Defaults.kbps


class WeightChanges(Section):
    """Each replaces the preset's."""

    bandwidth: _Weight | None = None
    compute: _Weight | None = None
    hops: _Weight | None = None


class Embedding(Section):
    algorithm: Annotated[str, LowerCase] = Settings.algorithm
    solver: Annotated[Solver, LowerCase] = Settings.solver
    prices: Annotated[Preset, LowerCase] = Preset.TUNED
    weights: WeightChanges = WeightChanges()
    seed: Count = Settings.seed
    time_limit: Duration = timedelta(seconds=Settings.time_limit)
    rounding: Annotated[Rounding, LowerCase] = Settings.rounding
    max_stretch: Annotated[Number, Field(ge=1)] | None = None
    colocate: bool = False


@dataclass(frozen=True)
class Tuning:
    """Flags that override the keys of the same name under `embedding`."""

    algorithm: str | None = None
    solver: Solver | None = None
    prices: Preset | None = None
    seed: int | None = None
    time_limit: timedelta | None = None
    rounding: Rounding | None = None


def embedding_settings(embedding: Embedding, tuning: Tuning) -> Settings:
    chosen = embedding.model_copy(update={name: value for name, value in vars(tuning).items() if value is not None})
    weights = replace(PRESETS[chosen.prices], **chosen.weights.model_dump(exclude_none=True))
    algorithm, seconds = _require_algorithm(chosen.algorithm.lower()), chosen.time_limit.total_seconds()
    return Settings(algorithm, chosen.solver, weights, chosen.seed, seconds, chosen.rounding, chosen.max_stretch)
