"""A webhook behind TLS."""

import shlex
import ssl
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.support.command import eventually, require
from tests.support.files import RING, request
from tests.support.server import Server

# As people make them: the authority has no key usage, which Python refuses by default from 3.13.
CERTIFICATES = """
    openssl req -x509 -newkey ed25519 -nodes -keyout ca.key -out ca.pem -subj /CN=campus
    openssl req -x509 -newkey ed25519 -nodes -keyout hook.key -out hook.pem -subj /CN=hook -CA ca.pem -CAkey ca.key \\
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"""


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.bodies.append(self.rfile.read(int(self.headers["Content-Length"])))
        self.send_response(204)
        self.end_headers()


@pytest.mark.slow
@pytest.mark.sqlite
def test_the_systems_authorities_are_trusted(cli, monkeypatch):
    require(subprocess.run(["unshare", "-Urm", "true"]).returncode and "there are no user namespaces")
    subprocess.run(["sh", "-ec", CERTIFICATES], cwd=cli.folder, check=True, capture_output=True)
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("no_proxy", "[::1],fd00::/8")
    trusting = f'mount --bind {cli.folder}/ca.pem {ssl.get_default_verify_paths().openssl_cafile}; exec "$@"'
    python = cli.file(f'#!/bin/sh\nexec unshare -Urm sh -ec {shlex.quote(trusting)} sh {sys.executable} "$@"', "python")
    python.chmod(0o755)
    (tls := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(cli.folder / "hook.pem", cli.folder / "hook.key")
    with HTTPServer(("127.0.0.1", 0), Hook) as hook:
        hook.socket, hook.bodies, hook.timeout = tls.wrap_socket(hook.socket, server_side=True), [], 60
        (listening := threading.Thread(target=hook.handle_request, daemon=True)).start()
        cli("inventory", "import", RING)
        cli.configure(f"leases: {{check_every: 0.2s}}\nwebhook: {{url: 'https://127.0.0.1:{hook.server_port}'}}")
        token = cli.user("ops", "--role", "operator")
        with Server(cli.folder, python=python) as server:
            eventually(lambda: 'outcome="done",task="deliver"' in server.call(token, "GET", "/metrics").text)
            cli.submit("s", request("x"))
            listening.join()
    assert [b'"pending"' in body for body in hook.bodies] == [True]
