"""What the console shows of many slices at once, at a cost that does not grow with their number."""

from slicectl.model.slice import HOLDING, Slice, State
from slicectl.service.controller import Controller
from slicectl.service.slices.leases import lapse_holds
from slicectl.store.rows import Rows


def counts_by_state(controller: Controller) -> dict[State, int]:
    """Of the slices that hold capacity."""
    lapse_holds(controller)
    with controller.store.reading() as books:
        return {state: count for state, count in books.counts(controller.scope).items() if state in HOLDING}


def queue_length(controller: Controller) -> int:
    lapse_holds(controller)
    with controller.store.reading() as books:
        return books.review_queue.length()


def lately_ended(controller: Controller, most: int) -> list[Slice]:
    with controller.store.reading() as books:
        return books.latest(set(State) - HOLDING, controller.scope, most)


def first_in_queue(controller: Controller, most: int) -> list[Slice]:
    with controller.store.reading() as books:
        return books.awaiting_review(Rows(most=most))
