"""The testbed and what is booked on it, at one moment."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from slicectl.model.allocation import Outcome
from slicectl.model.image import CatalogueImage
from slicectl.model.inventory import Inventory
from slicectl.model.plan import Trouble
from slicectl.model.request import Request
from slicectl.model.slice import Lease
from slicectl.model.substrate import Substrate
from slicectl.model.timeline import Hold
from slicectl.model.usage import Usage


@dataclass(frozen=True)
class Snapshot:
    """The testbed and what is booked on it, to solve against outside any transaction."""

    inventory: Inventory
    used: Usage = field(default_factory=dict)
    out: Mapping[str, Trouble] = field(default_factory=dict)
    lease: Lease | None = None  # during which `used` is the most that is booked
    holds: Callable[[], Sequence[Hold]] = tuple  # at any time; only a refusal needs them
    catalogue: Sequence[CatalogueImage] = ()  # of the images that the caller may use

    @property
    def image_names(self) -> list[str]:
        listed = self.inventory.access.images if self.inventory.access else ()
        return [*listed, *(name for image in self.catalogue for name in image.names)]

    @cached_property
    def usable(self) -> Substrate:
        return self.inventory.substrate.without(self.out)


@dataclass(frozen=True)
class Proposal:
    request: Request
    outcome: Outcome
    warnings: tuple[str, ...]
