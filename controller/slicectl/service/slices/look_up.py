"""Looking at slices, the queue for review, and events."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import TypeVar

from slicectl.calls.base import Paged
from slicectl.calls.slices import GetManifest, ListEvents, ListSlices, Review, Show
from slicectl.lazy import deferred
from slicectl.model.errors import BadInput, Conflict
from slicectl.model.slice import HOLDING, Slice, State
from slicectl.model.substrate import Resource
from slicectl.model.timeline import INSTANT
from slicectl.model.usage import Usage
from slicectl.replies.base import Page
from slicectl.replies.slices import AnySlice, EventDocument, SliceDocument
from slicectl.service.controller import Controller, current_inventory, slice_named
from slicectl.service.describe.placements import describe_effects
from slicectl.service.describe.slices import describe_placed, describe_slice, manifest_of
from slicectl.service.slices.leases import hold_lapses, lapse_holds
from slicectl.store.rows import WHOLE, Rows

T = TypeVar("T")

_collect_reports: Callable[[Controller, Slice], Slice] = deferred("slicectl.service.slices.services:collect_reports")
_build_commands: Callable[[Controller, str], dict[str, str]] = deferred("slicectl.service.slices.guests:build_commands")


def slices_in(controller: Controller, states: Collection[State], rows: Rows = WHOLE) -> list[Slice]:
    lapse_holds(controller)
    with controller.store.reading() as books:
        return books.slices(states, owner=controller.scope, page=rows)


def _page(entries: list[T], call: Paged, last: int) -> Page[T]:
    return Page(entries, last if len(entries) == call.limit else None)


def list_slices(controller: Controller, call: ListSlices) -> Page[AnySlice]:
    found = slices_in(controller, tuple(State) if call.everything else HOLDING, Rows(call.after, call.limit))
    inventory = current_inventory(controller)
    return _page([describe_slice(each, inventory) for each in found], call, found[-1].serial if found else 0)


def show(controller: Controller, call: Show) -> AnySlice:
    if (slice_ := one_slice(controller, call.name)).busy_nodes():
        slice_ = _collect_reports(controller, slice_)
    is_for_review = slice_.state is State.PENDING and controller.is_operator
    document = (
        _for_review(controller, [slice_])[0] if is_for_review else describe_slice(slice_, current_inventory(controller))
    )
    return (
        document.model_copy(update={"commands": _build_commands(controller, call.name)}) if call.commands else document
    )


def events(controller: Controller, call: ListEvents) -> Page[EventDocument]:
    if call.name == "":
        raise BadInput("The slice's name is empty.")
    with controller.store.reading() as books:
        name = call.name and slice_named(controller, books, call.name).name
        found = books.history.events(name, controller.scope, Rows(call.after, call.limit))
    return _page([EventDocument(**vars(each)) for each in found], call, found[-1].number if found else 0)


def review(controller: Controller, call: Review) -> Page[SliceDocument]:
    lapse_holds(controller)
    with controller.store.reading() as books:
        pending = books.awaiting_review(Rows(call.after, call.limit))
    return _page(_for_review(controller, pending), call, pending[-1].serial if pending else 0)


def _for_review(controller: Controller, pending: Sequence[Slice]) -> list[SliceDocument]:
    inventory, policy = current_inventory(controller), controller.config.reconfigure.planning()

    def with_its_effect(slice_: Slice, others: Usage) -> SliceDocument:
        effects = describe_effects(inventory.substrate, others, slice_.holds(), policy)
        added = {"utilisation": effects, "revision": slice_.revision, "decide_by": hold_lapses(controller, slice_)}
        return describe_placed(slice_, inventory).model_copy(update=added)

    return list(map(with_its_effect, pending, _used_by_others(controller, pending)))


def _used_by_others(controller: Controller, pending: Sequence[Slice]) -> list[Counter[Resource]]:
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


def one_slice(controller: Controller, name: str) -> Slice:
    lapse_holds(controller)
    with controller.store.reading() as books:
        return slice_named(controller, books, name)


def manifest(controller: Controller, call: GetManifest) -> str:
    name = call.name
    with controller.store.reading() as books:
        slice_ = slice_named(controller, books, name)
        rspec = books.rspec(slice_.serial)
    if slice_.allocation is None or slice_.state not in HOLDING:
        raise Conflict(f'Slice "{name}" is {slice_.state}, so it has no manifest.')
    return manifest_of(slice_, rspec, current_inventory(controller))
