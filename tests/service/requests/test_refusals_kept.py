"""What refused and padded requests leave in the store, and what is refused without being solved."""

import pytest
import sqlalchemy as sa

from slicectl.calls.requests import DryRun
from slicectl.calls.slices import Delete, GetManifest, Show
from slicectl.model.errors import TooLarge, Unknown
from slicectl.model.user import Role, User
from slicectl.service.controller import Controller
from slicectl.service.requests import planning
from slicectl.service.requests.orders import Order
from slicectl.store import refusals
from slicectl.store.tables import events, slices
from tests.support.caller import Caller
from tests.support.files import RING, request, services, source
from tests.support.released import Released

PADDING = "a" * 2**21
TOO_WIDE = [("x", "y", 900_000)]


@pytest.fixture
def caller_named(cli):
    cli("inventory", "import", RING)
    return lambda name: Caller(Controller(cli.state, "").acting_as(User(name, Role.EXPERIMENTER)))


def refuse(caller, name, text=None, key=None):
    refusal = caller.submit(source(text or request("xy", TOO_WIDE)), Order(name, retry_key=key))
    assert refusal["state"] == "refused"
    return refusal


def stored(caller):
    with caller.controller.store.transaction(writes=False) as connection:
        columns = (slices.c.record, slices.c.rspec, events.c.detail)
        return sum(connection.scalar(sa.select(sa.func.sum(sa.func.length(each)))) for each in columns)


def refused(cli):
    names = [each["name"] for each in cli.json("list", "--all") if each["state"] == "refused"]
    assert [event["slice"] for event in cli.json("events") if event["action"] == "refused"] == names
    return names


def test_padding_is_not_kept_and_what_if_still_has_the_demand(cli, caller_named):
    caller = caller_named("lab1")
    refuse(caller, "comment", request("xy", TOO_WIDE) + f"<!--{PADDING}-->")
    refuse(caller, "command", request("xy", TOO_WIDE, {"x": services(PADDING)}))
    refuse(
        caller, "name", request([PADDING[: 2**19], "y"], [(PADDING[: 2**19], "y", 900_000)]).replace("link0", PADDING)
    )
    many = refuse(caller, "hosts", request({f"n{number}": f"{'h' * 2000}{number}" for number in range(30)}))
    assert stored(caller) < 60_000
    assert (len(many["reasons"]), len(caller(Show(name="hosts"))["reasons"])) == (30, 20)
    answer = cli.json("what-if", "--add-link", "h1,h3,1Gbps")
    assert (answer["requests"], [each["name"] for each in answer["gained"]]) == (2, ["comment"])


def test_the_oldest_refusals_give_way_and_first_those_of_whoever_has_most(cli, caller_named, monkeypatch):
    monkeypatch.setattr(refusals, "MOST_FOR_ONE", 4)
    modest, eager = caller_named("modest"), caller_named("eager")
    first = refuse(modest, "kept", key="once")
    before = stored(eager)
    eager.submit(source(request("x")), Order("e0"))
    eager(Delete(name="e0"))
    no_refusal = stored(eager) - before
    for number in range(7):
        refuse(eager, f"e{number % 5}")
    assert refused(cli) == ["kept", "e3", "e4", "e0", "e1"]
    assert cli.actions("e0") == ["pending", "deleted", "refused"]
    assert refuse(modest, "kept", key="once") == modest(Show(name="kept")) == first
    with pytest.raises(Unknown):
        eager(Show(name="e2"))
    monkeypatch.setattr(refusals, "BYTES_IN_ALL", stored(eager) - no_refusal - 500)
    refuse(modest, "also")
    assert {"kept", "also", "e1"} <= set(refused(cli)) <= {"kept", "also", "e0", "e1"}
    monkeypatch.setattr(refusals, "BYTES_FOR_ONE", 1)
    refuse(eager, "last")
    assert refused(cli) == ["kept", "also", "last"]


@pytest.mark.slow
def test_what_a_release_stored_is_never_pruned(cli, monkeypatch):
    released, file = Released(cli), cli.file(request("xy", TOO_WIDE))
    released("inventory", "import", RING)
    released("submit", file, "--name", "same", status=3)
    released("submit", cli.file(request("x"), "small.xml"), "--name", "small")
    before = cli.json("events")
    monkeypatch.setattr(refusals, "MOST_FOR_ONE", 1)
    for _ in range(3):
        cli.submit("same", file, status=3)
    assert (refused(cli), cli.json("events")[:-1]) == (["same", "same"], before)
    assert 'client_id="x"' in cli("manifest", "small").out


def test_a_slice_that_fits_is_stored_packed_and_within_a_daily_allowance(cli, clock, caller_named):
    cli.configure("users: {stored_per_day: 3MiB}")
    caller, padded = caller_named("lab1"), source(request("x", inside={"x": services(PADDING)}))
    caller.submit(source(request("x", inside={"x": f"<!--{PADDING}-->"})), Order("comment"))
    assert (stored(caller) < 10_000, PADDING in caller(GetManifest(name="comment"))) == (True, True)
    for _ in range(2):
        caller.submit(padded, Order("command"))
        caller(Delete(name="command"))
    with pytest.raises(TooLarge, match="stored_per_day"):
        caller.submit(padded, Order("command"))
    assert caller.submit(source(request("x")), Order("small"))["state"] == "pending"
    clock.wait(days=1)
    assert caller.submit(padded, Order("command"))["state"] == "pending"


def test_what_is_past_a_quota_is_not_solved(cli, caller_named, monkeypatch):
    cli.configure("users: {longest_lease: 2d, quota: {cores: 2}}")
    monkeypatch.setattr(planning, "embed_at_sites", lambda *_: pytest.fail("it was solved"))
    whole_host = request("x").replace('client_id="x"', 'client_id="x" exclusive="true"')
    cases = [(request("xyz"), None), (whole_host, None), (request("x"), "3d")]
    plans = [caller_named("lab1")(DryRun(source=source(text), length=length)) for text, length in cases]
    assert [(each["outlook"], each["reasons"][0]["code"]) for each in plans] == [
        ("policy", "quota"),
        ("policy", "quota"),
        ("policy", "lease"),
    ]
