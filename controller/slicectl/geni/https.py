"""The API's own port. ASGI servers do not pass on a client's certificate, so this is the standard library's server."""

import logging
import socket
import ssl
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from time import perf_counter
from typing import Any

from cryptography import x509

from slicectl.fair_use.workers import Workers
from slicectl.geni import rpc
from slicectl.geni.access import Caller
from slicectl.geni.codes import Code, Denial
from slicectl.geni.issuing import pem
from slicectl.geni.trust import read_roots, urn_of
from slicectl.inputs.files import MAX_BYTES, MAX_REMOTE_BYTES
from slicectl.inputs.tls import tls_context
from slicectl.service.controller import Controller

log = logging.getLogger("slicectl.requests")

_MOST_CONNECTIONS = 400  # over twice what one user's calls can hold, running and waiting
_HANDSHAKE_SECONDS, _QUIET_SECONDS = 5, 30


class _Server(ThreadingTCPServer):
    def __init__(
        self, controller: Controller, workers: Workers, listener: socket.socket, observe: Callable[..., None]
    ) -> None:
        config, folder = controller.config.geni, controller.folder
        self.roots = read_roots(folder / config.trusted_roots)
        self._tls = tls_context(folder / config.certificate, folder / config.key)
        self._tls.verify_mode = ssl.CERT_REQUIRED
        self._tls.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN  # an authority may be trusted without its own issuer
        self._tls.load_verify_locations(cadata=b"".join(map(pem, self.roots)).decode())
        super().__init__(listener.getsockname(), _Handler, bind_and_activate=False)
        self.socket.close()
        self.socket, self.controller, self.workers, self.observe = listener, controller, workers, observe
        self._places = threading.Semaphore(_MOST_CONNECTIONS)

    def verify_request(self, request: Any, client_address: Any) -> bool:
        return self._places.acquire(blocking=False)

    def finish_request(self, request: Any, client_address: Any) -> None:
        """The handshake is in the connection's own thread, so a silent client holds up no one."""
        try:
            request.settimeout(_HANDSHAKE_SECONDS)
            with self._tls.wrap_socket(request, server_side=True) as secure:
                super().finish_request(secure, client_address)
        except OSError as error:
            log.warning("A GENI client at %s was turned away: %s", client_address[0], error)
        finally:
            self._places.release()


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = _QUIET_SECONDS

    def do_POST(self) -> None:
        began, server = perf_counter(), self.server
        certificate = x509.load_der_x509_certificate(self.connection.getpeercert(binary_form=True))
        length = self.headers.get("Content-Length", "")
        size = int(length) if length.isdecimal() and len(length) < 15 else 0
        if size > MAX_REMOTE_BYTES:
            for _ in range(min(size, MAX_BYTES) // 2**16):  # or the client would see a broken connection, and no reason
                self.rfile.read(2**16)
            self.rfile.read(size % 2**16 * (size <= MAX_BYTES))
            method, code = "other", Code.TOO_BIG
            reply = rpc.refusal(Denial(code, f"A call may have at most {MAX_REMOTE_BYTES // 2**20} MiB."))
        else:
            body, caller = self.rfile.read(size), Caller(server.controller, server.roots, certificate, self._has_gone)
            url = f"https://{self.headers.get('Host') or '{}:{}'.format(*self.connection.getsockname())}"
            method, code, reply = rpc.answer(body, self.path, caller, server.workers, url)
        with suppress(OSError):  # a caller who has gone is still counted and logged
            self.send_response(200)
            self.send_header("Content-Type", "text/xml")
            self.send_header("Content-Length", str(len(reply)))
            self.end_headers()
            self.wfile.write(reply)
        server.observe(method, "geni", int(code), seconds := perf_counter() - began)
        with suppress(ValueError):
            fields = {
                "method": method,
                "status": int(code),
                "seconds": round(seconds, 4),
                "actor": str(urn_of(certificate)),
            }
            log.info("GENI %s %s", method, code.name.lower(), extra={"fields": fields})

    def _has_gone(self) -> bool:
        """A connection carries one call, so all that can follow it is the end."""
        self.connection.setblocking(False)
        try:
            return not self.connection.recv(2**16)
        except (ssl.SSLWantReadError, ssl.SSLWantWriteError):
            return False
        except OSError:
            return True
        finally:
            self.connection.settimeout(self.timeout)

    def log_message(self, format: str, *args: Any) -> None:  # noqa: A002
        pass


@contextmanager
def serving(
    controller: Controller, workers: Workers, listener: socket.socket, observe: Callable[..., None]
) -> Iterator[None]:
    """On leaving, it waits for the calls under way."""
    with _Server(controller, workers, listener, observe) as server:
        threading.Thread(target=server.serve_forever, args=(0.1,), name="geni").start()
        try:
            yield
        finally:
            server.shutdown()
