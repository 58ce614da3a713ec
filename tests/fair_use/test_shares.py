"""One user cannot stall the rest."""

import os
import select
import signal
import socket
import ssl
import xmlrpc.client
from contextlib import ExitStack
from urllib.parse import urlencode, urlsplit

import pytest

from slicectl.fair_use.rate_limit import RateLimit
from slicectl.fair_use.shares import MOST_WAITING, Shares
from slicectl.model.errors import Busy
from slicectl.service.controller import Controller
from slicectl.service.locks import PUSH_LOCK
from tests.support.command import eventually
from tests.support.files import PAIR, RING, request
from tests.support.geni import Federation, code, sfa, slice_urn
from tests.support.load import busy_solvers, hard_request, large_testbed, send

SMALL = request("xy", [("x", "y", 1000)])


def answered(connections):
    return select.select(connections, [], [], 0)[0]


def test_the_last_places_go_to_those_who_have_none_and_a_freed_one_to_whoever_has_fewest():
    shares = Shares("calls", places=4, each=3, most_waiting=2)
    with ExitStack() as calls:

        def call(user):
            own = calls.enter_context(ExitStack())
            return own.enter_context(shares.queued(user)), own.close

        turns, leave = zip(*map(call, "aaaabcd"), strict=True)
        assert [turn.done() for turn in turns] == [True, True, False, False, True, True, False]
        with pytest.raises(Busy, match="too many calls"):
            call("a")
        leave[0]()
        assert (turns[2].done(), turns[6].done()) == (False, True)
        leave[2]()  # while it waits
        leave[1]()
        assert (turns[2].done(), turns[3].done()) == (False, True)


def test_a_rate_allows_a_burst_and_says_how_long_to_wait():
    now = 0.0
    limit = RateLimit(2, lambda: now)
    for _ in range(20):
        limit.count("a")
    for _ in range(50):
        with pytest.raises(Busy) as raised:
            limit.count("a")
    limit.count("b")
    now += raised.value.retry_after
    limit.count("a")
    assert now == 1


@pytest.fixture
def large(cli):
    cli("inventory", "import", cli.file(large_testbed()))
    return cli


@pytest.mark.slow
@pytest.mark.parametrize("path", ["/api/v1/dry-runs", "/api/v1/slices?name=hard", "/editor/check"])
def test_a_small_request_passes_a_flood_of_hard_ones_which_stop_when_their_caller_goes(large, serve, path):
    flooder, other, server = large.user("flooder"), large.user("other"), serve()
    body = urlencode({"rspec": hard_request()}) if path == "/editor/check" else hard_request()
    with ExitStack() as flood:
        hard = [flood.enter_context(send(server, flooder, path, body)) for _ in range(12)]
        eventually(lambda: len(busy_solvers(server)) >= 2)
        assert server.submit(other, "small", SMALL).status_code == 201
        assert server.call(flooder, "GET", "slices").status_code == 200
        assert not answered(hard)
    eventually(lambda: [entry.get("status") for entry in server.log()].count(499) == 12)
    eventually(lambda: not busy_solvers(server))
    assert server.submit(flooder, "theirs", SMALL).status_code == 201
    assert [each["name"] for each in large.json("list", "--all")] == ["small", "theirs"]


@pytest.mark.slow
def test_a_user_with_a_full_queue_is_told_to_wait_and_a_solver_that_dies_fails_only_its_own_call(large, serve):
    flooder, server = large.user("flooder"), serve()
    with ExitStack() as flood:
        hard = [
            flood.enter_context(send(server, flooder, "/api/v1/dry-runs", hard_request()))
            for _ in range(MOST_WAITING + 9)
        ]
        solver = eventually(lambda: busy_solvers(server)).pop()
        for connection in eventually(lambda: answered(hard)):
            said = connection.recv(2**16)
            assert (b" 429 " in said, b"retry-after: 1" in said) == (True, True)
            hard.remove(connection)
        os.kill(solver, signal.SIGKILL)
        (failed,) = eventually(lambda: answered(hard))
        assert b" 502 " in failed.recv(2**16)
        eventually(lambda: len(busy_solvers(server)) >= 2)


@pytest.mark.slow
def test_a_solve_has_a_deadline(large, serve):
    large.configure("users: {solve_within: 2s}")
    anyone, server = large.user("anyone"), serve()
    late = server.submit(anyone, "hard", hard_request())
    assert (late.status_code, "not solved within 2s" in late.json()["error"]) == (502, True)
    eventually(lambda: not busy_solvers(server))
    assert large.json("list", "--all") == []


@pytest.mark.slow
def test_geni_callers_share_the_solvers_too(large, serve):
    federation = Federation(large)
    other, url = federation.add_user("lab2"), (server := serve("--geni-port", 0)).geni_url
    tls = ssl.create_default_context(cafile=federation.root)
    tls.load_cert_chain(federation.user["certificate"], federation.user["key"])
    call = xmlrpc.client.dumps((slice_urn("hard"), sfa(federation.credential("hard")), hard_request(), {}), "Allocate")
    with ExitStack() as flood:
        for _ in range(18):
            plain = socket.create_connection(("127.0.0.1", urlsplit(url).port))
            connection = flood.enter_context(tls.wrap_socket(plain, server_hostname="127.0.0.1"))
            connection.sendall(f"POST /3 HTTP/1.0\r\nContent-Length: {len(call)}\r\n\r\n{call}".encode())
        eventually(lambda: len(busy_solvers(server)) >= 2)
        credentials = sfa(federation.credential("small", "lab2"))
        assert code(federation.proxy(f"{url}/3", other).Allocate(slice_urn("small"), credentials, SMALL, {})) == 0
        assert not [entry for entry in server.log() if entry.get("actor", "").endswith("lab1")]
    eventually(lambda: sum(entry.get("method") == "Allocate" for entry in server.log()) == 19)
    eventually(lambda: not busy_solvers(server))


@pytest.mark.slow
def test_past_the_rate_each_door_says_so_and_the_client_waits(cli, serve):
    cli("inventory", "import", RING)
    cli.configure("users: {calls_per_second: 1}")
    federation, eager, other = Federation(cli), cli.user("eager"), cli.user("other")
    server = serve("--geni-port", 0)

    def turned_away(path):
        return next(reply for _ in range(99) if (reply := server.call(eager, "GET", path)).status_code == 429)

    assert [turned_away(path).headers["Retry-After"] for path in ("slices", "/slices")] == ["1", "1"]
    assert server.call(other, "GET", "slices").status_code == 200
    remote = ("--server", server.url, "--token", eager)
    turned_away("slices")
    assert cli.submit("a", PAIR, *remote)["state"] == "pending"
    turned_away("slices")
    assert "is pending" in cli("exec", "a", "client", *remote, "--", "true", status=4).err
    assert 14 in (code(federation.proxy(f"{server.geni_url}/3").GetVersion()) for _ in range(99))
    described = server.http.get("/openapi.json").json()["paths"]["/api/v1/slices"]["post"]["responses"]
    assert "Retry-After" in described["429"]["headers"]


@pytest.mark.lab
def test_one_users_calls_that_wait_for_hosts_leave_places_for_anothers(ring, serve):
    greedy, other, server = ring.user("ops", "--role", "operator"), ring.user("other"), serve()
    ring.submit("a", PAIR)
    server.submit(other, "b", SMALL)
    with ExitStack() as calls, Controller(ring.state, "test").store.lock(PUSH_LOCK):
        pushes = [calls.enter_context(send(server, greedy, "/api/v1/slices/a/approve", "")) for _ in range(40)]
        eventually(lambda: ring.json("show", "a")["state"] == "deploying")
        assert server.call(other, "DELETE", "slices/b").json()["state"] == "deleted"
        assert not answered(pushes)
