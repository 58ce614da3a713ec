"""Where a request goes, or why it cannot."""

from typing import Literal

from pydantic import Field

from slicectl.model.allocation import Outlook, Reason
from slicectl.model.substrate import Kind
from slicectl.replies.base import Document, Instant


class NodeDocument(Document):
    id: str
    kind: Kind
    exclusive: bool
    size: dict[str, int]
    host: str | None = Field(description="That it is bound to.")


class LinkDocument(Document):
    id: str
    members: list[str]
    kbps: int | None


class FlowDocument(Document):
    path: list[str]
    links: list[str]
    kbps: int


class PlacementDocument(Document):
    hosts: dict[str, str] = Field(description="By node.")
    routes: dict[str, list[FlowDocument]] = Field(description="By link.")


class NamedPlacement(PlacementDocument):
    names: dict[str, str] = Field(description="Short names of hosts and substrate links, by id.")


class AllocationDocument(NamedPlacement):
    algorithm: str
    solver: str | None
    cost: float
    gap: float | None
    share: float
    nodes: list[NodeDocument]
    links: list[LinkDocument]
    addresses: dict[str, list[str]]
    warnings: list[str]


class ShiftDocument(Document):
    """The utilisation of one resource."""

    id: str
    resource: str
    before: float
    after: float


class EffectDocument(ShiftDocument):
    threshold: float


class RefusalDocument(Document):
    state: Literal["refused"]
    proven: bool
    outlook: Outlook
    fits_from: Instant | None
    reasons: list[Reason]
    hints: list[str]
    warnings: list[str]


class _DryRun(Document):
    name: None
    starts: Instant | None = None
    ends: Instant | None = None


class PlannedDryRun(AllocationDocument, _DryRun):
    state: Literal["planned"]
    utilisation: list[EffectDocument]
    manifest: str | None = None


class RefusedDryRun(RefusalDocument, _DryRun):
    pass
