"""Failures, drift and moves, on real hosts."""

import signal

import pytest

from tests.support.command import eventually, settles, short
from tests.support.faults import inject
from tests.support.files import BULK, PAIR, advertisement, request

pytestmark = pytest.mark.lab

PATH = ["h1", "h2", "h3"]
STOP_SSHD = "kill $(cat /run/lab/hosts/host{0}/sshd.pid)"
START_SSHD = "/usr/sbin/sshd -f /run/lab/hosts/host{0}/sshd_config"


def path_of(cli, name):
    return short(cli.json("show", name)["routes"]["wire"][0]["path"])


def test_an_unreachable_host_fails_the_deployment_and_nothing_is_held(ring):
    before = ring.picture("h1")
    ring.host("h2", STOP_SSHD.format(1))
    ring.submit("a", PAIR)
    assert "h2: cannot reach 10.255.0.3 port 22" in ring("approve", "a", status=1).err
    assert (ring.json("show", "a")["state"], ring.booked(), ring.picture("h1")) == ("failed", {}, before)


def test_a_deployment_that_fails_midway_is_rolled_back(ring, monkeypatch):
    before = [ring.picture(host) for host in PATH]
    inject(monkeypatch, "fdb append")
    ring.submit("a", PAIR)
    assert "rolled back: h1: injected" in ring("approve", "a", status=1).err
    assert ring.booked() == {}
    settles(lambda: "".join(map(ring.picture, PATH)), "".join(before))


def test_a_missing_interface_is_named(ring):
    ring.host("h1", "ip link del eth1")
    ring.submit("a", PAIR)
    assert "h1: interface eth1, of link h1-h2, does not exist" in ring("approve", "a", status=1).err


def test_capacity_is_free_only_once_every_host_is_clean(ring):
    ring.deploy("a", PAIR)
    ring.host("h3", STOP_SSHD.format(2))
    assert "not yet gone" in ring("delete", "a", status=1).err
    assert (ring.json("show", "a")["state"], ring.booked()["h1-h2"]) == ("releasing", 20000)
    ring.host("h3", START_SSHD.format(2))
    eventually(lambda: ring("verify", "--repair", status=None).status == 0, 10)
    assert (ring.json("show", "a")["state"], ring.booked(), ring.host("h3", "ip netns")) == ("deleted", {}, "")


@pytest.mark.parametrize(
    ("host", "damage"),
    [
        ("h1", "ip -n $slice link del br0"),
        ("h1", "tc -n $slice qdisc del dev vg0e1 root"),
        ("h2", "ip netns del $slice"),
        ("h2", "for p in $(ip netns exec $slice ls /sys/class/net | grep ^p); do ip -n $slice link set $p down; done"),
        ("h3", "kill -9 $(cut -d' ' -f1 /run/slicectl/$slice/g1/process); sleep 0.2"),
    ],
)
def test_drift_is_found_and_repaired(ring, host, damage):
    ring.deploy("a", PAIR)
    ring.guest("a", "server", "echo kept > /root/file")
    ring.host(host, f"slice=$(ls /run/netns); {damage}")
    assert short({each["host"] for each in ring.json("verify", status=1)["differences"]}) == [host]
    assert ring.json("verify", "--repair")["differences"] == []
    assert ring.pings("a", "client", "server")
    assert ring.guest("a", "server", "cat /root/file").out == "kept\n"


def test_only_our_own_orphans_are_removed(ring):
    ring.deploy("a", PAIR)
    ours = ring.host("h1", "ls /run/netns").strip().rpartition("-")[0]
    ring.host("h4", f"ip netns add {ours}-99; ip netns add slicectl-00000000-1; ip netns add other")
    ring("verify", "--repair")
    assert ring.host("h4", "ls /run/netns").split() == ["other", "slicectl-00000000-1"]


def test_a_move_that_fails_leaves_the_slice_where_it_was(ring, monkeypatch):
    ring.deploy("a", PAIR)
    ring.deploy("b", BULK)
    held = ring.booked()
    inject(monkeypatch, "rule add")
    assert "stays where it was" in ring("reconfigure", "--apply", status=1).err
    assert (path_of(ring, "a"), ring.booked()) == (PATH, held)
    assert ring.pings("a", "client", "server")
    ring("verify")


def test_a_restartable_guest_leaves_a_hot_host(lab):
    lab("lab", "up", lab.file(advertisement([("a", "sw", 99_000), ("b", "sw", 99_000), ("c", "sw", 99_000)], cores=4)))
    before = lab.deploy("s", request("xy", [("x", "y", 1000)], restartable="true"))["hosts"]
    lab.deploy("big", request({"z": before["x"]}, inside={"z": '<s:size cores="3"/>'}))
    (move,) = lab.json("reconfigure", "--apply")["moves"]
    assert (move["hosts"]["x"] != before["x"], move["hosts"]["y"]) == (True, before["y"])
    assert lab.pings("s", "y", "x")
    lab("verify")


def test_the_scheduler_expires_one_slice_and_moves_another(ring):
    untouched = ring.picture("h4")
    ring.deploy("brief", request({"x": "h4"}))
    ring.deploy("stream", PAIR)
    ring.deploy("bulk", BULK)
    assert [move["slice"] for move in ring.json("reconfigure")["moves"]] == ["stream"]
    assert path_of(ring, "stream") == PATH
    ring("renew", "brief", "--for", "3s")
    ring.configure("leases: {check_every: 0.5s}\nreconfigure: {mode: automatic, every: 1s}")
    with ring.spawn("serve", "--scheduler-only") as server:
        try:
            eventually(lambda: "moved" in [event["action"] for event in ring.json("events", "stream")])
            eventually(lambda: ring.json("show", "brief")["state"] == "expired")
        finally:
            server.terminate()
    assert server.returncode == 0
    assert ring.json("events", "brief")[-1]["actor"] == "scheduler"
    assert path_of(ring, "stream") == ["h1", "h5", "h4", "h3"]
    assert ring.booked()["h1-h2"] == 70_000
    before = ring.counters("h4")["eth1"]
    assert ring.pings("stream", "client", "server")
    assert ring.counters("h4")["eth1"] > before + 1500
    ring("verify")
    ring("delete", "stream")
    ring("salvage", "erase", "brief")
    settles(lambda: ring.picture("h4"), untouched)


def test_force_gives_up_on_a_host_and_a_repair_cleans_it_later(ring):
    ring.deploy("a", PAIR)
    ring.host("h3", STOP_SSHD.format(2))
    assert "without cleaning h3" in ring("delete", "a", "--force").out
    assert (ring.json("show", "a")["state"], ring.booked()) == ("deleted", {})
    ring.host("h3", START_SSHD.format(2))
    eventually(lambda: ring("verify", "--repair", status=None).status == 0, 10)
    assert ring.host("h3", "ip netns") == ""


def test_an_interrupted_exec_ends_its_command(ring):
    ring.deploy("a", PAIR)
    with ring.spawn("exec", "a", "client", "--", "sh", "-c", "echo started; sleep 777") as command:
        assert command.stdout.readline() == "started\n"
        command.send_signal(signal.SIGINT)
    settles(lambda: ring.guest("a", "client", "grep -l '77[7]' /proc/[0-9]*/cmdline", status=None).out, "")


def test_names_that_would_clash_are_numbered(ring):
    ring.deploy("a", request(["web_1", "web-1"], [("web_1", "web-1", 1000)]))
    assert [ring.guest("a", node, "hostname").out for node in ("web_1", "web-1")] == ["web-1-2\n", "web-1\n"]
