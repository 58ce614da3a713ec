"""Who is looking, and whether a form is really theirs."""

import hmac
from collections.abc import AsyncIterator
from hashlib import sha256
from typing import Annotated
from urllib.parse import parse_qsl, urlsplit

from fastapi import Depends, HTTPException, Request
from starlette.concurrency import run_in_threadpool

from slicectl.api.callers import Crew, service_for
from slicectl.service.local import LocalService
from slicectl.service.safeguards.clock import reasons_to_hold
from slicectl.service.sessions import signed_in

SESSION = "slicectl_session"
_OPEN_FORM_BYTES = 4096  # anyone can send one, so no more of it is read
_FOREIGN = "That form did not come from this console, or it is from an earlier sign-in. Load the page again."


def form_key(request: Request) -> str:
    """Only pages of this session hold it."""
    return sha256(f"form {request.cookies.get(SESSION, '')}".encode(errors="replace")).hexdigest()


def _bearer(request: Request) -> str | None:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def _signed_in(request: Request, crew: Crew) -> LocalService:
    controller, token = request.app.state.controller, _bearer(request)
    if token is not None:
        service = service_for(request, token)
    else:
        user = signed_in(controller, request.cookies.get(SESSION, ""))
        service = LocalService(controller.acting_as(user)) if user else None
    if not service:
        raise HTTPException(401, "Sign in first.")
    request.state.user, request.state.viewer = service.controller.actor, service.controller.user
    crew.rate_limit.count(service.controller.actor)
    request.state.holds = reasons_to_hold(controller)
    return service


# For forms that are solved. They take no place but a solver's.
SignedIn = Annotated[LocalService, Depends(_signed_in)]


async def _visitor(request: Request, service: SignedIn, crew: Crew) -> AsyncIterator[LocalService]:
    """A form may have to wait for hosts."""
    shares = crew.host_calls if request.method == "POST" else crew.quick_calls
    async with shares.awaited_place(service.controller.actor):
        yield service


Visitor = Annotated[LocalService, Depends(_visitor)]


async def _own_site_body(request: Request) -> bytes:
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    is_ours = (
        site in ("same-origin", "none")
        if site
        else not origin or origin.partition("://")[2] == request.headers.get("Host")
    )
    if not is_ours:
        raise HTTPException(403, _FOREIGN)
    return await request.body()


_Body = Annotated[bytes, Depends(_own_site_body)]


def _fields(body: bytes) -> dict[str, str]:
    return dict(parse_qsl(body.decode(errors="replace")))


async def _open_form(body: _Body) -> dict[str, str]:
    return _fields(body[:_OPEN_FORM_BYTES])


OpenForm = Annotated[dict[str, str], Depends(_open_form)]


async def _signed_form(request: Request, service: SignedIn, crew: Crew, body: _Body) -> dict[str, str]:
    """A browser never adds a bearer token by itself, so with one there is nothing to forge."""
    async with crew.quick_calls.awaited_place(service.controller.actor):
        fields = await run_in_threadpool(_fields, body)
    if _bearer(request) is None and not hmac.compare_digest(fields.get("key", "").encode(), form_key(request).encode()):
        raise HTTPException(403, _FOREIGN)
    return fields


Form = Annotated[dict[str, str], Depends(_signed_form)]


def own_path(url: str) -> str:
    """Where to go back to, which is never another site."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return "/"
    return "/" + parts.path.lstrip("/\\") + (f"?{parts.query}" if parts.query else "")
