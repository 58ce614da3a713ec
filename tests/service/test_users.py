"""Users, and the rules that hold for experimenters."""

from datetime import UTC, datetime, timedelta

import pytest

from slicectl.calls.requests import DryRun
from slicectl.calls.slices import Delete, ListEvents, ListSlices, Renew, Show
from slicectl.calls.times import When
from slicectl.model.errors import CannotRenew, Unknown
from slicectl.service.controller import Controller
from slicectl.service.requests.orders import Order
from slicectl.service.sessions import bearer
from tests.support.caller import Caller
from tests.support.files import RING, request, source

HOUR = timedelta(hours=1)
TWO_CORES = source(request("xy", [("x", "y", 1000)]))


def caller(cli, name):
    controller = Controller(cli.state, "")
    return Caller(controller.acting_as(bearer(controller, cli.user(name))))


def submit(caller, name, length=HOUR, start=None, asked=TWO_CORES):
    return caller.submit(asked, Order(name, When(start, length)))


@pytest.fixture
def books(cli):
    cli("inventory", "import", RING)
    return cli


def test_a_token_works_until_it_is_revoked_and_is_stored_nowhere(books):
    first, second = books.user("lab1"), books.json("user", "token", "lab1")["token"]
    controller = Controller(books.state, "")
    books("backup", books.folder / "all")
    assert first.encode() not in (books.folder / "all").read_bytes()
    books("user", "revoke", "lab1", 1)
    assert (bearer(controller, first), bearer(controller, second).name) == (None, "lab1")
    books("user", "revoke", "lab1")
    assert bearer(controller, second) is None
    books("user", "add", "LAB1", status=4)


def test_a_name_that_passes_to_another_takes_no_history_with_it(books):
    first, second = caller(books, "lab1"), caller(books, "lab2")
    submit(first, "shared")
    assert "still has" in books("user", "remove", "lab1", status=4).err
    first(Delete(name="shared"))
    submit(second, "shared")
    assert (first(Show(name="shared"))["state"], second(Show(name="shared"))["state"]) == ("deleted", "pending")
    assert [(each["actor"], each["action"]) for each in second(ListEvents(name="shared"))] == [("lab2", "pending")]
    books("user", "remove", "lab1")
    namesake = caller(books, "lab1")
    assert (namesake(ListEvents()), namesake(ListSlices(everything=True))) == ([], [])
    with pytest.raises(Unknown, match=r'"sharde"\.$'):
        namesake(Show(name="sharde"))


def test_a_quota_counts_what_is_held_at_once(books):
    books.configure("users: {longest_lease: 5h, quota: {cores: 3, slices: 9}, quotas: {lab2: {cores: 4}}}")
    modest, favoured, later = caller(books, "lab1"), caller(books, "lab2"), datetime.now(UTC) + 2 * HOUR
    assert [submit(favoured, name)["state"] for name in "abc"] == ["pending", "pending", "refused"]
    submit(modest, "now")
    (reason,) = (refusal := submit(modest, "also-now"))["reasons"]
    assert (refusal["outlook"], reason["code"], reason["asked"], reason["free"]) == ("policy", "quota", 2000, 1000)
    assert modest(DryRun(source=TWO_CORES))["reasons"][0]["message"] == reason["message"]
    soft = source(request("xy", qos="soft", share="1%"))
    assert submit(modest, "soft", asked=soft)["reasons"][0]["asked"] == 2000
    assert modest(DryRun(source=TWO_CORES, length="1h", start="earliest"))["starts"] == refusal["fits_from"]
    assert submit(modest, "later", start=later)["state"] == "pending"
    with pytest.raises(CannotRenew, match="quota") as raised:
        modest(Renew(name="now", length="4h"))
    assert raised.value.latest == later.replace(microsecond=0)
    with pytest.raises(CannotRenew, match="longest lease is 5h"):
        modest(Renew(name="later", length="6h"))
    assert submit(modest, "long", 6 * HOUR, later + HOUR)["reasons"][0]["code"] == "lease"
    whole_host = source(request("x").replace('client_id="x"', 'client_id="x" exclusive="true"'))
    assert submit(modest, "whole", start=later + HOUR, asked=whole_host)["reasons"][0]["code"] == "quota"
    books("renew", "now", "--for", "9h")


def test_an_operator_approves_only_what_they_saw(books):
    owner = caller(books, "lab1")
    submit(owner, "a")
    for change in (lambda: owner(Renew(name="a", length="9h")), lambda: (owner(Delete(name="a")), submit(owner, "a"))):
        seen = books.json("review")[0]["revision"]
        assert f"approve a --revision {seen}" in books("review").out
        assert "nowhere to push" in books("approve", "a", "--revision", seen, status=1).err
        change()
        assert "Review it again" in books("approve", "a", "--revision", seen, status=4).err


@pytest.mark.lab
def test_a_rule_approves_only_what_meets_all_of_it(ring):
    ring.configure("users: {approve_at_once: [{cores: 2, lease: 1h}, {users: [lab2]}]}")
    anyone, trusted = caller(ring, "lab1"), caller(ring, "lab2")
    made = [
        submit(anyone, "small"),
        submit(anyone, "long", 2 * HOUR),
        submit(anyone, "big", asked=source(request("xyz"))),
    ]
    assert [each["state"] for each in made] == ["approved", "pending", "pending"]
    assert "by rule 2" in submit(trusted, "theirs", 2 * HOUR)["reason"]
    assert ring.submit("local", request("x"), "--for", "1h")["state"] == "active"
    ring("verify", "--repair")
    assert ring.pings("small", "x", "y")
