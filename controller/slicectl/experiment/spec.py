"""An experiment's YAML. What it leaves out is as in the paper. See docs/experiments.md."""

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from slicectl.embed.engine import require_algorithm
from slicectl.embed.settings import Preset
from slicectl.experiment.distributions import Distribution, parse_distribution
from slicectl.inputs.settings import Count, LowerCase, Number, Section, Share, read_with
from slicectl.model.errors import BadInput
from slicectl.model.units import parse_count, parse_number
from slicectl.rspec.read_request import MAX_NODES
from slicectl.settings.config import Config
from slicectl.settings.embedding import Embedding, WeightChanges
from slicectl.settings.reconfigure import Reconfigure
from slicectl.simulate.triggers import Triggers

_MOST_SEEDS = 10_000


def _drawn(value: Any) -> Any:
    if not isinstance(value, str):
        raise ValueError('should be a number, or a distribution such as "uniform 0 20"')
    return parse_distribution(value)


def _fraction(text: str) -> float:
    number = parse_number(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if number > 1:
        raise ValueError(f'"{text}" is not a share from 0 to 1, such as 0.2 or 20%')
    return float(number)


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _seeds(value: Any) -> Any:
    seeds: list[Any] = []
    for each in _listed(value):
        span = re.fullmatch(r"(\d+)\s*(?:-|\.\.|to)\s*(\d+)", each) if isinstance(each, str) else None
        seeds += range(parse_count(span[1]), parse_count(span[2]) + 1)[: _MOST_SEEDS + 1] if span else [each]
    return seeds


def _algorithm(name: str) -> str:
    try:
        return require_algorithm(name)
    except BadInput as error:
        raise ValueError(str(error)) from None


def _distinct(values: list[Any]) -> list[Any]:
    if not values or len(set(values)) < len(values):
        raise ValueError("should have at least one value, and none twice")
    return values


Drawn = Annotated[Distribution, BeforeValidator(_drawn)]
Fraction = Annotated[float, read_with(_fraction)]
Attributes = dict[str, Annotated[list[str], BeforeValidator(_listed), Field(min_length=1)]]
_Algorithm = Annotated[str, LowerCase, AfterValidator(_algorithm)]
_Many, _Once = BeforeValidator(_listed), AfterValidator(_distinct)
_CAPACITY, _DEMAND = parse_distribution("uniform 50 100"), parse_distribution("uniform 0 20")


class Shape(StrEnum):
    MESH = "mesh"
    WAXMAN = "waxman"
    FAT_TREE = "fat-tree"


_OWN_KEYS = {
    Shape.MESH: {"shape", "hosts", "routers", "link_probability"},
    Shape.WAXMAN: {"shape", "hosts", "routers", "alpha", "beta"},
    Shape.FAT_TREE: {"shape", "ports"},
    None: {"file"},
}


class SubstrateSpec(Section):
    file: Path | None = None
    shape: Annotated[Shape, read_with(lambda text: re.sub("[ _]", "-", text.lower()))] = Shape.MESH
    hosts: Annotated[Count, Field(ge=2, le=5000)] = 50
    routers: Fraction = 0.2
    link_probability: Share = 0.2
    alpha: Share = 0.2
    beta: Share = 0.5
    ports: Annotated[Count, Field(ge=2, le=32, multiple_of=2)] = 4
    cores: Drawn = _CAPACITY
    memory: Drawn = _CAPACITY
    storage: Drawn = _CAPACITY
    bandwidth: Drawn = _CAPACITY
    router_instances: Count = 15
    attributes: Attributes = Field(default_factory=dict)

    @model_validator(mode="after")
    def _no_idle_key(self) -> Self:
        idle = self.model_fields_set & set().union(*_OWN_KEYS.values()) - _OWN_KEYS[None if self.file else self.shape]
        if idle:
            raise ValueError(f"{min(idle)} has no effect with {'a file' if self.file else f'the shape {self.shape}'}")
        return self


class RequestsSpec(Section):
    count: Annotated[Count, Field(ge=1, le=10**6)] = 1000
    nodes: Drawn = parse_distribution("uniform 2 10")
    routers: Fraction | None = None
    link_probability: Fraction = 0.5
    cores: Drawn = _DEMAND
    memory: Drawn = _DEMAND
    storage: Drawn = _DEMAND
    bandwidth: Drawn = parse_distribution("uniform 0 50")
    lifetime: Drawn = parse_distribution("exponential 1000")
    gaps: Drawn = parse_distribution("exponential 1")
    soft_share: Share = 0.5
    attributes: Attributes = Field(default_factory=dict)

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if not self.gaps.mean:
            raise ValueError("the mean of gaps must be above 0")
        if max(self.nodes.numbers) > MAX_NODES:
            raise ValueError(f"a request may have at most {MAX_NODES:,} nodes")
        return self


class Weighting(WeightChanges):
    """A preset's name, or changes to one."""

    prices: Annotated[Preset, LowerCase] = Preset.TUNED

    def __str__(self) -> str:
        changes = self.model_dump(exclude_none=True, exclude={"prices"})
        return " ".join([self.prices.value, *(f"{name}={value:g}" for name, value in changes.items())])


_Weighting = Annotated[Weighting, read_with(lambda text: {"prices": text})]


class Sweep(Section):
    algorithm: Annotated[list[_Algorithm], _Many, _Once] = Field(default=["ncm"])
    rate: Annotated[list[Annotated[Number, Field(ge=1e-6, le=1e9)]], _Many, _Once] = Field(default=[5.0])
    seed: Annotated[list[Count], Field(max_length=_MOST_SEEDS), BeforeValidator(_seeds), _Once] = Field(
        default=[1, 2, 3]
    )
    weights: Annotated[list[_Weighting], _Many, _Once] = Field(default=[Weighting()])
    soft: Annotated[list[Fraction], _Many, _Once] = Field(default=[0.5])
    split: Annotated[list[bool], _Many, _Once] = Field(default=[True])
    reconfigure: Annotated[list[Annotated[Triggers, LowerCase]], _Many, _Once] = Field(default=[Triggers.OFF])


class Spec(Section):
    title: str = "Experiment"
    substrate: SubstrateSpec = SubstrateSpec()
    requests: RequestsSpec = RequestsSpec()
    sweep: Sweep = Sweep()
    weights_of: dict[_Algorithm, _Weighting] = Field(default_factory=dict)
    embedding: Embedding = Embedding()
    reconfigure: Reconfigure = Reconfigure()

    @model_validator(mode="after")
    def _swept_once(self) -> Self:
        if swept := self.embedding.model_fields_set & {"algorithm", "seed", "prices", "weights"}:
            raise ValueError(f"embedding.{min(swept)} belongs under sweep")
        return self

    def config(self, weighting: Weighting) -> Config:
        weights = WeightChanges().model_copy(update=weighting.model_dump(exclude={"prices"}))
        embedding = self.embedding.model_copy(update={"prices": weighting.prices, "weights": weights})
        return Config().model_copy(update={"embedding": embedding, "reconfigure": self.reconfigure})

    def sample(self) -> Self:
        """For --quick."""
        rates = sorted(self.sweep.rate)
        few = {"rate": sorted({rates[0], rates[len(rates) // 2], rates[-1]}), "seed": self.sweep.seed[:2]}
        requests = self.requests.model_copy(update={"count": min(self.requests.count, 100)})
        return self.model_copy(update={"sweep": self.sweep.model_copy(update=few), "requests": requests})
