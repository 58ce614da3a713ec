"""Hosts that are not what the inventory says."""

import pytest

from tests.support.command import short
from tests.support.files import PAIR, advertisement

pytestmark = pytest.mark.lab


def test_probe_reports_each_shortfall(lab):
    lab("lab", "up", lab.file(advertisement([("a", "b", 1000), ("b", "c", 1000)], cores=1)))
    assert "match the inventory" in lab("inventory", "probe").out
    greedy = advertisement([("a", "b", 40_000_000), ("b", "c", 1000)], {"a": '<s:capacity memory="900TB"/>'}, cores=1)
    lab("inventory", "import", lab.file(greedy))
    lab.host("b", "ip link set eth2 mtu 1500; mount --bind /dev/null /usr/bin/crun")
    lab.host("c", "kill $(cat /run/lab/hosts/host2/sshd.pid)")
    found = [
        (*short([each["host"]]), each["message"]) for each in lab.json("inventory", "probe", status=1)["differences"]
    ]
    expected = [
        ("a", "of memory, and the inventory says 921600 GiB"),
        ("a", "interface eth1, of link c0, runs at 10 Gbit/s, and the inventory says 40 Gbit/s"),
        ("b", "it lacks the program crun, which running the hosts' playbook again installs"),
        ("b", "interface eth1, of link c0, runs at 10 Gbit/s"),
        ("b", "interface eth2, of link c1, has an MTU of 1500"),
        ("c", "cannot reach"),
    ]
    assert [(host, part in message) for (host, message), (_, part) in zip(found, expected, strict=True)] == [
        (host, True) for host, _ in expected
    ]


def test_a_small_mtu_is_named_when_the_slice_comes_up(ring):
    ring.host("h2", "ip link set eth2 mtu 1500")
    ring.submit("a", PAIR)
    assert "h2: interface eth2, of link h2-h3, has an MTU of 1500, and needs 1550" in ring("approve", "a").err
    ring.host("h2", "ip link set eth2 mtu 1600")
    ring("verify", "--repair")
    assert ring.json("show", "a")["warnings"] == []


def test_a_changed_host_key_stops_the_push(ring):
    ring.host("h2", "cd /run/lab/hosts; cp host0/host_key host1/; kill $(cat host1/sshd.pid); sleep 0.2")
    ring.host("h2", "/usr/sbin/sshd -f /run/lab/hosts/host1/sshd_config")
    ring.submit("a", PAIR)
    assert "h2: the host key of 10.255.0.3 port 22 has changed" in ring("approve", "a", status=1).err
    assert [ring.host(host, "ip netns") for host in ("h1", "h2", "h3")] == [""] * 3
