"""Reviewing plans, and what sets off a run."""

from datetime import UTC, datetime, timedelta

import pytest

from slicectl.service.controller import Controller
from slicectl.service.reconfiguration import plans, triggers
from slicectl.service.reconfiguration.triggers import next_scheduled
from slicectl.settings.reconfigure import Reconfigure
from tests.support.command import short
from tests.support.files import BULK, PAIR, RING, request

MONDAY = datetime(2026, 1, 5, 12, 30, tzinfo=UTC)


def run_on_schedule(cli):
    triggers.on_schedule(Controller(cli.state, "scheduler"))
    return [(plan["number"], plan["state"]) for plan in cli.json("plans", "list")["plans"]]


def hops(cli, name="stream"):
    return len(cli.json("show", name)["routes"]["wire"][0]["links"])


@pytest.fixture
def hot(ring):
    ring.deploy("stream", PAIR)
    ring.deploy("bulk", BULK)
    return ring


@pytest.mark.lab
def test_a_plan_waits_for_review_and_is_not_applied_once_stale(hot, monkeypatch):
    monkeypatch.setattr(plans, "PATIENCE_SECONDS", 0.2)
    hot("plans", "pause")
    assert run_on_schedule(hot) == []
    hot("plans", "resume")
    assert run_on_schedule(hot) == run_on_schedule(hot) == [(1, "proposed")]
    assert (hops(hot), "plans approve 1" in hot("review").out) == (2, True)
    fullest = hot.json("plans", "show", 1)["moves"][0]["utilisation"][0]
    assert (short([fullest["id"]]), fullest["before"], fullest["after"]) == (["h1-h2"], 0.9, 0.7)
    hot.submit("elsewhere", request({"x": "h4"}))
    assert hot.json("plans", "show", 1)["state"] == "proposed"
    hot.submit("in-the-way", request({"x": "h4", "y": "h5"}, [("x", "y", 1000)]))
    assert "stale: the bookings of h4-h5 have changed" in hot("plans", "approve", 1, status=4).err
    assert (run_on_schedule(hot), hops(hot)) == ([(2, "proposed"), (1, "stale")], 2)
    with plans.run_lock(Controller(hot.state, "other")):
        assert "under way" in hot("plans", "approve", 2, status=4).err
    assert (hot.json("plans", "approve", 2)["state"], hops(hot)) == ("applied", 3)
    assert run_on_schedule(hot)[:2] == run_on_schedule(hot)[:2] == [(3, "empty"), (2, "applied")]
    restarted = Controller(hot.state, "scheduler")
    assert next_scheduled(restarted) - restarted.now() > timedelta(minutes=9)


@pytest.mark.lab
def test_a_pinned_slice_stays_and_a_rejected_plan_is_not_proposed_again(hot):
    hot("pin", "stream")
    assert hot.json("reconfigure")["moves"] == []
    hot("unpin", "stream")
    run_on_schedule(hot)
    hot("plans", "reject", 1, "--reason", "They are measuring")
    assert run_on_schedule(hot) == [(2, "empty"), (1, "rejected")]


@pytest.mark.lab
def test_a_refusal_moves_others_when_that_lets_it_in(ring):
    ring.deploy("stream", PAIR)
    ring.submit("other", request({"x": "h1", "y": "h5"}, [("x", "y", 50_000)]))
    wide = request({"x": "h1", "y": "h2"}, [("x", "y", 95_000)], split="false")
    assert "approves plan 1, which moves 1 other slice" in ring.submit("wide", wide, status=3)["hints"][0]
    ring.configure("reconfigure: {mode: automatic}")
    ring.submit("wider", wide.replace("95000", "101000"), status=3)
    assert hops(ring) == 2
    assert (ring.submit("wide", wide)["state"], hops(ring)) == ("pending", 3)
    assert ring.pings("stream", "client", "server")
    ring("verify")


@pytest.mark.lab
def test_a_plan_is_stale_once_its_cause_is_gone_and_nothing_is_pushed_to_a_drained_host(ring):
    ring.deploy("stream", PAIR)
    ring.submit("late", request({"x": "h2"}))
    ring("pin", "stream")
    ring("drain", "h2", "--apply", status=3)
    ring("unpin", "stream")
    assert "stays pending: h2 is drained" in ring("approve", "late", status=4).err
    assert run_on_schedule(ring)[0] == (2, "proposed")
    ring("undrain", "h2")
    assert "stale: h2 is back in service" in ring("plans", "approve", 2, status=4).err


def test_a_drain_keeps_requests_away_and_places_pending_slices_again(cli):
    cli("inventory", "import", RING)
    cli.submit("stream", PAIR)
    cli.submit("bound", request({"x": "h2"}))
    assert [move["slice"] for move in cli.json("drain", "h2")["moves"]] == ["stream"]
    assert hops(cli) == 2
    assert cli.json("drain", "h2", "--apply", status=3)["stuck"] == {"bound": 'node "x" is bound to h2'}
    cli("inventory", "import", RING)
    assert (hops(cli), "drained" in cli("inventory", "show").out) == (3, True)
    refusal = cli.submit("late", request({"x": "h2"}), status=3)
    assert (refusal["outlook"], refusal["hints"][0]) == ("not_now", "It needs what is out of service: h2 is drained.")
    assert cli.json("plans", "list")["plans"][0]["reason"] == "1 slice cannot be moved"
    cli("undrain", "h2")
    cli("drain", "H4-H5", "--apply")
    assert (hops(cli), cli.submit("late", request({"x": "h2"}))["state"]) == (2, "pending")
    assert 'Did you mean "h4-h5"' in cli("drain", "h4-h55", status=2).err


@pytest.mark.parametrize(
    ("keys", "last", "due"),
    [
        ({"every": "1h"}, -20, "Mon 13:10"),
        ({"every": "1h"}, -200, "Mon 12:30"),
        ({"cron": "0 3 * * 0"}, None, "Sun 03:00"),
        ({"cron": "0 3 * * 7"}, None, "Sun 03:00"),
        ({"cron": "0 3 * * 3-5"}, None, "Wed 03:00"),
        ({"cron": "0 3 20 * thu"}, None, "Thu 03:00"),
        ({"cron": "0 3 * * *", "timezone": "Europe/Athens"}, -60, "Tue 01:00"),
        ({"cron": "0 3 * * *"}, -2000, "Mon 12:30"),
        ({"cron": "0 3 * * *", "quiet_hours": "9-17"}, -2000, "Mon 17:00"),
        ({"cron": "0 23 * * *", "quiet_hours": "22-6"}, None, "Tue 06:00"),
    ],
)
def test_the_schedule_means_what_a_crontab_would_and_makes_up_a_missed_run(keys, last, due):
    assert (
        f"{Reconfigure.model_validate(keys).next_run(last and MONDAY + timedelta(minutes=last), MONDAY):%a %H:%M}"
        == due
    )


def test_quiet_hours_may_span_midnight(cli):
    timing = Reconfigure.model_validate({"quiet_hours": "22:00-6", "timezone": "Europe/Athens"})
    assert [hour for hour in range(24) if timing.is_quiet(MONDAY.replace(hour=hour))] == [0, 1, 2, 3, 20, 21, 22, 23]
    cli("inventory", "import", RING)
    cli.configure("reconfigure: {quiet_hours: 12:00-13:00}")
    for minutes, runs in ((0, 0), (30, 1)):
        triggers.on_schedule(Controller(cli.state, "scheduler", lambda late=minutes: MONDAY + timedelta(minutes=late)))
        assert len(cli.json("plans", "list")["plans"]) == runs


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("cron: 0 3 * *", "five fields"),
        ("cron: 0 25 * * *", "25"),
        ("cron: 0 3 * * 9", "day of the week"),
        ("timezone: Mars", "time zone"),
        ("quiet_hours: night", "span of the day"),
        ("policy: tidy", "consolidate"),
    ],
)
def test_a_wrong_schedule_is_named_with_its_line(cli, line, why):
    cli.configure(f"reconfigure:\n  {line}\n")
    error = cli("list", status=2).err
    assert ("line 2" in error, why in error) == (True, True)
