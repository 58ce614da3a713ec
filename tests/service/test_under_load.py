"""Several callers, several controllers, and a store that fails."""

import hmac
import json
import threading
from collections import Counter
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import count

import httpx
import pytest

from slicectl.calls.slices import Approve
from slicectl.deploy.ssh.fleet import Fleet
from slicectl.model.errors import StoreFailure
from slicectl.service.controller import Controller
from slicectl.service.local import LocalService
from slicectl.store import postgresql
from slicectl.store.database import Store
from tests.support.command import eventually
from tests.support.files import PAIR, RING, advertisement, request
from tests.support.postgresql import Cluster
from tests.support.server import at_once

pytestmark = pytest.mark.slow

LINK = request("xy", [("x", "y", 10)])


@contextmanager
def webhook(failures=0):
    """Its URL, and the calls that it has taken."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body, is_taken = self.rfile.read(int(self.headers["Content-Length"])), next(attempts) >= failures
            calls.extend([(body, self.headers["X-Slicectl-Signature"])] * is_taken)
            self.send_response(204 if is_taken else 500)
            self.end_headers()

        def log_message(self, *_):
            pass

    calls, attempts = [], count()
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/", calls
        finally:
            server.shutdown()


@pytest.mark.parametrize("controllers", [1, 2])
def test_forty_submissions_for_ten_places(cli, serve, controllers):
    cli("inventory", "import", cli.file(advertisement([("a", "b", 100)])))
    token, servers = cli.user("lab1"), [serve() for _ in range(controllers)]
    replies = at_once(lambda number: servers[number % controllers].submit(token, f"s{number}", LINK), 40)
    assert Counter(reply.status_code for reply in replies) == {201: 10, 409: 30}
    for refusal in (reply.json() for reply in replies if reply.status_code == 409):
        assert (refusal["outlook"], refusal["reasons"][0]["resource"], refusal["reasons"][0]["free"]) == (
            "not_now",
            "bandwidth",
            0,
        )
        assert refusal["fits_from"]
    assert (len(cli.json("list")), cli.booked()["c0"]) == (10, 100)
    cli("verify")


@pytest.mark.postgresql
@pytest.mark.lab
def test_killing_the_leading_controller_loses_no_slice_and_repeats_no_job(lab, serve):
    lab("lab", "up", lab.file(advertisement([("a", "b", 99_000)])))
    lab.configure("leases: {check_every: 0.3s}\nreconfigure: {every: 1h}\nusers: {approve_at_once: [{lease: 1m}]}")
    token, doomed = lab.user("ops", "--role", "operator"), serve()
    eventually(lambda: doomed.leads(token) and lab.json("plans", "list")["plans"])
    lab.file((lab.state / "config.yaml").read_text(), "other/config.yaml")
    first_run, survivor, answered = lab.json("plans", "list")["plans"], serve("--state", lab.folder / "other"), []
    assert not survivor.leads(token)

    def client(number):
        for turn in range(6):
            name, length = f"s{number}-{turn}", "6s" if turn == 1 else "1h"
            for server in (doomed, survivor)[number % 2 :]:
                with suppress(httpx.TransportError):
                    assert server.submit(token, name, LINK, key=name, **{"for": length}).is_success
                    answered.append(name)
                    break
            if len(answered) >= 12:
                doomed.kill()

    at_once(client, 6)
    eventually(lambda: survivor.leads(token))
    eventually(lambda: len(lab.json("list")) == 30)
    assert sorted(each["name"] for each in lab.json("list", "--all")) == sorted(answered)
    events = [event for event in lab.json("events") if event["slice"]]
    steps = Counter((event["slice"], event["action"]) for event in events if event["action"] != "set aside")
    assert (len(answered), set(steps.values())) == (36, {1})
    assert sum(action == "expired" for _, action in steps) == 6
    set_aside = [(event["slice"], event["detail"].split('"')[1]) for event in events if event["action"] == "set aside"]
    assert sorted(set_aside) == sorted({(entry["slice"], entry["node"]) for entry in lab.json("salvage", "list")})
    assert lab.json("plans", "list")["plans"] == first_run
    lab("verify")


@pytest.mark.postgresql
@pytest.mark.lab
def test_a_controller_that_has_lost_its_lock_stops_pushing(ring, cluster, database, monkeypatch):
    untouched, sound = ring.picture("h1"), Fleet.run

    def cut_after_looking(fleet, jobs):
        outputs = sound(fleet, jobs)
        assert cluster.cut_lock_holders(database)
        return outputs

    ring.submit("a", PAIR)
    with monkeypatch.context() as patch:
        patch.setattr(Fleet, "run", cut_after_looking)
        with pytest.raises(StoreFailure):
            LocalService(Controller(ring.state, "test")).call(Approve(name="a"))
    assert (ring.picture("h1"), ring.json("show", "a")["state"]) == (untouched, "deploying")
    controller = Controller(ring.state, "test")
    with controller.store.lock("scheduler"):
        job = controller.unattended(controller.store.backend.lock_check())
        cluster.cut_lock_holders(database)
        with pytest.raises(StoreFailure, match="lock"):
            at_once(lambda _: LocalService(job).call(Approve(name="a")), 1)
    assert ring.picture("h1") == untouched
    assert ring.json("approve", "a")["state"] == "active"


@pytest.mark.postgresql
def test_a_silent_holder_loses_its_lock_and_a_living_one_keeps_it(database, monkeypatch):
    monkeypatch.setattr(postgresql, "SILENCE_SECONDS", 1)
    living, frozen = Store(database), Store(database)
    with living.lock("a"):
        monkeypatch.setattr(postgresql._Session, "_beat", lambda _: None)
        with frozen.lock("b"), Store(database).lock("b"), pytest.raises(StoreFailure):
            frozen.backend.lock_check()()
        living.backend.lock_check()()


@pytest.mark.postgresql
def test_a_database_that_goes_away_is_named_and_waited_for(cli, serve, monkeypatch):
    with Cluster() as own:
        monkeypatch.setenv("SLICECTL_DATABASE_URL", own.new_database().replace("tester", "tester:hush"))
        cli("inventory", "import", RING)
        token, server = cli.user("ops", "--role", "operator"), serve()
        assert server.submit(token, "before", PAIR).status_code == 201
        own.stop()
        reply, error = server.submit(token, "during", PAIR), cli("list", status=1).err
        assert (reply.status_code, "The store failed" in reply.text, str(own.port) in reply.text) == (503, True, False)
        assert ("the store failed" in error, "hush" in error + reply.text) == (True, False)
        own.start()
        assert server.submit(token, "after", PAIR).status_code == 201
        assert [each["name"] for each in cli.json("list", "--all")] == ["before", "after"]
        eventually(lambda: sum("This controller runs" in entry["message"] for entry in server.log()) == 2)
        cli("verify")


@pytest.mark.lab
@pytest.mark.sqlite
def test_the_webhook_and_the_console_warn_an_owner_of_an_expiry(ring, serve):
    with webhook() as (url, calls):
        ring.configure(f"leases: {{check_every: 0.2s}}\nwebhook: {{url: '{url}'}}")
        token, server = ring.user("lab1"), serve()
        assert server.submit(token, "a", request("x"), **{"for": "14s"}).status_code == 201
        ring("approve", "a")
        eventually(lambda: "Unless it is renewed" in server.call(token, "GET", "/slices/a").text)
        eventually(lambda: any(json.loads(body)["action"] == "set aside" for body, _ in calls))
    told = [each for each in (json.loads(body) for body, _ in calls) if each["kind"] == "expiry"]
    assert [(each["action"], each["owner"]) for each in told] == [("expiring", "lab1"), ("set aside", "lab1")]


def test_the_webhook_hears_of_each_review_once_even_if_it_was_down(cli, serve):
    cli("inventory", "import", RING)
    cli.submit("old", PAIR)
    with webhook(failures=2) as (url, calls):
        cli.configure(f"leases: {{check_every: 0.2s}}\nwebhook: {{url: '{url}', secret: hush}}")
        token, server = cli.user("ops", "--role", "operator"), serve()
        eventually(lambda: 'job="deliver",outcome="done"' in server.call(token, "GET", "/metrics").text)
        for name in "ab":
            cli.submit(name, request("x"))
        eventually(lambda: len(calls) == 2)
    assert [(json.loads(body)["slice"], json.loads(body)["kind"]) for body, _ in calls] == [
        ("a", "review"),
        ("b", "review"),
    ]
    assert all(mark == f"sha256={hmac.digest(b'hush', body, 'sha256').hex()}" for body, mark in calls)
