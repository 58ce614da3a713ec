"""Calls to a server, with what went wrong put into words."""

import random
import time
from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import Any
from urllib.parse import quote

import httpx
from socksio import SOCKSError

from slicectl.inputs.addresses import is_loopback
from slicectl.inputs.proxies import proxy_for
from slicectl.inputs.tls import client_context
from slicectl.model.errors import BadInput, Failure, SlicectlError

_PATIENCE_SECONDS = 600  # with a server that says to try again


def server_error(document: dict[str, Any]) -> SlicectlError:
    error = SlicectlError(document["error"])
    error.exit_code = document.pop("exit_code", 1)
    error.document = lambda: document  # type: ignore[method-assign]
    return error


def waits_to_retry(retry_after: str, began: float) -> bool:
    """A call that was turned away has done nothing, so any can be sent again."""
    seconds = max(1, int(retry_after)) if retry_after.isdecimal() else 1
    if time.monotonic() + seconds > began + _PATIENCE_SECONDS:
        return False
    time.sleep(seconds * random.uniform(1, 1.5))  # so that a script's many calls do not all come back at once
    return True


def in_path(name: object) -> str:
    """Dots are quoted too, or a name of two would lead to another route."""
    return quote(str(name), safe="", errors="replace").replace(".", "%2E") or "%20"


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
        self.url, self.proxy = url, proxy_for(base.scheme, base.host, base.port)
        self.tls = client_context() if base.scheme == "https" else None
        self.http = httpx.Client(
            base_url=base,
            headers={"Authorization": f"Bearer {token}"},
            timeout=httpx.Timeout(None, connect=15),  # a drain may take an hour
            verify=self.tls or False,
            proxy=self.proxy,
            trust_env=False,
        )

    def send(
        self, verb: str, path: str, query: Mapping[str, Any] | None = None, stream: bool = False, **parts: Any
    ) -> httpx.Response:
        params = {name: value for name, value in (query or {}).items() if value is not None}
        began = time.monotonic()
        try:
            while True:
                reply = self.http.send(self.http.build_request(verb, path, params=params, **parts), stream=stream)
                if not reply.is_success:
                    reply.read()
                is_busy = reply.status_code == httpx.codes.TOO_MANY_REQUESTS
                if not (is_busy and waits_to_retry(reply.headers.get("Retry-After", ""), began)):
                    break
        except UnicodeError:
            raise BadInput("An argument is not valid text.") from None
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError, SOCKSError) as error:
            advice = (
                " If it has an authority of its own, name that in SSL_CERT_FILE." if "CERTIFICATE" in str(error) else ""
            )
            raise Failure(f"{self.url} cannot be reached: {error}.{advice}") from None
        except httpx.HTTPError as error:
            raise Lost(f"The reply of {self.url} was lost: {str(error).rstrip('.') or 'no reason given'}.") from None
        is_json = reply.headers.get("Content-Type") == "application/json"
        if is_json and not reply.is_success and "error" in (document := reply.json()):
            raise server_error(document)
        if not (
            (reply.is_success and "html" not in reply.headers.get("Content-Type", ""))
            or (is_json and reply.status_code == 409)
        ):
            raise Failure(f"{self.url} answered {reply.status_code} {reply.reason_phrase}, and not as slicectl would.")
        return reply

    def chunks(self, reply: httpx.Response) -> Iterator[bytes]:
        """Of a reply that is streamed."""
        with closing(reply):
            try:
                yield from reply.iter_bytes()
            except httpx.HTTPError:
                raise Lost(f"The reply of {self.url} was cut short. Its log may say why.") from None
