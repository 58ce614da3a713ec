"""Routes that take a request RSpec."""

from dataclasses import replace
from datetime import UTC
from functools import partial
from hashlib import sha256
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Request, Response

from slicectl.api import shapes
from slicectl.api.callers import XML_BODY, Asker, Crew, answer_to, checked_keys
from slicectl.api.replies import gives, reply
from slicectl.desk.desk import Desk
from slicectl.embed.settings import Preset, Rounding, Solver
from slicectl.inputs.files import MAX_REMOTE_BYTES, unpacked
from slicectl.service.config import Tuning
from slicectl.service.documents import Document
from slicectl.service.orders import Choices, Order, When, read_duration, read_when

router = APIRouter(tags=["Slices"])

_REFUSED = {409: {"model": shapes.Refusal | shapes.Error, "description": "It does not fit, or the name is taken."}}


async def _when(
    length: Annotated[str | None, Query(alias="for", examples=["2h"])] = None,
    start: Annotated[str | None, Query(description="A time, which is UTC if it names no zone, or `earliest`.")] = None,
    until: Annotated[str | None, Query(description="In place of `for`.")] = None,
) -> When:
    return read_when(start, length, until, UTC)


async def _choices(
    algorithm: str | None = None,
    solver: Solver | None = None,
    prices: Preset | None = None,
    seed: int | None = None,
    time_limit: str | None = None,
    rounding: Rounding | None = None,
    unbind: bool = False,
    colocate: bool = False,
) -> Choices:
    tuning = Tuning(algorithm, solver, prices, seed, read_duration("--time-limit", time_limit), rounding)
    return Choices(tuning, unbind, colocate)


# These two run in a solver's process, so that unpacking and reading a body hold up no one else.


def _plan(body: bytes, when: When, choices: Choices, with_manifest: bool, desk: Desk) -> Document:
    return desk.plan(unpacked("the request", body, MAX_REMOTE_BYTES), when, choices, with_manifest)


def _submit(body: bytes, order: Order, query: list[tuple[str, str]], desk: Desk) -> tuple[Document, bool]:
    source = unpacked("the request", body, MAX_REMOTE_BYTES)
    digest = sha256(repr(query).encode() + source.data).hexdigest()
    return desk.submit(source, replace(order, keys=checked_keys(order.keys), digest=digest))


@router.post("/dry-runs", responses=gives(shapes.DryRun) | _REFUSED, openapi_extra=XML_BODY)
async def plan(
    request: Request,
    desk: Asker,
    crew: Crew,
    when: Annotated[When, Depends(_when)],
    choices: Annotated[Choices, Depends(_choices)],
    manifest: bool = False,
) -> Response:
    """Says where a request would go, and books nothing."""
    work = partial(_plan, await request.body(), when, choices, manifest)
    document = await answer_to(request, crew.solvers.start(desk, work, choices.tuning))
    return reply(document, 409 if document["state"] == "refused" else 200)


@router.post(
    "/slices",
    status_code=201,
    responses=gives(shapes.Slice, 201) | gives(shapes.Slice) | _REFUSED,
    openapi_extra=XML_BODY,
)
async def submit(
    request: Request,
    desk: Asker,
    crew: Crew,
    name: str,
    when: Annotated[When, Depends(_when)],
    choices: Annotated[Choices, Depends(_choices)],
    key: Annotated[list[str], Query(description="Public SSH keys, besides the user's own.")] = [],  # noqa: B006
    idempotency_key: Annotated[
        str | None, Header(description="Makes a repeat safe even once the slice has ended.")
    ] = None,
) -> Response:
    """Places a request and holds its capacity. A repeat of the same call gives the same slice, with 200."""
    order, query = Order(name, when, choices, tuple(key), idempotency_key), sorted(request.query_params.multi_items())
    work = partial(_submit, await request.body(), order, query)
    slice_, is_new = await answer_to(request, crew.solvers.start(desk, work, choices.tuning))
    if slice_["state"] == "refused":
        return reply(slice_, 409)
    if slice_["state"] == "approved":
        crew.bring_up(name, desk.controller.actor)
    return reply(slice_, 201 if is_new else 200, {"Location": f"slices/{name}"})
