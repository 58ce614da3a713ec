"""What commands look up and do not change."""

from collections import Counter
from collections.abc import Collection, Sequence

from slicectl.inputs.files import unpacked
from slicectl.model.errors import Conflict
from slicectl.model.inventory import Inventory
from slicectl.model.plan import Trouble
from slicectl.model.slice import HOLDING, Event, Lease, Slice, State
from slicectl.model.substrate import Resource, Substrate
from slicectl.model.timeline import INSTANT
from slicectl.rspec.manifest import write_manifest
from slicectl.service.controller import Controller, out_of_service, slice_named
from slicectl.service.leases import lapse_holds
from slicectl.service.logins import entrances
from slicectl.store.rows import WHOLE, Page


def inventory(controller: Controller) -> Inventory:
    """Empty when there is none: the history of slices outlives a lab."""
    with controller.store.reading() as books:
        return books.inventory() or Inventory(Substrate((), ()))


def substrate(controller: Controller) -> Substrate:
    return inventory(controller).substrate


def used(controller: Controller, lease: Lease | None = None) -> Counter[Resource]:
    with controller.store.reading() as books:
        return books.used(controller.now(), lease)


def out(controller: Controller) -> dict[str, Trouble]:
    with controller.store.reading() as books:
        return out_of_service(controller, books)


def slices(controller: Controller, states: Collection[State], page: Page = WHOLE) -> list[Slice]:
    lapse_holds(controller)
    with controller.store.reading() as books:
        return books.slices(states, owner=controller.scope, page=page)


def counts(controller: Controller) -> dict[State, int]:
    """Of the slices that hold capacity."""
    lapse_holds(controller)
    with controller.store.reading() as books:
        return {state: count for state, count in books.counts(controller.scope).items() if state in HOLDING}


def queue_length(controller: Controller) -> int:
    lapse_holds(controller)
    with controller.store.reading() as books:
        return books.review_queue.length()


def awaiting_review(controller: Controller, page: Page) -> list[Slice]:
    lapse_holds(controller)
    with controller.store.reading() as books:
        return books.awaiting_review(page)


def used_by_others(controller: Controller, pending: Sequence[Slice]) -> list[Counter[Resource]]:
    """For each, the most that other slices book during its lease, of what it books itself."""
    if not pending:
        return []
    now = controller.now()
    with controller.store.reading() as books:
        levels = books.review_queue.levels(now, [each.serial for each in pending])

    def beside(slice_: Slice) -> Counter[Resource]:
        own, starts = slice_.holds(), max(now, slice_.starts).timestamp()
        ends = max(slice_.ends.timestamp(), starts + INSTANT)
        return Counter({each: levels[each].peak(starts, ends) for each in own if each in levels}) - own

    return list(map(beside, pending))


def lately_ended(controller: Controller, most: int) -> list[Slice]:
    with controller.store.reading() as books:
        return books.latest(set(State) - HOLDING, controller.scope, most)


def one_slice(controller: Controller, name: str) -> Slice:
    lapse_holds(controller)
    with controller.store.reading() as books:
        return slice_named(controller, books, name)


def events(controller: Controller, name: str | None, page: Page = WHOLE) -> list[Event]:
    with controller.store.reading() as books:
        return books.history.events(name and slice_named(controller, books, name).name, controller.scope, page)


def manifest(controller: Controller, name: str) -> str:
    with controller.store.reading() as books:
        slice_ = slice_named(controller, books, name)
        source = unpacked(f'the request of "{name}"', books.rspec(slice_.serial))
    if slice_.allocation is None or slice_.state not in HOLDING:
        raise Conflict(f'Slice "{name}" is {slice_.state}, so it has no manifest.')
    testbed = inventory(controller)
    logins = entrances(slice_, testbed)
    return write_manifest(
        source, slice_.request, slice_.allocation, testbed.substrate, slice_.serial, slice_.ends, logins
    )
