"""Whether these books lead the hosts. Books that are stale, copied or emptied change nothing there."""

from dataclasses import replace

from slicectl.model.errors import Conflict
from slicectl.model.leadership import Claim
from slicectl.service.controller import Controller
from slicectl.store.books import Books


class NotLeading(Conflict):
    """Until a take-over."""


def why_not_leading(books: Books) -> str | None:
    """A whole message. Where there are no hosts to lead, there is none."""
    leadership = books.leadership()
    cause = leadership.lost
    if not cause and not leadership.location.is_same(books.location()):
        cause = f"they are a copy of those at {leadership.location.address}"
    if not cause or ((inventory := books.inventory()) and not inventory.access):
        return None
    return (
        f"These books do not lead the hosts, since {cause}. "
        "Until `slicectl take-over`, they change nothing on the hosts, and nothing expires."
    )


def require_lead(books: Books) -> None:
    if why := why_not_leading(books):
        raise NotLeading(why)


def claim_of(books: Books) -> Claim:
    leadership = books.leadership()
    return Claim(books.mark(), leadership.term, leadership.leader, books.history.witness())


def step_down(controller: Controller, books: Books, cause: str) -> None:
    if not why_not_leading(books):
        books.set_leadership(replace(books.leadership(), lost=cause))
        controller.record(books, None, "lead lost", cause)
