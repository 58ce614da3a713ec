"""Whenever the controller dies, the next run brings the hosts to the books."""

import random
import time
from itertools import count

import pytest

from tests.support.command import COUNT_CONTAINERS, eventually, settles
from tests.support.faults import dies_at
from tests.support.files import PAIR, request

pytestmark = pytest.mark.lab

PATH = ["h1", "h2", "h3"]


def guests(ring):
    return [int(ring.host(host, COUNT_CONTAINERS)) for host in PATH]


def converges(ring, clean):
    """To whatever the books say: all of the slice or none. `verify` fails if a further run would change anything."""
    ring("verify", "--repair")
    state = ring.json("show", "a")["state"]
    assert state in ("pending", "active", "deleted")
    assert bool(ring.booked()) == (state != "deleted")
    if state == "active":
        assert guests(ring) == [1, 0, 1]
        assert ring.pings("a", "client", "server")
    else:
        settles(lambda: list(map(ring.picture, PATH)), clean)
    return state


@pytest.mark.slow
def test_a_stop_at_every_step_of_a_deployment_and_a_teardown(ring, monkeypatch):
    clean, seen = list(map(ring.picture, PATH)), set()
    for step in count():
        ring.submit("a", PAIR)
        died = dies_at(monkeypatch, step, lambda: ring("approve", "a"))
        seen.add(("approve", state := converges(ring, clean)))
        if state == "pending":
            ring("approve", "a")
        died |= dies_at(monkeypatch, step, lambda: ring("delete", "a"))
        seen.add(("delete", state := converges(ring, clean)))
        if state == "active":
            ring("delete", "a")
        if not died:
            break
    assert step >= 8
    assert seen == {("approve", "pending"), ("approve", "active"), ("delete", "active"), ("delete", "deleted")}


@pytest.mark.slow
def test_kill_9_at_random_moments(ring):
    clean, draw = list(map(ring.picture, PATH)), random.Random(1)
    for _ in range(4):
        ring.submit("a", PAIR)
        for command, begun, ended in (("approve", "deploying", "active"), ("delete", "releasing", "deleted")):
            with ring.spawn(command, "a") as process:
                eventually(lambda states=(begun, ended): ring.json("show", "a")["state"] in states)
                time.sleep(draw.uniform(0, 0.4))
                process.kill()
            assert converges(ring, clean) == ended


def test_awkward_names_reach_no_shell(ring):
    names = ["a 'b' \"c\"", "$(touch /run/home/ran);`id`\n-rf", "x" * 300]
    text = request(names, [(names[0], names[1], 1000), (*names, 1000)]).replace('"link0"', '"$(reboot) \'&#10;"')
    ring.deploy("a", text)
    assert all(ring.pings("a", name, "10.10.2.3") for name in names)
    assert [ring.host(f"h{number}", "ls /run/home") for number in range(1, 6)] == [""] * 5
    for name in names:
        assert "cannot name a slice" in ring("submit", PAIR, "--name", name, status=2).err
