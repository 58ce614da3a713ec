"""Routes about slices that exist."""

from datetime import UTC
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from slicectl.api import shapes
from slicectl.api.callers import MOST_ON_A_PAGE, After, Caller, Limit, Pusher
from slicectl.api.replies import gives, page, reply
from slicectl.service.orders import read_when

router = APIRouter(tags=["Slices"])

_SLICE = gives(shapes.Slice)
Nodes = Annotated[list[str] | None, Query(description="Only these nodes' guests.")]


class Xml(Response):
    media_type = "application/xml"


@router.get("/slices", responses=gives(list[shapes.Slice | shapes.Refusal]))
def list_slices(
    request: Request,
    desk: Caller,
    everything: Annotated[bool, Query(alias="all", description="Include those that have ended.")] = False,
    after: After = 0,
    limit: Limit = MOST_ON_A_PAGE,
) -> Response:
    """Oldest first. An experimenter gets only their own."""
    return page(request, desk.slices(everything, after, limit))


@router.get("/slices/{name}", responses=gives(shapes.Slice | shapes.Refusal))
def show(desk: Caller, name: str, commands: bool = False) -> Response:
    """Only an operator may ask for the commands that are pushed."""
    return reply(desk.show(name, commands))


@router.get("/slices/{name}/manifest", responses={200: {"content": {"application/xml": {}}}})
def manifest(desk: Caller, name: str) -> Response:
    return Xml(desk.manifest(name))


@router.delete("/slices/{name}", responses=_SLICE)
def delete(desk: Pusher, name: str, force: bool = False) -> Response:
    """Returns once the hosts are clean. Only an operator may force it."""
    return reply(desk.delete(name, force))


@router.post("/slices/{name}/renew", responses=_SLICE)
def renew(desk: Pusher, name: str, renewal: shapes.Renewal) -> Response:
    return reply(desk.renew(name, read_when(None, renewal.length, renewal.until, UTC)))


@router.post("/slices/{name}/start", responses=_SLICE)
def start(desk: Pusher, name: str, node: Nodes = None) -> Response:
    return reply(desk.switch(name, "start", node or ()))


@router.post("/slices/{name}/stop", responses=_SLICE)
def stop(desk: Pusher, name: str, node: Nodes = None) -> Response:
    return reply(desk.switch(name, "stop", node or ()))


@router.post("/slices/{name}/restart", responses=_SLICE)
def restart(desk: Pusher, name: str, node: Nodes = None) -> Response:
    return reply(desk.switch(name, "restart", node or ()))


@router.get("/events", responses=gives(list[shapes.Event]))
def events(
    request: Request,
    desk: Caller,
    name: Annotated[str | None, Query(alias="slice", min_length=1)] = None,
    after: After = 0,
    limit: Limit = MOST_ON_A_PAGE,
) -> Response:
    """Oldest first. An experimenter gets only those of their own slices."""
    return page(request, desk.events(name, after, limit))


@router.get("/review", responses=gives(list[shapes.Slice]))
def review(request: Request, desk: Caller, after: After = 0, limit: Limit = MOST_ON_A_PAGE) -> Response:
    """For operators: the slices that await a decision."""
    return page(request, desk.review(after, limit))


@router.post("/slices/{name}/approve", responses=_SLICE)
def approve(desk: Pusher, name: str, revision: str | None = None) -> Response:
    """For operators. Returns when the slice is up, or is booked for later. `revision` is the one from the review."""
    return reply(desk.approve(name, revision))


@router.post("/slices/{name}/reject", responses=_SLICE)
def reject(desk: Caller, name: str, verdict: shapes.Verdict) -> Response:
    """For operators."""
    return reply(desk.reject(name, verdict.reason))


@router.patch("/slices/{name}", responses=_SLICE)
def set_standing(desk: Caller, name: str, standing: shapes.Standing) -> Response:
    """For operators: whether, and how late, it is moved."""
    return reply(desk.set_standing(name, standing.pinned, standing.priority))
