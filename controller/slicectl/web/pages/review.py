"""An operator's decisions on pending slices."""

from urllib.parse import quote

from fastapi import APIRouter, Request, Response

from slicectl.api.callers import After
from slicectl.desk.desk import Desk
from slicectl.draw.slices import placement, request_graph
from slicectl.model.errors import NoHosts
from slicectl.service import queries
from slicectl.service.guests import build_commands
from slicectl.store.rows import Page
from slicectl.web.rendering import go, page
from slicectl.web.visitors import Form, Visitor

router = APIRouter(prefix="/review")

_ON_A_PAGE = 25


def _next(desk: Desk, notice: str) -> Response:
    waiting = queries.awaiting_review(desk.controller, Page(most=1))
    return go(f"/review/{quote(waiting[0].name, safe='@')}" if waiting else "/review", notice)


@router.get("")
def queue(request: Request, desk: Visitor, after: After = 0) -> Response:
    pending, following = desk.review(after, _ON_A_PAGE)
    plans, length = desk.proposed_plans(), queries.queue_length(desk.controller)
    return page(request, "queue", pending=pending, plans=plans, length=length, after=after, following=following)


@router.get("/{name}")
def review_page(request: Request, desk: Visitor, name: str) -> Response:
    desk.controller.require_operator()
    if (slice_ := desk.show(name))["state"] != "pending":
        return go(f"/slices/{quote(name, safe='@')}")
    try:
        commands = build_commands(desk.controller, name)
    except NoHosts:
        commands = None
    graph, place = request_graph(slice_), placement(slice_, desk.inventory())
    return page(request, "review", slice=slice_, commands=commands, graph=graph, place=place)


@router.post("/{name}/approve")
def approve_slice(desk: Visitor, name: str, fields: Form) -> Response:
    slice_ = desk.approve(name, fields.get("revision"))
    return go(f"/slices/{quote(name, safe='@')}", f'"{name}" is {slice_["state"]}.')


@router.post("/{name}/reject")
def reject_slice(desk: Visitor, name: str, fields: Form) -> Response:
    desk.reject(name, fields.get("reason", ""))
    return _next(desk, f'"{name}" is rejected, and its capacity is free.')


@router.post("/{name}/away")
def place_again(desk: Visitor, name: str, fields: Form) -> Response:
    desk.place_away_from(name, fields.get("host", ""))
    return go(f"/review/{quote(name, safe='@')}", f'"{name}" has a new place.')
