"""The REST API, as any HTTP client sees it."""

import gzip
import subprocess
import sys
from pathlib import Path

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.support.files import BULK, PAIR, RING, TOO_WIDE
from tests.support.server import at_once

XML = {"content": PAIR.read_bytes()}
# For no token, a stranger, the owner and an operator. The hosts file is missing, so a push is 409.
ANYONE, OPERATORS, OWNER = (401, 200, 200, 200), (401, 403, 403, 200), (401, 404, 200, 200)
ROUTES = [
    ("GET", "/healthz", {}, (200, 200, 200, 200)),
    ("GET", "/metrics", {}, OPERATORS),
    ("POST", "dry-runs", XML, ANYONE),
    ("POST", "slices?name=new", XML, (401, 201, 409, 409)),
    ("GET", "slices", {}, ANYONE),
    ("GET", "slices/{name}", {}, OWNER),
    ("GET", "slices/{name}?commands=true", {}, (401, 403, 403, 409)),
    ("GET", "slices/{name}/manifest", {}, OWNER),
    ("POST", "slices/{name}/renew", {"json": {"for": "2h"}}, OWNER),
    *(("POST", f"slices/{{name}}/{action}", {}, (401, 404, 409, 409)) for action in ("start", "stop", "restart")),
    ("POST", "slices/{name}/images", {"json": {"node": "client", "as": "box"}}, (401, 404, 409, 409)),
    ("PATCH", "slices/{name}", {"json": {"priority": 1}}, OPERATORS),
    ("GET", "events?slice={name}", {}, OWNER),
    ("GET", "review", {}, OPERATORS),
    ("POST", "slices/{name}/approve", {}, (401, 403, 403, 409)),
    ("DELETE", "slices/{name}?force=true", {}, (401, 403, 403, None)),
    ("DELETE", "slices/{name}", {}, (401, 404, 200, 409)),
    ("POST", "slices/{name}/reject", {"json": {"reason": "No"}}, (401, 403, 403, 409)),
    ("GET", "inventory", {}, ANYONE),
    ("GET", "inventory/advertisement", {}, ANYONE),
    ("POST", "inventory", {"content": RING.read_bytes()}, OPERATORS),
    ("DELETE", "inventory/domains/{name}", {}, (401, 403, 403, 404)),
    ("POST", "inventory/probe", {}, (401, 403, 403, 409)),
    ("POST", "verify", {}, OPERATORS),
    ("POST", "clock?accept=true", {}, OPERATORS),
    ("GET", "salvage", {}, ANYONE),
    ("GET", "salvage/{name}?node=x", {}, (401, 404, 404, 404)),
    ("DELETE", "salvage/{name}", {}, (401, 404, 404, 404)),
    ("GET", "images", {}, ANYONE),
    ("POST", "images", {"json": {"name": "box", "source": "docker://No such name"}}, (401, 403, 403, 400)),
    ("DELETE", "images/{name}", {}, (401, 404, 404, 404)),
    ("POST", "reconfigure", {}, OPERATORS),
    ("POST", "reconfigure?apply=true", {}, OPERATORS),
    ("POST", "reconfigure/pause", {}, OPERATORS),
    ("POST", "reconfigure/resume", {}, OPERATORS),
    ("POST", "drain?apply=true", {"json": {"component": "h4"}}, OPERATORS),
    ("POST", "undrain", {"json": {"component": "h4"}}, OPERATORS),
    ("GET", "plans", {}, OPERATORS),
    ("GET", "review/plans", {}, OPERATORS),
    ("GET", "plans/{number}", {}, OPERATORS),
    ("POST", "plans/{number}/approve", {}, (401, 403, 403, 409)),
    ("POST", "plans/{number}/reject", {"json": {"reason": ""}}, (401, 403, 403, 409)),
    ("GET", "users", {}, ANYONE),
    ("POST", "users", {"json": {"name": "new"}}, (401, 403, 403, 201)),
    ("PATCH", "users/{name}", {"json": {"keys": []}}, (401, 403, 200, 200)),
    ("PATCH", "users/{name}", {"json": {"role": "operator"}}, (401, 403, 403, None)),
    ("POST", "users/{name}/tokens", {}, (401, 403, 201, 201)),
    ("DELETE", "users/{name}", {}, (401, 403, 403, None)),
    ("DELETE", "users/{name}/tokens", {}, (401, 403, 200, 200)),
    ("DELETE", "users/{name}", {}, (401, 403, 401, 200)),
]


@pytest.fixture
def server(cli, serve):
    cli("inventory", "import", RING)
    return serve()


def test_every_route_with_no_token_a_strangers_the_owners_and_an_operators(cli, server):
    tokens = [None, cli.user("stranger"), cli.user("mine"), cli.user("ops", "--role", "operator")]
    assert server.submit(tokens[2], "mine", PAIR).status_code == 201
    described = server.http.get("/openapi.json").json()["paths"]
    assert {(verb, path.partition("?")[0]) for verb, path, *_ in ROUTES} == {
        (verb.upper(), path.removeprefix("/api/v1/")) for path, verbs in described.items() for verb in verbs
    }
    url = f"{server.url.replace('http', 'ws')}/api/v1/slices/mine/exec"
    with pytest.raises(InvalidStatus, match="401"):
        connect(url, proxy=None).__enter__()
    for token, told in zip(tokens[1:3], ("There is no slice", "is pending"), strict=True):
        with connect(url, additional_headers={"Authorization": f"Bearer {token}"}, proxy=None) as socket:
            socket.send('{"node": "client", "command": ["true"]}')
            assert told in socket.recv(30)
    for verb, path, parts, statuses in ROUTES:
        for token, status in ((token, status) for token, status in zip(tokens, statuses, strict=True) if status):
            reply = server.call(token, verb, path.format(name="mine", number=1), **parts)
            assert reply.status_code == status, (verb, path, tokens.index(token), reply.text)
    for listing in ("slices?all=true", "events", "users"):
        assert "mine" not in server.call(tokens[1], "GET", listing).text
    assert [(each["actor"], each["action"]) for each in cli.json("events", "mine")][-1] == ("mine", "deleted")


@pytest.mark.slow
def test_submissions_repeats_limits_and_pages(cli, server):
    token = cli.user("lab1")

    def status(name, body, **rest):
        return server.submit(token, name, body, **rest).status_code

    assert sorted(at_once(lambda _: status("a", PAIR), 6)) == [200] * 5 + [201]
    assert (status("a", BULK), status("a", PAIR, key="other"), status("b", BULK, key="once")) == (409, 409, 201)
    server.call(token, "DELETE", "slices/b")
    assert (status("b", BULK, key="once"), status("c", BULK, key="once")) == (200, 409)
    refusal = server.submit(token, "c", TOO_WIDE)
    assert (refusal.status_code, refusal.json()["state"], bool(refusal.json()["hints"])) == (409, "refused", True)
    assert "the request, line 1" in server.submit(token, "d", "<rspec").json()["error"]
    assert (status("d e", PAIR), status("d", PAIR, start="soon"), status("d", PAIR, time_limit="9h")) == (400,) * 3
    huge = b" " * (4 * 2**20 + 1)
    assert (status("d", huge), status("d", gzip.compress(huge)), status("d", gzip.compress(PAIR.read_bytes()))) == (
        413,
        413,
        201,
    )
    assert server.call(token, "POST", "slices?name=e", content=iter([huge])).status_code == 413
    first = server.call(token, "GET", "slices?all=true&limit=3")
    second = server.call(token, "GET", f"slices{first.links['next']['url']}")
    assert ([each["name"] for each in first.json() + second.json()], second.links) == (list("abcd"), {})


@pytest.mark.slow
@pytest.mark.parametrize("database", ["sqlite", "postgresql"], indirect=True)
def test_schemathesis_finds_no_fault(cli, server):
    cli.submit("a", PAIR)
    checks = (
        "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance,ignored_auth"
    )
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json", "--checks", checks]
    command += ["--header", f"Authorization: Bearer {cli.user('ops', '--role', 'operator')}", "--seed", "1"]
    command += ["--max-examples", "15", "--phases", "examples,coverage,fuzzing", "--generation-database", "none"]
    ran = subprocess.run(command, capture_output=True, text=True, cwd=cli.folder, timeout=280)
    assert ran.returncode == 0, ran.stdout[-6000:]
    assert sum("status" in entry for entry in server.log()) > 500
