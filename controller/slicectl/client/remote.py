"""The service on a server. Each call goes by the route that it declares."""

import secrets
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeVar, cast

import httpx
from pydantic import TypeAdapter

from slicectl.calls.base import SHELL_ONLY, Call, wire_name
from slicectl.calls.reconfiguration import Moving
from slicectl.calls.requests import Submit
from slicectl.calls.slices import AwaitStart, Exec, Show
from slicectl.client.connection import Connection, Lost, in_path, server_error
from slicectl.inputs.text import Source
from slicectl.lazy import deferred
from slicectl.model.errors import BadInput, Failure, SlicectlError
from slicectl.model.slice import State
from slicectl.replies.base import Page, listed
from slicectl.replies.reconfiguration import PlanDocument
from slicectl.replies.slices import AnySlice, Submitted

T = TypeVar("T")

_ATTEMPTS = 3  # at a submission whose reply is lost
_POLL_SECONDS = 0.3
_run_command: Callable[[Connection, Exec], int] = deferred("slicectl.client.exec:run_command")


class RemoteService:
    def __init__(self, url: str, token: str) -> None:
        self._server = Connection(url, token)

    def call(self, call: Call[T]) -> T:
        reply: object
        if isinstance(call, Exec):
            reply = _run_command(self._server, call)
        elif isinstance(call, AwaitStart):
            reply = self._watch_start(call.name)
        elif isinstance(call, Submit):
            reply = self._submit(call)
        else:
            reply = self._exchange(call)
        if isinstance(call, Moving) and call.on_move and isinstance(reply, PlanDocument):
            for move in (move for move in reply.moves if move.made):
                call.on_move(move)
        return cast(T, reply)

    def _exchange(self, call: Call[Any]) -> object:
        kind, reply = call.reply_type(), self._send(call)
        if kind is str:
            return reply.text
        if kind == Iterator[bytes]:
            return self._server.chunks(reply)
        if entries := listed(kind):
            following = reply.links.get("next")
            return Page(
                self._read(reply, entries), int(httpx.URL(following["url"]).params["after"]) if following else None
            )
        return self._read(reply, kind)

    def _read(self, reply: httpx.Response, kind: Any) -> Any:
        try:
            return TypeAdapter(kind).validate_python(reply.json())
        except ValueError:
            raise Failure(f"{self._server.url} answered {reply.status_code}, and not as slicectl would.") from None

    def _send(self, call: Call[Any], headers: Mapping[str, str] | None = None) -> httpx.Response:
        route, why = call.route, call.why_not_sent()
        if why or route is None:
            raise BadInput((why or SHELL_ONLY).format(url=self._server.url))
        query: dict[str, Any] = {}
        body: dict[str, Any] = {}
        for name, field in call.sent_fields().items():
            if f"{{{name}}}" not in route.path:
                (body if name in route.body else query)[wire_name(name, field)] = getattr(call, name)
        path = route.path.format_map({name: in_path(value) for name, value in call if f"{{{name}}}" in route.path})
        if source := getattr(call, "source", None):
            return self._upload(path, query, source, getattr(call, "repository", None), headers or {})
        return self._server.send(route.verb, path, query, call.reply_type() == Iterator[bytes], json=body or None)

    def _upload(
        self, path: str, query: Mapping[str, Any], source: Source, repository: bytes | None, headers: Mapping[str, str]
    ) -> httpx.Response:
        try:
            if repository:
                form = {"request": source.data, "repository": repository}
                return self._server.send("POST", path, query, files=form, headers=dict(headers))
            return self._server.send(
                "POST", path, query, content=source.data, headers={"Content-Type": "application/xml", **headers}
            )
        except SlicectlError as error:  # The server does not know the file's name.
            for called in ("the request", "the advertisement"):
                if str(error).startswith(called):
                    message = source.name + str(error).removeprefix(called)
                    raise server_error({"error": message, "exit_code": error.exit_code}) from None
            raise

    def _submit(self, call: Submit) -> Submitted:
        headers = {"Idempotency-Key": call.retry_key or secrets.token_hex()}

        def attempt() -> Submitted:
            reply = self._send(call, headers)
            return Submitted(self._read(reply, AnySlice), reply.status_code != httpx.codes.OK)

        for _ in range(_ATTEMPTS - 1):
            with suppress(Lost):
                return attempt()
        return attempt()

    def _watch_start(self, name: str) -> AnySlice:
        starting = (State.APPROVED, State.DEPLOYING)
        while (slice_ := self.call(Show(name=name))).state in starting and "waiting" not in slice_.reason:
            time.sleep(_POLL_SECONDS)
        if slice_.state not in (State.APPROVED, State.ACTIVE):
            raise Failure(f'"{name}" could not be deployed: {slice_.reason}.')
        return slice_
