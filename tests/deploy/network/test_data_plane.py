"""Real packets through real guests."""

import json

import pytest

from tests.support.command import short
from tests.support.files import EUROPE, PAIR, ROUTED, advertisement, request

pytestmark = pytest.mark.lab

RING_HOSTS = [f"h{i}" for i in range(1, 6)]


def test_a_link_carries_its_rate_and_only_on_its_path(ring):
    assert short(ring.deploy("a", PAIR)["routes"]["wire"][0]["path"]) == ["h1", "h2", "h3"]
    ring.guest("a", "server", "iperf3 -s -D; until ss -ltn | grep -q 5201; do sleep 0.05; done")
    for direction in ("", "-R"):
        report = json.loads(ring.guest("a", "client", f"sleep 0.3; iperf3 -c server -t 3 -J {direction}").out)
        assert report["end"]["sum_received"]["bits_per_second"] == pytest.approx(20e6, rel=0.1)
    sent = {(host, device): count for host in RING_HOSTS for device, count in ring.counters(host).items()}
    path = {("h1", "eth1"), ("h2", "eth1"), ("h2", "eth2"), ("h3", "eth1")}
    assert {port for port, count in sent.items() if count > 6e6} == path
    assert {port for port, count in sent.items() if count > 0} == path


def test_slices_with_the_same_addresses_cannot_see_each_other(ring):
    ring.deploy("a", PAIR)
    ring.deploy("b", PAIR)
    ring.guest("a", "server", "ip address del 10.0.0.2/24 dev eth1")
    received = "ip -j -s link show eth1"
    for node in ("client", "server"):
        ring.guest("a", node, "echo 1 > /proc/sys/net/ipv6/conf/eth1/disable_ipv6")
    assert not ring.pings("a", "client", "10.0.0.2")
    before = json.loads(ring.guest("a", "server", received).out)
    ring.guest("b", "client", "ping -c 20 -i 0.01 10.0.0.2; ping -b -c 5 -i 0.01 -W 0.1 10.0.0.255 || true")
    after = json.loads(ring.guest("a", "server", received).out)
    assert after[0]["stats64"]["rx"]["packets"] - before[0]["stats64"]["rx"]["packets"] <= 3  # its own last ARP
    assert ring.pings("b", "client", "10.0.0.2")


def test_a_guest_has_its_own_root_processes_and_network(ring):
    ring.deploy("a", PAIR)
    ring.host("h1", "echo secret > /run/home/secret")
    for path in ("/run/home/secret", "/run/lab/key", ring.state):
        ring.guest("a", "client", f"test -e {path}", status=1)
    for look in ("cat /etc/shadow", "cat /etc/ssh/ssh_config; true"):  # it has its own
        assert ring.guest("a", "client", look).out != ring.host("h1", look)
    assert "/run/lab" not in ring.guest("a", "client", "cat /proc/[0-9]*/cmdline; true").out
    assert [each["ifname"] for each in json.loads(ring.guest("a", "client", "ip -j link").out)] == ["lo", "eth1"]
    ring.guest("a", "client", "touch /usr/mine")
    assert ring.host("h1", "ls /usr/mine 2>&-; true") == ring.guest("a", "server", "ls /usr/mine 2>&-; true").out == ""
    for change in ("touch /.slicectl/mine", "mount -o remount,rw,bind /.slicectl", "umount /usr", "umount /usr/local"):
        assert ring.guest("a", "client", change, status=None).status != 0
    ring.guest("a", "client", "ip route add default dev eth1; echo mine > /root/file")
    assert not ring.pings("a", "client", "10.255.0.1")  # its host's management address
    assert ring.guest("a", "client", "hostname; cat /root/file").out == "client\nmine\n"
    ring.guest("a", "server", "test -e /root/file", status=1)


def test_exec_passes_on_arguments_output_and_status(ring):
    ring.deploy("a", PAIR)
    awkward = ["$(id)", "a 'b' \"c\"", "--json", "x\ny"]
    assert ring("exec", "a", "client", "--", "printf", "[%s]", *awkward).out == "".join(f"[{each}]" for each in awkward)
    ran = ring.guest("a", "client", "echo out; echo err >&2; exit 7", status=7)
    assert (ran.out, ran.err) == ("out\n", "err\n")
    assert len(ring.guest("a", "client", "seq 1000000").out) == 6_888_896
    assert 'Did you mean "client"' in ring("exec", "a", "cleint", "--", "true", status=2).err


def test_a_split_link_shares_flows_by_weight(lab):
    lab("lab", "up", lab.file(advertisement([("a", "b", 70_000), ("a", "c", 100_000), ("c", "b", 100_000)])))
    route = lab.deploy("s", request({"x": "a", "y": "b"}, [("x", "y", 100_000)]))["routes"]["link0"]
    assert [flow["kbps"] for flow in route] == [70_000, 30_000]
    assert lab.pings("s", "x", "y")
    lab.guest("s", "x", "bash -c 'for port in $(seq 2000 3999); do echo > /dev/udp/10.10.1.2/$port; done'")
    sent = lab.counters("a", "packets")
    assert sent["eth1"] + sent["eth2"] >= 2000
    assert sent["eth1"] / (sent["eth1"] + sent["eth2"]) == pytest.approx(0.7, abs=0.05)
    lab("verify")


@pytest.mark.parametrize("flags", [[], ["--passive-switches"]])
def test_all_members_of_a_lan_reach_each_other(lab, flags):
    cables = [("a", "sw1"), ("b", "sw1"), ("sw1", "sw2"), ("c", "sw2"), ("d", "sw2"), ("d", "e"), ("e", "a")]
    lab("lab", "up", lab.file(advertisement([(*ends, 100_000) for ends in cables])), *flags)
    lab.deploy("s", request(dict(zip("vwxyz", "abcde", strict=True)), [(*"vwxyz", 50_000), ("w", "x", 1000)]))
    for node in "vwxyz":
        out = lab.guest("s", node, "set -e; for n in 1 2 3 4 5; do ping -c 2 -i 0.02 -w 3 -s 1472 10.10.1.$n; done").out
        assert "DUP" not in out
    assert lab.pings("s", "w", "10.10.2.2")
    lab("verify")


def test_a_router_joins_two_subnets(lab):
    lab("lab", "up", EUROPE)
    lab.deploy("s", ROUTED)
    assert "ttl=63" in lab.guest("s", "alice", "ping -c 1 -w 3 archive").out
    hops = [line.split()[1] for line in lab.guest("s", "alice", "traceroute -q 1 archive").out.splitlines()[1:]]
    assert hops == ["gateway", "archive"]


def test_awkward_names_and_guests_on_one_host(ring):
    names = ["$(touch /run/home/x) 'a'", "b\n" + "b" * 300]
    ring.deploy("s", request(dict.fromkeys(names, "h1"), [(*names, 5000)]))
    assert ring.pings("s", names[0], "10.10.1.2")
    assert ring.host("h1", "ls /run/home") == ""
