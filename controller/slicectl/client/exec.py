"""A command in a guest, over a WebSocket."""

import json
import threading
import time
from contextlib import suppress
from typing import Any

import httpx
from websockets.exceptions import InvalidStatus, WebSocketException
from websockets.sync.client import ClientConnection, connect

from slicectl.calls.slices import Exec
from slicectl.client.connection import Connection, in_path, server_error, waits_to_retry
from slicectl.model.errors import Failure


def _socket(server: Connection, path: str) -> ClientConnection:

    url = str(server.http.base_url).replace("http", "ws", 1) + path
    headers, began = {"Authorization": server.http.headers["Authorization"]}, time.monotonic()
    # No pings: a command that does not read its input would hold up their answers.
    options: dict[str, Any] = {"ssl": server.tls, "proxy": server.proxy, "ping_interval": None}
    while True:
        try:
            socket: ClientConnection = connect(url, additional_headers=headers, close_timeout=1, **options)
            return socket
        except InvalidStatus as error:
            if error.response.status_code != httpx.codes.TOO_MANY_REQUESTS:
                raise
            if not waits_to_retry(error.response.headers.get("Retry-After", ""), began):
                raise Failure(f"{server.url} is still too busy with your other calls and commands.") from None


def run_command(server: Connection, call: Exec) -> int:
    name, streams = call.name, call.streams

    def feed(socket: ClientConnection) -> None:
        with suppress(WebSocketException, OSError):
            while chunk := streams.read():
                socket.send(chunk)
            socket.send(b"")

    terminal = streams.terminal
    opening = {"node": call.node, "command": call.command, "terminal": terminal and list(vars(terminal).values())}
    try:
        with _socket(server, f"slices/{in_path(name)}/exec") as socket:
            socket.send(json.dumps(opening))
            threading.Thread(target=feed, args=(socket,), daemon=True).start()
            while isinstance(message := socket.recv(), bytes):
                (streams.out if message[0] == 1 else streams.err)(message[1:])
    except InvalidStatus as error:
        server.send("GET", f"slices/{in_path(name)}")  # which says what is wrong with the token or the name
        raise Failure(f"{server.url} takes no WebSocket: {error}.") from None
    except BrokenPipeError:
        raise
    except (WebSocketException, OSError) as error:
        raise Failure(f"The connection to {server.url} failed before the command ended: {error}.") from None
    if "error" in (result := json.loads(message)):
        raise server_error(result)
    return int(result["status"])
