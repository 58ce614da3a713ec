"""`serve` as an operator runs it."""

import shlex
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from prometheus_client.parser import text_string_to_metric_families

from slicectl.service.controller import Controller
from slicectl.service.locks import PUSH_LOCK
from tests.support.command import eventually, require
from tests.support.files import PAIR, RING


def test_beyond_loopback_it_needs_tls_or_the_operators_word(cli):
    def refusal(*flags):
        with cli.spawn("serve", *flags) as process:
            return process.wait(60), process.stderr.read()

    status, said = refusal("--host", "192.0.2.1")
    assert (status, "--behind-proxy" in said) == (2, True)
    assert "Cannot listen on 192.0.2.1" in refusal("--host", "192.0.2.1", "--behind-proxy")[1]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "already in use" in refusal("--port", taken.getsockname()[1])[1]
    assert "Use https" in cli("list", "--server", "http://192.0.2.1", "--token", "x", status=2).err


@pytest.mark.slow
def test_a_signal_stops_it_whichever_lock_it_holds_just_then(cli):
    signalled_within_locks = """if True:
        import signal, sys, threading, time
        from slicectl.cli.main import main
        from slicectl.server import running

        def signal_once(frame, _, argument):
            holds_lock = frame.f_code is threading.Condition.wait.__code__
            if is_up and (holds_lock or argument is time.sleep):
                sys.setprofile(None)
                signal.raise_signal(signal.SIGTERM)

        is_up = []
        running._tell_systemd = lambda: is_up.append(True)
        sys.setprofile(signal_once)
        main()"""
    ran = subprocess.run([sys.executable, "-c", signalled_within_locks, "serve", "--port", "0"], timeout=60)
    assert ran.returncode == 0


def test_tls_metrics_and_logs(cli, serve, monkeypatch):
    cli("inventory", "import", RING)
    files, token = cli.json("geni", "init", "testbed.example"), cli.user("ops", "--role", "operator")
    server = serve("--certificate", files["server_certificate"], "--key", cli.state / "geni/server.key")
    remote = ("--server", server.url, "--token", token)
    assert "SSL_CERT_FILE" in cli("list", *remote, status=1).err
    monkeypatch.setenv("SSL_CERT_FILE", files["root"])
    cli.submit("a", PAIR, *remote)
    families = text_string_to_metric_families(server.call(token, "GET", "/metrics").text)
    samples = {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}
    assert samples["slicectl_slices", "pending"] == 1
    assert samples["slicectl_utilisation", "urn:publicid:IDN+ring.example+link+h1-h2", "bandwidth"] == 0.2
    assert samples["slicectl_request_seconds_count", "POST", "submit", "201"] == 1
    entries = [
        (each.get("actor"), each.get("slice"), each.get("action") or each.get("status")) for each in server.log()
    ]
    assert {("ops", "a", "pending"), ("ops", None, 201)} <= set(entries)
    assert token not in str(server.log())


@pytest.mark.lab
def test_pushes_hold_up_no_other_call_and_are_finished_before_it_stops(ring, serve):
    token, server = ring.user("ops", "--role", "operator"), serve()
    ring.submit("a", PAIR)
    with ThreadPoolExecutor(60) as pool:
        with Controller(ring.state, "test").store.lock(PUSH_LOCK):
            pushes = [pool.submit(server.call, token, "POST", "slices/a/approve")]
            eventually(lambda: server.call(token, "GET", "slices/a").json()["state"] == "deploying")
            pushes += [pool.submit(server.call, token, "POST", "slices/a/approve") for _ in range(45)]
            assert server.submit(token, "b", PAIR).status_code == 201
            assert not any(push.done() for push in pushes)
            stalled = socket.create_connection(("127.0.0.1", server.http.base_url.port))
            stalled.sendall(b"POST /api/v1/users HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n{")
            server.http.get("/healthz")
            server.process.send_signal(signal.SIGINT)
        assert pushes[0].result().json()["state"] == "active"
    with stalled:
        assert server.process.wait(25) == 0
    ring("verify")


@pytest.mark.slow
def test_a_full_disk_gives_a_clear_error_and_no_half_made_slice(cli):
    require(subprocess.run(["unshare", "-Urm", "true"]).returncode and "there are no user namespaces")
    cli.state.mkdir()
    script = f"""
        mount -t tmpfs -o size=1m none "$SLICECTL_STATE"
        s() {{ {shlex.quote(sys.executable)} -m slicectl "$@"; }}
        s inventory import {RING} >/dev/null
        cat /dev/zero >"$SLICECTL_STATE/filler" 2>/dev/null
        s submit {PAIR} --name a 2>&1; echo "status $?"
        rm "$SLICECTL_STATE/filler"
        s list --all; s verify"""
    said = subprocess.run(["unshare", "-Urm", "sh", "-c", script], capture_output=True, text=True, timeout=120).stdout
    error, *rest = said.splitlines()
    assert error.endswith("slicectl.db: the store failed: database or disk is full.")
    assert rest == ["status 1", "There are no slices.", "The books add up, and the hosts match them."]
