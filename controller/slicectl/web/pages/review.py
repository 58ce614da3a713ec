"""An operator's decisions on pending slices."""

from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Query, Request, Response

from slicectl.calls.base import LARGEST_NUMBER, Right
from slicectl.calls.reconfiguration import ReviewPlans
from slicectl.calls.requests import PlaceAway
from slicectl.calls.slices import Approve, Reject, Review, Show
from slicectl.calls.testbed import ShowInventory
from slicectl.draw.slices import placement, request_graph
from slicectl.model.errors import NoHosts
from slicectl.model.slice import State
from slicectl.replies.slices import RefusedSlice
from slicectl.service.local import LocalService, authorize
from slicectl.service.slices.counts import first_in_queue, queue_length
from slicectl.service.slices.guests import build_commands
from slicectl.web.authentication import Form, Visitor
from slicectl.web.rendering import go, page

router = APIRouter(prefix="/review")

_ON_A_PAGE = 25


def _next(service: LocalService, notice: str) -> Response:
    waiting = first_in_queue(service.controller, 1)
    return go(f"/review/{quote(waiting[0].name, safe='@')}" if waiting else "/review", notice)


@router.get("")
def queue(request: Request, service: Visitor, after: Annotated[int, Query(ge=0, le=LARGEST_NUMBER)] = 0) -> Response:
    pending = service.call(Review(after=after, limit=_ON_A_PAGE))
    plans, length = service.call(ReviewPlans()), queue_length(service.controller)
    return page(
        request, "queue", pending=pending.entries, plans=plans, length=length, after=after, following=pending.following
    )


@router.get("/{name}")
def review_page(request: Request, service: Visitor, name: str) -> Response:
    authorize(service.controller, Right.OPERATOR)
    if (slice_ := service.call(Show(name=name))).state != State.PENDING or isinstance(slice_, RefusedSlice):
        return go(f"/slices/{quote(name, safe='@')}")
    try:
        commands = build_commands(service.controller, name)
    except NoHosts:
        commands = None
    graph, place = request_graph(slice_), placement(slice_, service.call(ShowInventory()))
    return page(request, "review", slice=slice_, commands=commands, graph=graph, place=place)


@router.post("/{name}/approve")
def approve_slice(service: Visitor, name: str, fields: Form) -> Response:
    slice_ = service.call(Approve(name=name, revision=fields.get("revision")))
    return go(f"/slices/{quote(name, safe='@')}", f'"{name}" is {slice_.state}.')


@router.post("/{name}/reject")
def reject_slice(service: Visitor, name: str, fields: Form) -> Response:
    service.call(Reject(name=name, reason=fields.get("reason", "")))
    return _next(service, f'"{name}" is rejected, and its capacity is free.')


@router.post("/{name}/away")
def place_again(service: Visitor, name: str, fields: Form) -> Response:
    service.call(PlaceAway(name=name, host=fields.get("host", "")))
    return go(f"/review/{quote(name, safe='@')}", f'"{name}" has a new place.')
