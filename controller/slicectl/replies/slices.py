"""Slices, their history, and what is set aside of them."""

from dataclasses import dataclass
from typing import Literal, Self

from pydantic import Field

from slicectl.model.access import Entrance, Published
from slicectl.model.slice import State
from slicectl.replies.base import Document, Instant
from slicectl.replies.placements import AllocationDocument, EffectDocument, RefusalDocument

Startup = Literal["waiting", "running", "finished", "failed"]  # of services. Failed, once all have ended


class ServiceDocument(Document):
    action: str
    what: str
    state: str
    status: int | None
    output: str


class GuestDocument(Document):
    kind: Literal["vm", "container"]
    stopped: bool
    login: Entrance | None
    services: list[ServiceDocument]
    startup: Startup = "finished"
    published: list[Published] = Field(default=[])
    image: str | None = None


class Submission(Document):
    name: str
    reason: str
    owner: str | None
    starts: Instant
    ends: Instant
    pinned: bool
    priority: int


class SliceDocument(AllocationDocument, Submission):
    state: State
    guests: dict[str, GuestDocument]
    startup: Startup = "finished"
    account: str | None = Field(default=None, description="The owner's in each guest, beside root.")
    passwords: dict[str, str] = Field(default={})
    utilisation: list[EffectDocument] = Field(default=[], description="This and the next two are for its reviewer.")
    revision: str | None = None
    decide_by: Instant | None = None
    commands: dict[str, str] = Field(default={}, description="By host, if they were asked for.")

    def warned(self, *warnings: str) -> Self:
        return self.model_copy(update={"warnings": [*self.warnings, *warnings]})


class RefusedSlice(RefusalDocument, Submission):
    pass


AnySlice = SliceDocument | RefusedSlice


@dataclass(frozen=True)
class Submitted:
    slice: AnySlice
    is_new: bool = True


class ManifestDocument(Document):
    name: str
    manifest: str


class EventDocument(Document):
    number: int
    time: Instant
    actor: str
    slice: str | None
    action: str
    detail: str
    owner: str | None = None


class SalvageDocument(Document):
    number: int
    slice: str
    node: str
    owner: str | None
    kind: Literal["vm", "container"]
    host: str
    mib: int
    since: Instant
    until: Instant


class ErasedSalvage(Document):
    erased: list[SalvageDocument]
    warnings: list[str]
