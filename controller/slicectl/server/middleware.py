"""What every HTTP call passes: a limit on its size, protective headers, and a line in the log."""

import asyncio
import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from time import perf_counter

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from slicectl.api.uploads import MULTIPART
from slicectl.inputs.files import MAX_BYTES, MAX_REMOTE_BYTES
from slicectl.inputs.repository import MAX_REPOSITORY_BYTES

log = logging.getLogger("slicectl.requests")

_SILENCE_SECONDS = 30
_METHODS = {"GET", "HEAD", "POST", "PATCH", "DELETE"}
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
}

Observer = Callable[[str, str, int, float], None]  # of a method, route, status and seconds


def _most_bytes(scope: Scope) -> int:
    is_form = Headers(scope=scope).get("Content-Type", "").lower().startswith(MULTIPART)
    if is_form and scope["path"] in ("/api/v1/slices", "/api/v1/dry-runs"):
        return MAX_REMOTE_BYTES + MAX_REPOSITORY_BYTES
    return MAX_BYTES if scope["path"] == "/api/v1/inventory" else MAX_REMOTE_BYTES


class Gate:
    def __init__(self, app: ASGIApp, observe: Observer, stopping: threading.Event) -> None:
        self._app, self._observe, self._stopping = app, observe, stopping

    async def _soon(self, receive: Receive) -> Message:
        """A client that drops off in mid-upload must not be waited for at shutdown, or for ever."""
        for _ in range(_SILENCE_SECONDS):
            with suppress(TimeoutError):
                async with asyncio.timeout(1):
                    return await receive()
            if self._stopping.is_set():
                break
        raise HTTPException(408, "The rest of the body did not come.")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        began, status, received, is_whole = perf_counter(), 500, 0, False
        most = _most_bytes(scope)
        declared = int(Headers(scope=scope).get("Content-Length") or 0)

        async def limited() -> Message:
            nonlocal received, is_whole
            if declared <= most:
                message = await (receive() if is_whole else self._soon(receive))
                is_whole = not message.get("more_body")
                if (received := received + len(message.get("body", b""))) <= most:
                    return message
            raise HTTPException(413, f"The body is larger than the limit of {most // 2**20} MiB.")

        async def marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, headers = message["status"], MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            await self._app(scope, limited, marked)
        finally:
            seconds, method = perf_counter() - began, scope["method"] if scope["method"] in _METHODS else "other"
            self._observe(method, getattr(scope.get("route"), "name", "other"), status, seconds)
            user = scope.get("state", {}).get("user")
            fields = {
                "method": method,
                "path": scope["path"],
                "status": status,
                "seconds": round(seconds, 4),
                "actor": user,
            }
            log.info("%s %s %s", method, scope["path"], status, extra={"fields": fields})
