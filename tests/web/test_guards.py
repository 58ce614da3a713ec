"""Roles, sessions and forged forms."""

import re

import pytest

from slicectl.web.pages import editor, overview, reconfiguration, review, slices
from tests.support.files import PAIR, RING

pytestmark = pytest.mark.slow

ROUTES = [
    (verb, route.path.format(name="mine", number=1))
    for part in (editor, reconfiguration, overview, review, slices)
    for route in part.router.routes
    for verb in route.methods
]


@pytest.fixture
def server(cli, serve):
    cli("inventory", "import", RING)
    return serve()


def sign_in(server, token):
    """The key that its forms carry."""
    server.http.cookies.clear()
    reply = server.http.post("/sign-in?next=//elsewhere.example/\\x", data={"token": token})
    assert (reply.headers["Location"].startswith("//"), "HttpOnly" in reply.headers["Set-Cookie"]) == (False, True)
    assert token not in reply.headers["Set-Cookie"]
    return re.search(r'name="key" value="(\w+)"', server.http.get("/").text)[1]


def test_roles_hold_on_every_page(cli, server):
    owner, stranger = cli.user("owner"), cli.user("stranger")
    server.submit(owner, "mine", PAIR)
    before = cli.json("events")
    for verb, path in ROUTES:
        unsigned, theirs = server.call(None, verb, path), server.call(stranger, verb, path, data={"lease": "1h"})
        assert (unsigned.status_code, unsigned.headers.get("Location", "")[:8]) in ((303, "/sign-in"), (401, "")), path
        assert server.call("revoked", verb, path).status_code == 401
        if path.startswith(("/review", "/reconfiguration")):
            assert (theirs.status_code, server.call(owner, verb, path).status_code) == (403, 403), path
        elif "mine" in path:
            assert theirs.status_code == 404, path
        else:
            assert (theirs.status_code < 500, ">mine<" in theirs.text) == (True, False), path
    assert cli.json("events") == before
    page = server.call(owner, "GET", "/slices/mine")
    assert (page.status_code, "/review" in page.text) == (200, False)
    policy = page.headers["Content-Security-Policy"]
    assert ("default-src 'none'" in policy, "unsafe" in policy) == (True, False)


def test_a_form_from_elsewhere_does_nothing_and_a_session_ends_with_its_token(cli, server):
    token = cli.user("ops", "--role", "operator")
    cli.submit("mine", PAIR)
    earlier, key, before = sign_in(server, token), sign_in(server, token), cli.json("events")
    foreign = [{"Origin": "https://elsewhere.example"}, {"Sec-Fetch-Site": "same-site"}]
    for path in [*(path for verb, path in ROUTES if verb == "POST"), "/sign-out"]:
        for given, headers in [("", {}), (earlier, {}), *((key, each) for each in foreign)]:
            assert server.http.post(path, data={"key": given, "reason": "x"}, headers=headers).status_code == 403, path
    assert server.http.post("/sign-in", data={"token": token}, headers=foreign[0]).status_code == 403
    assert cli.json("events") == before
    session = dict(server.http.cookies)
    server.http.post("/sign-out", data={"key": key})
    server.http.cookies.update(session)
    assert server.http.get("/").status_code == 303
    sign_in(server, token)
    cli("user", "revoke", "ops")
    assert server.http.get("/").status_code == 303
