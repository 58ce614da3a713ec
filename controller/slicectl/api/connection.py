"""Calls to a server, with what went wrong put into words."""

import json
import random
import ssl
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import httpx

from slicectl.deploy.streams import Streams
from slicectl.inputs.addresses import is_loopback
from slicectl.inputs.text import Source
from slicectl.model.errors import BadInput, Failure, SlicectlError

if TYPE_CHECKING:
    from websockets.sync.client import ClientConnection

Document = dict[str, Any]

_PATIENCE_SECONDS = 600  # with a server that says to try again


def at(kind: str, name: object, rest: str = "") -> str:
    """Dots are quoted too, or a name of two would lead to another route."""
    return f"{kind}/{quote(str(name), safe='', errors='replace').replace('.', '%2E') or '%20'}{rest}"


def _error(document: Document) -> SlicectlError:
    error = SlicectlError(document["error"])
    error.exit_code = document.pop("exit_code", 1)
    error.document = lambda: document  # type: ignore[method-assign]
    return error


def _waits_to_retry(retry_after: str, began: float) -> bool:
    """A call that was turned away has done nothing, so any can be sent again."""
    seconds = max(1, int(retry_after)) if retry_after.isdecimal() else 1
    if time.monotonic() + seconds > began + _PATIENCE_SECONDS:
        return False
    time.sleep(seconds * random.uniform(1, 1.5))  # so that a script's many calls do not all come back at once
    return True


class Lost(Failure):
    """The call may or may not have arrived."""


class Connection:
    def __init__(self, url: str, token: str) -> None:
        try:
            base = httpx.URL(f"{url.rstrip('/')}/api/v1/")
        except httpx.InvalidURL:
            base = httpx.URL()
        if base.scheme not in ("http", "https") or not base.host:
            raise BadInput(f'--server: "{url}" is not a URL such as https://ctl.testbed.example:8080.')
        if base.scheme == "http" and not is_loopback(base.host):
            raise BadInput(f"--server: over {url} your token could be read on the way. Use https.")
        if not (token := token.strip()) or not (token.isascii() and token.isprintable()):
            raise BadInput(
                "--server needs your token: set SLICECTL_TOKEN. An operator gets it from `slicectl user add`."
            )
        self._url, self._is_direct = url, is_loopback(base.host)
        self._tls = ssl.create_default_context() if base.scheme == "https" else None
        self._http = httpx.Client(
            base_url=base,
            headers={"Authorization": f"Bearer {token}"},
            timeout=httpx.Timeout(None, connect=15),  # a drain may take an hour
            verify=self._tls or False,
            trust_env=not self._is_direct,
        )

    def _send(
        self, verb: str, path: str, query: Mapping[str, Any] | None = None, stream: bool = False, **parts: Any
    ) -> httpx.Response:
        params = {name: value for name, value in (query or {}).items() if value is not None}
        began = time.monotonic()
        try:
            while True:
                reply = self._http.send(self._http.build_request(verb, path, params=params, **parts), stream=stream)
                if not reply.is_success:
                    reply.read()
                is_busy = reply.status_code == httpx.codes.TOO_MANY_REQUESTS
                if not (is_busy and _waits_to_retry(reply.headers.get("Retry-After", ""), began)):
                    break
        except UnicodeError:
            raise BadInput("An argument is not valid text.") from None
        except (httpx.ConnectError, httpx.ConnectTimeout) as error:
            advice = " If it has an authority of its own, name that in SSL_CERT_FILE." * ("CERTIFICATE" in str(error))
            raise Failure(f"{self._url} cannot be reached: {error}.{advice}") from None
        except httpx.HTTPError as error:
            raise Lost(f"The reply of {self._url} was lost: {str(error).rstrip('.') or 'no reason given'}.") from None
        is_json = reply.headers.get("Content-Type") == "application/json"
        if is_json and not reply.is_success and "error" in (document := reply.json()):
            raise _error(document)
        if not (
            (reply.is_success and "html" not in reply.headers.get("Content-Type", ""))
            or (is_json and reply.status_code == 409)
        ):
            raise Failure(f"{self._url} answered {reply.status_code} {reply.reason_phrase}, and not as slicectl would.")
        return reply

    def _call(self, verb: str, path: str, query: Mapping[str, Any] | None = None, **parts: Any) -> Document:
        document: Document = self._send(verb, path, query, **parts).json()
        return document

    def _upload(self, path: str, source: Source, query: Mapping[str, Any], key: str = "") -> httpx.Response:
        headers = {"Content-Type": "application/xml"} | ({"Idempotency-Key": key} if key else {})
        try:
            return self._send("POST", path, query, content=source.data, headers=headers)
        except SlicectlError as error:  # The server does not know the file's name.
            for called in ("the request", "the advertisement"):
                if str(error).startswith(called):
                    message = source.name + str(error).removeprefix(called)
                    raise _error({"error": message, "exit_code": error.exit_code}) from None
            raise

    def _download(self, path: str, query: Mapping[str, Any]) -> Iterator[bytes]:
        with closing(self._send("GET", path, query, stream=True)) as reply:
            try:
                yield from reply.iter_bytes()
            except httpx.HTTPError:
                raise Lost(f"The reply of {self._url} was cut short. Its log may say why.") from None

    def _pages(self, path: str, **query: Any) -> tuple[list[Document], None]:
        documents = (reply := self._send("GET", path, query)).json()
        while following := reply.links.get("next"):
            documents += (reply := self._send("GET", path, httpx.URL(following["url"]).params)).json()
        return documents, None

    def _socket(self, path: str) -> "ClientConnection":
        from websockets.exceptions import InvalidStatus
        from websockets.sync.client import connect

        url = str(self._http.base_url).replace("http", "ws", 1) + path
        headers, began = {"Authorization": self._http.headers["Authorization"]}, time.monotonic()
        # No pings: a command that does not read its input would hold up their answers.
        options: Document = {"ssl": self._tls, "proxy": None if self._is_direct else True, "ping_interval": None}
        while True:
            try:
                return connect(url, additional_headers=headers, close_timeout=1, **options)
            except InvalidStatus as error:
                if error.response.status_code != httpx.codes.TOO_MANY_REQUESTS:
                    raise
                if not _waits_to_retry(error.response.headers.get("Retry-After", ""), began):
                    raise Failure(f"{self._url} is still too busy with your other calls and commands.") from None

    def run(self, name: str, node: str, command: Sequence[str], streams: Streams) -> int:
        from websockets.exceptions import InvalidStatus, WebSocketException

        def feed(socket: "ClientConnection") -> None:
            with suppress(WebSocketException, OSError):
                while chunk := streams.read():
                    socket.send(chunk)
                socket.send(b"")

        terminal = streams.terminal
        call = {"node": node, "command": command, "terminal": terminal and list(vars(terminal).values())}
        try:
            with self._socket(at("slices", name, "/exec")) as socket:
                socket.send(json.dumps(call))
                threading.Thread(target=feed, args=(socket,), daemon=True).start()
                while isinstance(message := socket.recv(), bytes):
                    (streams.out if message[0] == 1 else streams.err)(message[1:])
        except InvalidStatus as error:
            self._send("GET", at("slices", name))  # which says what is wrong with the token or the name
            raise Failure(f"{self._url} takes no WebSocket: {error}.") from None
        except BrokenPipeError:
            raise
        except (WebSocketException, OSError) as error:
            raise Failure(f"The connection to {self._url} failed before the command ended: {error}.") from None
        if "error" in (result := json.loads(message)):
            raise _error(result)
        return int(result["status"])
