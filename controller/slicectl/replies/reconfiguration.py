"""Moves, and plans of them."""

from collections.abc import Callable

from pydantic import Field

from slicectl.model.plan import PlanState
from slicectl.replies.base import Document, Instant
from slicectl.replies.placements import NamedPlacement, PlacementDocument, ShiftDocument


class MoveDocument(NamedPlacement):
    slice: str
    why: str
    made: bool
    before: PlacementDocument = Field(validation_alias="from", serialization_alias="from")
    guests: dict[str, str] = Field(description="How each changes host.")
    solver: str | None
    gain: float
    cost: float
    utilisation: list[ShiftDocument]


OnMove = Callable[[MoveDocument], object]


class PlanDocument(Document):
    number: int | None
    time: Instant
    trigger: str
    state: PlanState
    reason: str
    moves: list[MoveDocument]
    failed: list[str] = Field(description="A message for each move that was not made.")
    stuck: dict[str, str] = Field(description="By slice, why it stays on what is out of service.")


class ScheduleDocument(Document):
    mode: str
    policy: str
    paused: bool
    next_run: Instant | None
    plans: list[PlanDocument]


class PauseDocument(Document):
    paused: bool


class UndrainDocument(Document):
    was_drained: bool
