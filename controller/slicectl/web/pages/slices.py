"""Slices, and their leases."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Annotated, NamedTuple
from urllib.parse import quote

from fastapi import APIRouter, Path, Request, Response

from slicectl.api.responses import tar_reply
from slicectl.calls.base import LARGEST_NUMBER
from slicectl.calls.salvage import GetSalvage, ListSalvage
from slicectl.calls.slices import Delete, GetManifest, ListEvents, ListSlices, Renew, Show
from slicectl.calls.times import When
from slicectl.client.service import every_page
from slicectl.draw.slices import placement, request_graph
from slicectl.model.errors import BadInput, Conflict
from slicectl.model.moments import parse_moment
from slicectl.model.slice import HOLDING
from slicectl.model.units import format_duration, parse_duration
from slicectl.replies.slices import AnySlice, SliceDocument
from slicectl.service.controller import current_inventory
from slicectl.service.describe.slices import describe_slice
from slicectl.service.slices.counts import lately_ended
from slicectl.service.slices.look_up import one_slice
from slicectl.web.authentication import Form, Visitor
from slicectl.web.pages.overview import inventory_of
from slicectl.web.rendering import download, go, page, zone_of

router = APIRouter(prefix="/slices")

_ENDED_SHOWN = 20
_TICKS = [
    timedelta(minutes=minutes) for minutes in (15, 30, 60, 120, 360, 720, 1440, 2880, 10080, 43200, 525600, 5256000)
]


class _Timeline(NamedTuple):
    bars: list[tuple[float, float]]  # left and width
    ticks: list[tuple[float, str]]


def _timeline(slices: Sequence[AnySlice]) -> _Timeline:
    """In percent of the time from now to the last end."""
    now = datetime.now(UTC).replace(second=0, microsecond=0)
    spans = [(each.starts - now, each.ends - now) for each in slices]
    whole = max([_TICKS[2], *(ends for _, ends in spans)])
    step = next((tick for tick in _TICKS if whole / tick <= 5), whole / 4)
    edges = ([round(100 * max(0, edge / whole), 1) for edge in span] for span in spans)
    ticks = (step * count for count in range(6) if step * count <= whole * 0.92)
    return _Timeline(
        [(left, max(0.5, right - left)) for left, right in edges],
        [(round(100 * tick / whole, 1), f"+{format_duration(tick)}" if tick else "now") for tick in ticks],
    )


@router.get("")
def slices_page(request: Request, service: Visitor) -> Response:
    holding, inventory = every_page(service, ListSlices()), current_inventory(service.controller)
    ended = [describe_slice(each, inventory) for each in lately_ended(service.controller, _ENDED_SHOWN)]
    return page(request, "slices", slices=holding, timeline=_timeline(holding), ended=ended)


@router.get("/{name}")
def slice_page(request: Request, service: Visitor, name: str) -> Response:
    slice_ = service.call(Show(name=name))
    return page(
        request,
        "slice",
        slice=slice_,
        events=every_page(service, ListEvents(name=name))[::-1][:200],
        manifest=service.call(GetManifest(name=name)) if slice_.state in HOLDING else None,
        salvage=[each for each in service.call(ListSalvage()) if each.slice == name],
        graph=request_graph(slice_) if isinstance(slice_, SliceDocument) else None,
        place=placement(slice_, inventory_of(service)) if isinstance(slice_, SliceDocument) else None,
    )


@router.get("/{name}/manifest.xml")
def manifest_file(service: Visitor, name: str) -> Response:
    return download(service.call(GetManifest(name=name)), f"{name}.manifest.xml")


@router.get("/{name}/salvage/{number}")
def salvaged_file(service: Visitor, name: str, number: Annotated[int, Path(ge=1, le=LARGEST_NUMBER)]) -> Response:
    node = next((each.node for each in service.call(ListSalvage()) if each.number == number), "")
    return tar_reply(service.call(GetSalvage(name=name, node=node, number=number)), f"{name}-{number}.tar")


@router.post("/{name}/renew")
def renew_slice(service: Visitor, name: str, fields: Form) -> Response:
    text, slice_ = fields.get("lease", ""), one_slice(service.controller, name)
    try:
        when = When(length=parse_duration(text))
    except ValueError as not_a_length:
        try:
            when = When(until=parse_moment(text, service.controller.now(), zone_of(fields)))
        except ValueError as not_a_time:
            raise BadInput(f"As a length, {not_a_length}. As a time, {not_a_time}.") from None
    ends = when.lease(max(service.controller.now(), slice_.starts), timedelta()).ends
    if ends < slice_.ends and "shorten" not in fields:
        raise Conflict('That would shorten the lease, so nothing was changed. Tick "Even if sooner" if you mean it.')
    service.call(Renew(name=name, length=text if when.length else None, until=when.until_text))
    return go(f"/slices/{quote(name, safe='@')}", "The lease is changed.")


@router.post("/{name}/delete")
def delete_slice(service: Visitor, name: str, _: Form) -> Response:
    service.call(Delete(name=name))
    return go("/slices", f'"{name}" is deleted, and its capacity is free.')
