"""The inventory, and the health of the hosts and the controller."""

from pydantic import Field

from slicectl.model.changes import Change
from slicectl.model.plan import Trouble
from slicectl.model.substrate import Kind
from slicectl.replies.base import Document, Instant
from slicectl.replies.placements import LinkDocument, NodeDocument
from slicectl.rspec.results import Ignored


class HostDocument(Document):
    id: str
    name: str
    domain: str | None
    kind: Kind
    available: bool
    out_of_service: Trouble | None
    managed: bool
    location: list[float] | None
    capacity: dict[str, int]
    booked: dict[str, int]
    booked_whole: bool


class CableDocument(LinkDocument):
    name: str
    booked: int
    out_of_service: Trouble | None


class InventoryDocument(Document):
    domains: list[str]
    hosts: list[HostDocument]
    links: list[CableDocument]


class InventoryUpdate(InventoryDocument):
    changes: list[Change]
    ended: dict[str, str] = Field(description="The slices that stood in its way, each with why.")
    warnings: list[str]


class Shortfall(Document):
    host: str | None
    message: str


class ProbeDocument(Document):
    differences: list[Shortfall]


class Difference(Shortfall):
    slice: str | None


class AuditDocument(Document):
    differences: list[Difference]
    repaired: list[Difference]
    warnings: list[str] = Field(default=[])


class ClockDocument(Document):
    now: Instant
    jump: int | None = Field(description="In seconds, and forward if positive.")
    accepted: bool
    overdue: list[str] = Field(description="The slices whose time is up by this clock.")


class AdvertisedHost(Document):
    id: str
    kind: Kind
    available: bool
    capacity: dict[str, int]
    implied: bool


class AdvertisedLink(LinkDocument):
    implied: bool


class ReadingDocument(Document):
    """How an RSpec is understood."""

    kind: str
    nodes: list[AdvertisedHost] | list[NodeDocument]
    links: list[AdvertisedLink] | list[LinkDocument]
    ignored: list[Ignored]
    warnings: list[str]
