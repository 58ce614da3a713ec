"""Jumps of the controller's clock."""

from datetime import datetime, timedelta

import pytest

from slicectl.service.controller import Controller
from slicectl.service.safeguards import clock as watch
from slicectl.service.slices.leases import end_leases
from tests.support.clock import wall_clock_shifted_by
from tests.support.command import eventually
from tests.support.files import PAIR, RING, advertisement, request

WHOLE = request("xy", [("x", "y", 10_000)])


def time_left(cli, clock, name):
    return round((datetime.fromisoformat(cli.json("show", name)["ends"]) - clock.now()) / timedelta(minutes=1))


def actions(cli):
    return [event["action"] for event in cli.json("events") if event["action"].startswith("clock")]


@pytest.mark.lab
@pytest.mark.parametrize("reboots", [False, True])
def test_a_jump_forward_ends_nothing_and_passes_when_the_clock_is_set_right(ring, clock, reboots):
    ring.deploy("running", PAIR, "--for", "2h")
    ring.submit("waiting", request("x"))
    clock.jump(days=400)
    if reboots:
        clock.reboot()
    assert "has jumped 400d" in ring("verify", "--repair", status=1).out
    assert "clock --accept" in ring("list").err
    for words in (["submit", PAIR, "--name", "b"], ["renew", "running", "--for", "1h"], ["approve", "waiting"]):
        assert ring(*words, status=4).err.count("has jumped") == 1
    assert ring.json("clock")["overdue"] == ["running", "waiting"]
    clock.jump(days=-400)
    assert [each["state"] for each in ring.json("list")] == ["active", "pending"]
    assert (ring("verify").err, actions(ring)) == ("", ["clock jumped", "clock is back"])


@pytest.mark.lab
@pytest.mark.parametrize("reboots", [False, True])
def test_a_jump_back_overbooks_nothing_even_once_it_is_accepted(lab, clock, reboots):
    lab("lab", "up", lab.file(advertisement([("a", "b", 10_000)])))
    lab.deploy("first", WHOLE, "--for", "2h")
    clock.jump(hours=-3)
    if reboots:
        clock.reboot()
    assert "back. No lease" in lab.submit("second", WHOLE, "--for", "1h", status=4)["error"]
    lab("clock", "--accept")
    lab.submit("second", WHOLE, "--for", "1h", status=3)
    assert time_left(lab, clock, "first") == 300
    lab("verify", "--repair")


@pytest.mark.lab
def test_a_step_too_small_to_be_noticed_overbooks_nothing(lab, clock):
    lab("lab", "up", lab.file(advertisement([("a", "b", 10_000)])))
    lab.deploy("first", WHOLE)
    clock.jump(seconds=-100)
    assert lab.submit("second", WHOLE, "--for", "30s", status=3)["state"] == "refused"


@pytest.mark.parametrize("hours", [72, -3])
def test_leases_can_keep_their_time_left(cli, clock, hours):
    cli("inventory", "import", RING)
    cli.submit("a", PAIR, "--start", "in 1h", "--for", "1h")
    clock.jump(hours=hours)
    assert "goes with --accept" in cli("clock", "--shift", status=2).err
    assert cli.json("clock", "--accept", "--shift")["jump"] == pytest.approx(hours * 3600, abs=2)
    assert (time_left(cli, clock, "a"), cli.json("show", "a")["state"]) == (120, "pending")
    assert not cli.json("clock", "--accept", "--shift")["accepted"]
    cli("verify")


def test_time_that_really_passes_is_no_jump(cli, clock):
    cli("inventory", "import", RING)
    cli.submit("a", PAIR)
    clock.wait(days=30)
    clock.reboot()
    assert (cli.json("show", "a")["state"], actions(cli)) == ("expired", [])


@pytest.mark.lab
@pytest.mark.sqlite
def test_the_scheduler_goes_on_through_real_jumps(ring, serve, monkeypatch):
    def runs():
        lines = server.call(token, "GET", "/metrics").text.splitlines()
        return sum(float(line.split()[1]) for line in lines if 'job="finish_what_is_owed",outcome="done"' in line)

    ring.configure("leases: {check_every: 0.3s}\nreconfigure: {every: 1s}")
    ring.deploy("a", PAIR, "--for", "1h")
    token, offset = ring.user("ops", "--role", "operator"), ring.file("0", "offset")
    with monkeypatch.context() as patch:
        for name, value in wall_clock_shifted_by(offset).items():
            patch.setenv(name, value)
        server = serve()
    for step in (timedelta(days=9 * 365), timedelta(hours=-3)):
        ring.file(f"{step.total_seconds():.0f}", "next").replace(offset)
        enough = runs() + 8
        eventually(lambda enough=enough: runs() >= enough)
        assert "slicectl_holding_off 1" in server.call(token, "GET", "/metrics").text
        assert "clock has jumped" in server.call(token, "GET", "/").text
    accepted = server.call(token, "POST", "clock", params={"accept": True}).json()
    since = datetime.fromisoformat(accepted["now"])

    def has_run_since():
        times = (datetime.fromisoformat(each["time"]) for each in server.call(token, "GET", "plans").json()["plans"])
        return any(since <= time < since + timedelta(minutes=5) for time in times)

    eventually(has_run_since)
    assert server.call(token, "GET", "slices/a").json()["state"] == "active"


@pytest.mark.lab
@pytest.mark.parametrize("checks_before", [1, 2])
def test_a_jump_just_after_the_clock_was_checked_ends_nothing(ring, clock, monkeypatch, checks_before):
    ring.deploy("running", PAIR, "--for", "2h")
    ring.submit("waiting", request("x"))
    sound, found = watch.jump, []

    def check_and_jump(controller):
        found.append(sound(controller))
        if len(found) == checks_before:
            clock.jump(days=400)
        return found[-1]

    monkeypatch.setattr(watch, "jump", check_and_jump)
    end_leases(Controller(ring.state, "scheduler"))
    clock.jump(days=-400)
    assert [each["state"] for each in ring.json("list", "--all")] == ["active", "pending"]


def test_a_jump_just_after_the_clock_was_checked_dates_no_lease(ring, clock, monkeypatch):
    def despite_a_jump(*words):
        with monkeypatch.context() as patch:
            patch.setattr(watch, "jump", check_and_jump)
            ring(*words, status=None)
        clock.ahead = timedelta()

    def check_and_jump(controller):
        found = sound(controller)
        clock.ahead = timedelta(days=400)
        return found

    sound = watch.jump
    despite_a_jump("submit", ring.file(request("x")), "--name", "s", "--for", "2h")
    for words in (["approve", "s"], ["renew", "s", "--for", "3h"]):
        ring("clock")
        despite_a_jump(*words)
        assert datetime.fromisoformat(ring.json("show", "s")["ends"]) < clock.now() + timedelta(hours=4)
