"""Leases in the future."""

import time
from datetime import UTC, datetime, timedelta

import pytest

from slicectl.service.controller import Controller
from slicectl.service.slices.start import start_what_is_due
from tests.support.command import eventually, short
from tests.support.faults import inject
from tests.support.files import PAIR, RING, advertisement, request

DAY = (datetime.now(UTC) + timedelta(days=3)).strftime("%Y-%m-%d")
LINK = request("xy", [("x", "y", 10)])


def hours(first, last):
    return "--start", f"{DAY} {first}:00 UTC", "--until", f"{DAY} {last}:00 UTC"


@pytest.fixture
def narrow(cli):
    """Room for two slices at once."""
    cli("inventory", "import", cli.file(advertisement([("a", "b", 20)])))
    return cli


def test_leases_share_capacity_only_while_they_overlap(narrow):
    for name, span in {"early": (8, 10), "late": (10, 12), "across": (9, 11)}.items():
        narrow.submit(name, LINK, *hours(*span))
    assert narrow.booked() == {}
    refusal = narrow.submit("one-more", LINK, *hours(7, 10), status=3)
    assert (refusal["outlook"], refusal["fits_from"]) == ("not_now", f"{DAY}T11:00:00Z")
    narrow.submit("long", LINK, "--for", "7d", status=3)
    narrow.submit("short", LINK, "--for", "1d")
    narrow("verify")
    smaller = narrow.file(advertisement([("a", "b", 10)]))
    assert list(narrow.json("inventory", "import", smaller, "--dry-run")["ended"]) == ["across"]


def test_the_earliest_start_is_the_first_gap_that_is_long_enough(narrow):
    whole = narrow.file(request("xy", [("x", "y", 20)]))
    narrow.submit("now", LINK, "--until", f"{DAY} 8:00 UTC")
    for first, last in ((9, 10), (12, 13), (17, 18)):
        narrow.submit(f"from{first}", LINK, *hours(first, last))
    for length, hour in (("1h", "08"), ("2h", "10"), ("3h", "13"), ("5h", "18")):
        assert narrow.json("plan", whole, "--for", length, status=3)["fits_from"] == f"{DAY}T{hour}:00:00Z"
    booked = narrow.submit("gap", whole, "--for", "2h", "--start", "earliest")
    assert (booked["starts"], booked["ends"]) == (f"{DAY}T10:00:00Z", f"{DAY}T12:00:00Z")


def test_a_renewal_that_cannot_be_granted_says_what_can(narrow):
    narrow.submit("mine", LINK, "--for", "1h")
    narrow.submit("first", LINK, *hours(8, 12))
    narrow.submit("second", LINK, *hours(11, 12))
    ends, refusal = narrow.json("show", "mine")["ends"], narrow.json("renew", "mine", "--for", "9d", status=3)
    assert f"c0 is reserved for another slice. It can be renewed until {DAY} 11:00:00 UTC" in refusal["error"]
    assert narrow.json("show", "mine")["ends"] == ends
    assert narrow.json("renew", "mine", "--until", refusal["latest"])["ends"] == f"{DAY}T11:00:00Z"
    assert narrow.json("renew", "second", "--for", "3h")["ends"] == f"{DAY}T14:00:00Z"
    narrow("verify")


def test_times_are_read_and_shown_in_the_users_zone(narrow, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "JST-9")
        time.tzset()
        said = narrow("submit", narrow.file(LINK), "--name", "a", "--start", f"{DAY} 18:00", "--for", "1h").out
    time.tzset()
    assert f"from {DAY} 18:00:00 JST to {DAY} 19:00:00 JST" in said
    assert narrow.json("show", "a")["starts"] == f"{DAY}T09:00:00Z"
    assert "has passed" in narrow.submit("b", LINK, "--start", "2020-01-01", status=2)["error"]


def test_a_drain_places_reservations_again(cli):
    cli("inventory", "import", RING)
    cli.submit("later", PAIR, *hours(8, 9))
    cli("drain", "h2", "--apply")
    assert short(cli.json("show", "later")["routes"]["wire"][0]["path"]) == ["h1", "h5", "h4", "h3"]
    cli("verify")


@pytest.mark.lab
def test_a_reservation_starts_once_the_slice_before_it_is_gone(lab, serve):
    lab("lab", "up", lab.file(advertisement([("a", "b", 10_000)])))
    lab.configure("leases: {check_every: 0.3s}")
    whole = request("xy", [("x", "y", 10_000)])
    lab.deploy("before", whole)
    ends = lab.json("renew", "before", "--for", "1s")["ends"]
    lab.submit("after", whole, "--start", "in 2s", "--for", "1h")
    assert lab.json("approve", "after")["state"] == "approved"
    eventually(lambda: "to be cleaned" in lab.json("approve", "after")["reason"])
    serve()
    eventually(lambda: lab.json("show", "after")["state"] == "active")
    history = [(event["slice"], event["action"], event["time"]) for event in lab.json("events")]
    order = [entry[:2] for entry in history if entry[2] >= ends]
    assert order.index(("before", "expired")) < order.index(("after", "deploying"))
    assert lab.pings("after", "x", "y")


def reserved(ring, clock):
    ring.submit("a", PAIR, "--start", "in 1h", "--for", "1h")
    ring("approve", "a")
    ring.host("h2", "ip link set dev eth2 down")
    clock.wait(hours=1)
    return Controller(ring.state, "scheduler")


@pytest.mark.lab
def test_a_brief_fault_at_its_start_does_not_cost_a_reservation(ring, clock):
    start_what_is_due(scheduler := reserved(ring, clock))
    slice_ = ring.json("show", "a")
    assert (slice_["state"], "h2-h3, is down" in slice_["reason"], ring.booked()["h1-h2"]) == ("approved", True, 20000)
    ring.host("h2", "ip link set dev eth2 up")
    clock.wait(seconds=10)
    start_what_is_due(scheduler)
    assert (ring.json("show", "a")["routes"], ring.pings("a", "client", "server")) == (slice_["routes"], True)


@pytest.mark.lab
def test_a_reservation_is_placed_anew_if_the_fault_lasts(ring, clock):
    scheduler = reserved(ring, clock)
    for _ in range(3):
        start_what_is_due(scheduler)
        clock.wait(seconds=20)
    assert short(ring.json("show", "a")["routes"]["wire"][0]["path"]) == ["h1", "h5", "h4", "h3"]
    assert (ring.pings("a", "client", "server"), ring.actions("a").count("not started")) == (True, 1)


@pytest.mark.lab
@pytest.mark.sqlite
def test_a_reservation_leaves_a_host_that_dies_as_it_starts(ring, clock, monkeypatch):
    (first,) = short(ring.submit("a", request("x"), "--start", "in 1h", "--for", "1h")["hosts"].values())
    ring("approve", "a")
    clock.wait(hours=1)
    with monkeypatch.context() as patch:
        servers = '$(ss -Htanp sport = :22 | grep -o "pid=[0-9]*" | cut -c5-)'
        inject(patch, "start_container g0", f"stop_guest g0; kill -9 {servers}")
        ring("verify", "--repair", status=1)
    ring("drain", first, "--dead", "--apply", status=None)
    clock.wait(minutes=1)
    ring("verify", "--repair", status=1)
    slice_ = ring.json("show", "a")
    assert (slice_["state"], short(slice_["hosts"].values()) != [first]) == ("active", True)


@pytest.mark.lab
def test_a_reservation_that_can_never_start_says_why_in_the_end(ring, clock):
    scheduler = reserved(ring, clock)
    ring.host("h4", "ip link set dev eth1 down")
    for _ in range(7):
        start_what_is_due(scheduler)
        clock.wait(minutes=9)
    slice_ = ring.json("show", "a")
    assert (slice_["state"], "is down" in slice_["reason"], ring.booked()) == ("expired", True, {})


@pytest.mark.lab
def test_waiting_for_review_does_not_eat_a_lease_where_there_is_room(lab, clock):
    def minutes_left(slice_):
        return round((datetime.fromisoformat(slice_["ends"]) - clock.now()) / timedelta(minutes=1))

    lab("lab", "up", lab.file(advertisement([("a", "b", 10_000)])))
    whole, alone = request("xy", [("x", "y", 10_000)]), request("x")
    lab.submit("free", alone, "--for", "1h")
    lab.submit("dated", alone, "--until", "in 1h")
    lab.submit("hemmed", whole, "--for", "1h")
    lab.submit("next", whole, "--start", "in 100m", "--for", "1h")
    revision = lab.json("show", "free")["revision"]
    clock.wait(minutes=70)
    assert lab.json("show", "dated")["state"] == "expired"
    clock.wait(minutes=10)
    assert minutes_left(lab.json("approve", "free", "--revision", revision)) == 60
    assert minutes_left(lab.json("approve", "hemmed")) == 20
    lab("verify")


@pytest.mark.lab
def test_a_slice_that_waits_for_review_gives_way_to_the_reservation_after_it(lab, clock):
    lab("lab", "up", lab.file(advertisement([("a", "b", 10_000)])))
    whole = request("xy", [("x", "y", 10_000)])
    lab.submit("waiting", whole, "--for", "1h")
    lab.submit("next", whole, "--start", "in 61m", "--for", "1h")
    lab("approve", "next")
    clock.wait(minutes=70)
    lab("verify", "--repair", status=None)
    assert [lab.json("show", name)["state"] for name in ("waiting", "next")] == ["expired", "active"]
