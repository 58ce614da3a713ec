"""The one interface to the service. `service.local` and `client.remote` implement it."""

from typing import Protocol, TypeVar

from slicectl.calls.base import Call
from slicectl.replies.base import Page

T = TypeVar("T")


class Service(Protocol):
    def call(self, call: Call[T]) -> T: ...


def every_page(service: Service, call: Call[Page[T]]) -> list[T]:
    entries = (page := service.call(call)).entries
    while page.following:
        entries += (page := service.call(call.model_copy(update={"after": page.following}))).entries
    return entries
