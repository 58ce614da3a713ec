"""A slice's life as far as it goes without hosts."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from slicectl.embed import engine
from slicectl.service.controller import Controller
from slicectl.service.slices.look_up import one_slice
from tests.support.command import short
from tests.support.files import BULK, EUROPE, PAIR, RING, TOO_WIDE, advertisement, request


@pytest.fixture
def books(cli):
    cli("inventory", "import", RING)
    return cli


def test_a_submission_holds_capacity_until_it_is_rejected(books):
    slice_ = books.submit("a", PAIR)
    assert (slice_["state"], slice_["algorithm"], slice_["solver"]) == ("pending", "ncm", "cplex")
    (flow,) = slice_["routes"]["wire"]
    assert (short(flow["path"]), short(flow["links"]), flow["kbps"]) == (["h1", "h2", "h3"], ["h1-h2", "h2-h3"], 20000)
    assert books.booked()["h3"] == {"cpu": 2000, "memory": 1024, "storage": 2048, "vms": 1, "interfaces": 1}
    books("reject", "a", "--reason", "Not today")
    assert books.booked() == {}
    assert [(event["action"], event["detail"]) for event in books.json("events", "a")][-1] == ("rejected", "Not today")


def test_review_shows_what_an_allocation_does_to_utilisation(books):
    books.submit("a", PAIR)
    books.submit("b", BULK)
    fullest = books.json("review")[1]["utilisation"][0]
    assert (short([fullest["id"]]), fullest["before"], fullest["after"]) == (["h1-h2"], 0.2, 0.9)
    assert "past the 80% threshold" in books("review").out


def test_a_refusal_holds_neither_capacity_nor_its_name(books):
    refusal = books.submit("a", TOO_WIDE, status=3)
    assert (refusal["state"], refusal["proven"]) == ("refused", True)
    assert "250 Mbit/s" in refusal["reasons"][0]["message"]
    assert books.json("show", "a")["reasons"] == refusal["reasons"]
    assert books.booked() == {}
    assert books.submit("a", PAIR)["state"] == "pending"


def test_a_changed_state_or_taken_name_exits_with_4(books):
    books.submit("a", PAIR)
    assert "taken" in books.submit("a", PAIR, status=4)["error"]
    books("delete", "a")
    for words in (["approve"], ["delete"], ["renew", "--for", "1h"], ["reject", "--reason", "x"]):
        assert "deleted" in books(*words, "a", status=4).err
    assert books.json("list") == []
    assert [each["state"] for each in books.json("list", "--all")] == ["deleted"]


def test_without_a_hosts_file_approval_has_nowhere_to_push(books):
    books.submit("a", PAIR)
    assert "nowhere to push" in books("approve", "a", status=1).err
    assert books.json("show", "a")["state"] == "pending"


def test_a_hold_lapses_with_no_server_running(books):
    books.configure("leases: {review_within: 1h}")
    books.submit("a", PAIR, "--for", "5h")
    for minutes, state in ((59, "pending"), (61, "expired")):
        later = datetime.now(UTC) + timedelta(minutes=minutes)
        assert one_slice(Controller(books.state, "test", lambda later=later: later), "a").state == state
    assert books.booked() == {}


def test_renewal_sets_the_end_from_now(books):
    books.submit("a", PAIR, "--for", "1h")
    ends = datetime.fromisoformat(books.json("renew", "a", "--for", "3d")["ends"])
    assert round((ends - datetime.now(UTC)) / timedelta(hours=1)) == 72
    assert "shortens" in books("renew", "a", "--for", "1h").err


def test_a_faulty_allocation_is_never_stored(books, monkeypatch):
    sound = engine.embed
    monkeypatch.setattr(engine, "embed", lambda *given: replace(sound(*given), routes={"wire": ()}))
    assert "faulty allocation" in books.submit("a", PAIR, status=1)["error"]
    assert books.json("list", "--all") == []


def test_importing_again_never_strands_a_slice(books):
    books.submit("a", PAIR)
    assert '"a"' in books("inventory", "import", EUROPE, "--replace", status=4).err
    smaller = books.file(RING.read_text().replace('capacity="100000"', 'capacity="10000"'))
    assert "would hold 20000" in books("inventory", "import", smaller, status=4).err
    books("inventory", "import", RING)
    books("verify")


@pytest.mark.slow
def test_simultaneous_submissions_never_overbook(cli):
    cli("inventory", "import", cli.file(advertisement([("a", "b", 30)])))
    asked = cli.file(request("xy", [("x", "y", 10)]), "request.xml")
    racers = [cli.spawn("submit", asked, "--name", f"s{index}", "--json") for index in range(8)]
    states = sorted(json.loads(racer.communicate()[0])["state"] for racer in racers)
    assert states == ["pending"] * 3 + ["refused"] * 5
    assert cli.booked()["c0"] == 30
