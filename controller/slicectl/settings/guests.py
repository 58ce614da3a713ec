"""The `egress` and `images` sections of config.yaml."""

from ipaddress import ip_network
from typing import Annotated

from pydantic import AfterValidator, Field

from slicectl.inputs.settings import Kbps, Section, Storage
from slicectl.model.egress import Egress
from slicectl.model.image import REGISTRY
from slicectl.model.slice import Slice
from slicectl.model.substrate import Substrate
from slicectl.settings.users import Rule


def _range(text: str) -> str:
    try:
        if "%" not in text:
            return str(ip_network(text, strict=False))
    except ValueError:
        pass
    raise ValueError(f'"{text}" is not an address or a range, such as 192.0.2.0/24')


class EgressRules(Section):
    for_all: bool = False
    rules: list[Rule] = Field(default=[])
    rate: Annotated[Kbps, Field(ge=8)] = 100_000
    allow: list[Annotated[str, AfterValidator(_range)]] = Field(default=[])
    deny: list[Annotated[str, AfterValidator(_range)]] = Field(default=[])

    def granted(self, slice_: Slice, substrate: Substrate) -> Egress | None:
        is_open = self.for_all or any(rule.is_met(slice_, substrate) for rule in self.rules)
        return Egress(self.rate, tuple(self.allow), tuple(self.deny)) if is_open else None


class Images(Section):
    registries: list[str] = Field(default=[])  # from which requests may name images, each perhaps with a path
    largest: Storage = 32 * 1024
    saved_per_user: Storage = 10 * 1024

    def may_pull(self, reference: str) -> bool:
        return any(reference.startswith(f"{REGISTRY}{each.strip('/')}/") for each in self.registries)
