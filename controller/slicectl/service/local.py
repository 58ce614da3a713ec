"""The service in this process. Every call, from whichever door, passes here."""

from dataclasses import dataclass
from typing import TypeVar

from slicectl.calls.base import Call, Right
from slicectl.lazy import load
from slicectl.model.errors import Forbidden
from slicectl.service.controller import Controller, slice_named

T = TypeVar("T")


@dataclass(frozen=True)
class LocalService:
    controller: Controller  # acting as the caller

    def call(self, call: Call[T]) -> T:
        authorize(self.controller, call.right_needed(), getattr(call, "name", ""))
        reply: T = load(f"slicectl.service.{call.use_case}")(self.controller, call)
        return reply


def authorize(controller: Controller, right: Right, name: str = "") -> None:
    if controller.is_operator or right is Right.USER or (right is Right.SELF and name == controller.actor):
        return
    if right is not Right.OWNER:
        raise Forbidden("Only an operator may do that.")
    with controller.store.reading() as books:
        slice_named(controller, books, name)
