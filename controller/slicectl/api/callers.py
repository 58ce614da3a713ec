"""What routes depend on: who calls, and what they sent."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from typing import Annotated, TypeVar

from fastapi import Depends, HTTPException, Query, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.requests import HTTPConnection

from slicectl.deploy.keys import read_public_keys
from slicectl.desk.desk import Desk
from slicectl.desk.solvers import Solve
from slicectl.desk.workers import Workers
from slicectl.inputs.text import Source
from slicectl.service import users

T = TypeVar("T")

MOST_ON_A_PAGE = 1000
XML_BODY = {"requestBody": {"required": True, "content": {"application/xml": {"schema": {"type": "string"}}}}}

_bearer = HTTPBearer(auto_error=False, description="From `slicectl user add`.")


def desk_of(connection: HTTPConnection, token: str) -> Desk | None:
    controller = connection.app.state.controller
    if (user := users.bearer(controller, token) if token else None) is None:
        return None
    connection.state.user = user.name  # for the log
    return Desk(controller.acting_as(user))


async def _workers(connection: HTTPConnection) -> Workers:
    workers: Workers = connection.app.state.workers
    return workers


Crew = Annotated[Workers, Depends(_workers)]


def _known(
    request: Request, crew: Crew, given: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> Desk:
    if desk := desk_of(request, given.credentials if given else ""):
        crew.rate_limit.count(desk.controller.actor)
        return desk
    why = "This token is not known, or was revoked." if given else "Send a token: Authorization: Bearer TOKEN."
    raise HTTPException(401, why, {"WWW-Authenticate": "Bearer"})


# For calls that are solved. They need no thread, so they take no place but a solver's.
Asker = Annotated[Desk, Depends(_known)]


async def _calling(desk: Asker, crew: Crew) -> AsyncIterator[Desk]:
    async with crew.quick_calls.awaited_place(desk.controller.actor):
        yield desk


async def _pushing(desk: Asker, crew: Crew) -> AsyncIterator[Desk]:
    async with crew.host_calls.awaited_place(desk.controller.actor):
        yield desk


Caller = Annotated[Desk, Depends(_calling)]
# For calls that wait for hosts. They queue among themselves, and so hold up no others.
Pusher = Annotated[Desk, Depends(_pushing)]
After = Annotated[int, Query(ge=0, le=2**31 - 1, description="From the Link header of the page before.")]
Limit = Annotated[int, Query(ge=1, le=MOST_ON_A_PAGE)]


async def answer_to(request: Request, solve: Solve[T]) -> T:
    """The solve is stopped if the caller goes first. The request's body must have been read."""

    async def watch() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        solve.abandon()

    watching = asyncio.create_task(watch())
    try:
        return await asyncio.wrap_future(solve.answer)
    finally:
        watching.cancel()


def checked_keys(lines: Iterable[str]) -> tuple[str, ...]:
    text = "\n".join(lines)
    return tuple(read_public_keys(Source("keys", text.encode(errors="replace")))) if text else ()
