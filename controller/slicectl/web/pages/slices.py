"""Slices, and their leases."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

from fastapi import APIRouter, Request, Response

from slicectl.api.routes.salvage import tar_reply
from slicectl.draw.slices import placement, request_graph
from slicectl.model.errors import BadInput, Conflict
from slicectl.model.moments import parse_moment
from slicectl.model.slice import HOLDING
from slicectl.model.units import format_duration, parse_duration
from slicectl.service import queries
from slicectl.service.documents import Document, of_slice
from slicectl.service.orders import When
from slicectl.web.pages.overview import inventory_of
from slicectl.web.rendering import download, go, page, zone_of
from slicectl.web.visitors import Form, Visitor

router = APIRouter(prefix="/slices")

_ENDED_SHOWN = 20
_TICKS = [
    timedelta(minutes=minutes) for minutes in (15, 30, 60, 120, 360, 720, 1440, 2880, 10080, 43200, 525600, 5256000)
]


def _timeline(slices: Sequence[Document]) -> Document:
    """In percent of the time from now to the last end."""
    now = datetime.now(UTC).replace(second=0, microsecond=0)
    spans = [[datetime.fromisoformat(each[edge]) - now for edge in ("starts", "ends")] for each in slices]
    whole = max([_TICKS[2], *(ends for _, ends in spans)])
    step = next((tick for tick in _TICKS if whole / tick <= 5), whole / 4)
    edges = ([round(100 * max(0, edge / whole), 1) for edge in span] for span in spans)
    ticks = (step * count for count in range(6) if step * count <= whole * 0.92)
    return {
        "bars": [(left, max(0.5, right - left)) for left, right in edges],
        "ticks": [(round(100 * tick / whole, 1), f"+{format_duration(tick)}" if tick else "now") for tick in ticks],
    }


@router.get("")
def slices_page(request: Request, desk: Visitor) -> Response:
    holding, inventory = desk.slices()[0], queries.inventory(desk.controller)
    ended = [of_slice(each, inventory) for each in queries.lately_ended(desk.controller, _ENDED_SHOWN)]
    return page(request, "slices", slices=holding, timeline=_timeline(holding), ended=ended)


@router.get("/{name}")
def slice_page(request: Request, desk: Visitor, name: str) -> Response:
    slice_ = desk.show(name)
    is_placed = slice_["state"] != "refused"
    return page(
        request,
        "slice",
        slice=slice_,
        events=desk.events(name)[0][::-1][:200],
        manifest=desk.manifest(name) if slice_["state"] in HOLDING else None,
        salvage=[each for each in desk.salvage() if each["slice"] == name],
        graph=request_graph(slice_) if is_placed else None,
        place=placement(slice_, inventory_of(desk)) if is_placed else None,
    )


@router.get("/{name}/manifest.xml")
def manifest_file(desk: Visitor, name: str) -> Response:
    return download(desk.manifest(name), f"{name}.manifest.xml")


@router.get("/{name}/salvage/{number}")
def salvaged_file(desk: Visitor, name: str, number: int) -> Response:
    node = next((each["node"] for each in desk.salvage() if each["number"] == number), "")
    return tar_reply(desk.salvaged_files(name, node, number), f"{name}-{number}.tar")


@router.post("/{name}/renew")
def renew_slice(desk: Visitor, name: str, fields: Form) -> Response:
    text, slice_ = fields.get("lease", ""), queries.one_slice(desk.controller, name)
    try:
        when = When(length=parse_duration(text))
    except ValueError as not_a_length:
        try:
            when = When(until=parse_moment(text, desk.controller.now(), zone_of(fields)))
        except ValueError as not_a_time:
            raise BadInput(f"As a length, {not_a_length}. As a time, {not_a_time}.") from None
    ends = when.lease(max(desk.controller.now(), slice_.starts), timedelta()).ends
    if ends < slice_.ends and "shorten" not in fields:
        raise Conflict('That would shorten the lease, so nothing was changed. Tick "Even if sooner" if you mean it.')
    desk.renew(name, when)
    return go(f"/slices/{quote(name, safe='@')}", "The lease is changed.")


@router.post("/{name}/delete")
def delete_slice(desk: Visitor, name: str, _: Form) -> Response:
    desk.delete(name)
    return go("/slices", f'"{name}" is deleted, and its capacity is free.')
