"""What routes depend on: who calls, and what they sent."""

import asyncio
from collections.abc import AsyncIterator
from typing import Annotated, TypeVar

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.requests import HTTPConnection

from slicectl.fair_use.solvers import Solve
from slicectl.fair_use.workers import Workers
from slicectl.service.local import LocalService
from slicectl.service.sessions import bearer

T = TypeVar("T")


_bearer = HTTPBearer(auto_error=False, description="From `slicectl user add`.")


def service_for(connection: HTTPConnection, token: str) -> LocalService | None:
    controller = connection.app.state.controller
    if (user := bearer(controller, token) if token else None) is None:
        return None
    connection.state.user = user.name  # for the log
    return LocalService(controller.acting_as(user))


async def _workers(connection: HTTPConnection) -> Workers:
    workers: Workers = connection.app.state.workers
    return workers


Crew = Annotated[Workers, Depends(_workers)]


def _known(
    request: Request, crew: Crew, given: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> LocalService:
    if service := service_for(request, given.credentials if given else ""):
        crew.rate_limit.count(service.controller.actor)
        return service
    why = "This token is not known, or was revoked." if given else "Send a token: Authorization: Bearer TOKEN."
    raise HTTPException(401, why, {"WWW-Authenticate": "Bearer"})


# For calls that are solved. They need no thread, so they take no place but a solver's.
Asker = Annotated[LocalService, Depends(_known)]


async def _calling(service: Asker, crew: Crew) -> AsyncIterator[LocalService]:
    async with crew.quick_calls.awaited_place(service.controller.actor):
        yield service


async def _pushing(service: Asker, crew: Crew) -> AsyncIterator[LocalService]:
    async with crew.host_calls.awaited_place(service.controller.actor):
        yield service


Caller = Annotated[LocalService, Depends(_calling)]
# For calls that wait for hosts. They queue among themselves, and so hold up no others.
Pusher = Annotated[LocalService, Depends(_pushing)]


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
