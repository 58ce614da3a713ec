"""The state folder's config.yaml. Every key is optional."""

from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from slicectl.embed.settings import PRESETS, Preset, Rounding, Settings, Solver
from slicectl.embed.tailoring.tailor import Defaults
from slicectl.inputs.files import read_source
from slicectl.inputs.settings import (
    Cores,
    Count,
    Duration,
    Kbps,
    LowerCase,
    Memory,
    Number,
    Section,
    Storage,
    read_settings,
)
from slicectl.service.rules import Rules
from slicectl.service.serving import Geni, Server, Webhook
from slicectl.service.timing import Reconfigure

_Weight = Annotated[Number, Field(le=1e6)]
_Port = Annotated[Count, Field(ge=1024, le=65535)]


class _Defaults(Section):
    cores: Cores = Defaults.cpu
    memory: Memory = Defaults.memory
    storage: Storage = Defaults.storage
    bandwidth: Kbps = Defaults.kbps


class _Leases(Section):
    length: Duration = timedelta(hours=24)
    review_within: Duration = timedelta(hours=24)
    warn_before: Duration = timedelta(hours=1)
    keep_files: Duration = timedelta(hours=48)
    check_every: Duration = timedelta(seconds=5)


class _Logins(Section):
    first_port: _Port = 22000
    last_port: _Port = 31999  # below the ports that Linux gives to outgoing connections
    boot_within: Duration = timedelta(minutes=5)

    @property
    def ports(self) -> range:
        return range(self.first_port, self.last_port + 1)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.ports:
            raise ValueError("last_port is below first_port")
        return self


class _Repair(Section):
    every: Duration = timedelta(minutes=5)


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


class Config(Section):
    defaults: _Defaults = _Defaults()
    leases: _Leases = _Leases()
    embedding: Embedding = Embedding()
    logins: _Logins = _Logins()
    repair: _Repair = _Repair()
    reconfigure: Reconfigure = Reconfigure()
    users: Rules = Rules()
    server: Server = Server()
    geni: Geni = Geni()
    webhook: Webhook = Webhook()

    def request_defaults(self) -> Defaults:
        given = self.defaults
        return Defaults(given.cores, given.memory, given.storage, given.bandwidth)

    def settings(self, tuning: Tuning | None = None) -> Settings:
        from slicectl.embed.engine import require_algorithm  # only commands that embed should wait for NumPy

        flags = {name: value for name, value in vars(tuning or Tuning()).items() if value is not None}
        chosen = self.embedding.model_copy(update=flags)
        weights = replace(PRESETS[chosen.prices], **chosen.weights.model_dump(exclude_none=True))
        algorithm = require_algorithm(chosen.algorithm.lower())
        seconds = chosen.time_limit.total_seconds()
        return Settings(algorithm, chosen.solver, weights, chosen.seed, seconds, chosen.rounding, chosen.max_stretch)


def load_config(folder: Path) -> Config:
    path = folder / "config.yaml"
    return read_settings(read_source(path), Config)[0] if path.exists() else Config()
