"""A command in a guest, over a WebSocket. docs/service.md gives the messages."""

import asyncio
import json
import queue
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, WebSocket, WebSocketDisconnect
from pydantic import BaseModel, Field, ValidationError
from starlette.concurrency import run_in_threadpool

from slicectl.api.callers import Crew, service_for
from slicectl.api.responses import error_document, error_reply, reply
from slicectl.calls.slices import Exec
from slicectl.model.errors import BadInput, Busy, Forbidden, SlicectlError, StoreFailure
from slicectl.model.streams import Streams, Terminal
from slicectl.service.local import LocalService

router = APIRouter()

_CHUNKS_HELD = 64
_TOKEN_SECONDS = 2  # between looks at whether the token still holds
_GONE = (WebSocketDisconnect, RuntimeError)
_Size = Annotated[int, Field(ge=0, le=10_000)]


class _Opening(BaseModel):
    node: str
    command: list[str] = Field(min_length=1)
    terminal: tuple[str, _Size, _Size] | None = None


@router.websocket("/slices/{name}/exec")
async def run_command(socket: WebSocket, name: str, crew: Crew) -> None:
    token = socket.headers.get("Authorization", "").partition(" ")[2].strip()
    if (service := await run_in_threadpool(service_for, socket, token)) is None:
        await socket.send_denial_response(reply({"error": "Send a token that is known.", "exit_code": 2}, 401))
        return
    try:
        crew.rate_limit.count(service.controller.actor)
        with crew.commands.place(service.controller.actor):  # there is no queue for these, so this never waits
            await _converse(socket, token, service, name)
    except Busy as error:
        await socket.send_denial_response(error_reply(error))


async def _converse(socket: WebSocket, token: str, service: LocalService, name: str) -> None:
    await socket.accept()
    result: dict[str, Any]
    with suppress(*_GONE):
        try:
            call = _Opening.model_validate_json((await socket.receive()).get("text") or "")
            result = {"status": await _Relay(socket, token).run(service, name, call)}
        except ValidationError:
            result = error_document(BadInput('Start with a message such as {"node": "a", "command": ["true"]}.'))
        except SlicectlError as error:
            result = error_document(error)
        await socket.send_text(json.dumps(result))
        await socket.close()


class _Relay:
    def __init__(self, socket: WebSocket, token: str) -> None:
        self._socket, self._token, self._loop = socket, token, asyncio.get_running_loop()
        self._input: queue.Queue[bytes] = queue.Queue()
        self._hang_up: Callable[[], None] = lambda: None
        self._is_over = False

    async def run(self, service: LocalService, name: str, call: _Opening) -> int:
        terminal = Terminal(*call.terminal) if call.terminal else None
        streams = Streams(self._input.get, self._sender(b"\1"), self._sender(b"\2"), terminal, self._connected)
        await self._require_token(service)
        listening, watching = asyncio.create_task(self._listen()), asyncio.create_task(self._watch(service))
        try:
            return await run_in_threadpool(
                service.call, Exec(name=name, node=call.node, command=call.command, streams=streams)
            )
        finally:
            listening.cancel()
            self._input.put(b"")
            if not watching.cancel():
                watching.result()

    async def _require_token(self, service: LocalService) -> None:
        now = await run_in_threadpool(service_for, self._socket, self._token)
        if now is None or now.controller.is_operator != service.controller.is_operator:
            raise Forbidden("Your token was revoked, or your role has changed.")

    async def _watch(self, service: LocalService) -> None:
        try:
            while True:
                await asyncio.sleep(_TOKEN_SECONDS)
                with suppress(StoreFailure):
                    await self._require_token(service)
        except Forbidden:
            self._is_over = True
            self._loop.run_in_executor(None, self._hang_up)
            raise

    def _connected(self, hang_up: Callable[[], None]) -> None:
        self._hang_up = hang_up
        if self._is_over:
            hang_up()

    def _sender(self, channel: bytes) -> Callable[[bytes], None]:
        def send(data: bytes) -> None:
            try:
                asyncio.run_coroutine_threadsafe(self._socket.send_bytes(channel + data), self._loop).result()
            except _GONE:
                self._hang_up()

        return send

    async def _listen(self) -> None:
        while (message := await self._socket.receive())["type"] == "websocket.receive":
            self._input.put(message.get("bytes") or b"")
            while self._input.qsize() > _CHUNKS_HELD and not self._socket.app.state.stopping.is_set():
                await asyncio.sleep(0.01)
        self._is_over = True
        await run_in_threadpool(self._hang_up)
