"""No slice sends more on a cable than it has booked there, and none takes what another has."""

import json
import re
from contextlib import closing

import pytest

from tests.support.command import settles
from tests.support.files import advertisement, request
from tests.support.full_cables import UNBOOKED, Elsewhere, turns
from tests.support.released import Released
from tests.support.traffic import Tenant, Traffic

pytestmark = pytest.mark.lab

TCP_SHARE, FRAMING = 1448 / 1564, 1588 / 1564
STAR = [(host, "sw", 8000) for host in "abcd"]


def network(lab, host):
    return lab.host(host, "ip -d address; tc qdisc; tc class show dev eth1; tc filter show dev eth1; ls /run/netns")


def root_qdisc(lab, host):
    return lab.host(host, "tc qdisc show dev eth1 root").split()[1]


def lane_rates(lab, host):
    """In kbit/s of full frames with their framing, by the host's interface."""
    script = "slice=$(ls /run/netns); ip -j link; ip -n $slice -j link; tc -n $slice -j qdisc"
    interfaces, ports, qdiscs = map(json.loads, lab.host(host, script).splitlines())
    names = {interface["ifindex"]: interface["ifname"] for interface in interfaces}
    under = {port["ifname"]: names[port["link_index"]] for port in ports if port["ifname"].startswith("p")}
    shapers = (qdisc for qdisc in qdiscs if qdisc["kind"] == "tbf" and qdisc["dev"] in under)
    return {under[shaper["dev"]]: shaper["options"]["rate"] / 125 for shaper in shapers}


@pytest.mark.parametrize(("seed", "passive_switches"), [(1, True), (2, False)])
def test_bookings_hold_on_full_cables_beside_floods(lab, seed, passive_switches):
    taken = list(turns(lab, seed, passive_switches))
    assert [promise for turn in taken for promise in turn.broken_promises()] == []
    for turn in taken:
        assert turn.alone.carried > 0.9 * TCP_SHARE * turn.tenant.kbps
        assert len(turn.pressing) == len(taken)  # the floods were real
    lab("verify")


def test_the_first_release_fails_that(lab):
    with closing(turns(lab, 1, True, Elsewhere(lab.folder / "released"))) as taken:
        broken = "\n".join(next(taken).broken_promises())
    assert all(words in broken for words in ("split sent", "lan sent", "pair fell"))


def test_slices_of_the_first_release_are_shaped_by_a_repair_and_keep_running(lab):
    released, lan = Released(lab), Tenant("lan", tuple("abcd"), 2000)
    released("lab", "up", lab.file(advertisement(STAR)), "--passive-switches")
    lan.deploy(released)
    with Traffic(lab.state / "lab", STAR, [lan]) as traffic:
        assert traffic.trial(floods=[(lan, "large", 4000)]).excesses()
        with released.spawn("exec", "lan", "n0", "--", "ping", "-i", "0.01", "n2") as ping:
            ping.stdout.readline()
            lab("verify", "--repair")
            lab.guest("lan", "n0", "sleep 0.3; kill -INT $(grep -lx ping /proc/*/comm | cut -d/ -f3)")
            sent, received = map(int, re.search(r"(\d+) packets transmitted, (\d+) rec", ping.stdout.read()).groups())
        assert sent - received < 100
        assert traffic.trial(floods=[(lan, "large", 4000)]).excesses() == []
        assert traffic.trial(lan).carried > 0.9 * TCP_SHARE * lan.kbps
    lab("verify")


def test_a_move_changes_the_rates_of_paths_that_it_keeps(lab):
    def shaped_to(*kbps):
        return pytest.approx({"eth1": kbps[0] * FRAMING, "eth2": kbps[1] * FRAMING}, rel=0.001)

    lab("lab", "up", lab.file(advertisement([("a", "b", 7000), ("a", "c", 9000), ("c", "b", 9000)])))
    lab.deploy("s", request({"x": "a", "y": "b"}, [("x", "y", 10_000)]))
    assert lane_rates(lab, "a") == shaped_to(7000, 3000)
    lab("reconfigure", "--apply")
    assert [flow["kbps"] for flow in lab.json("show", "s")["routes"]["link0"]] == [5600, 4400]
    assert lane_rates(lab, "a") == lane_rates(lab, "b") == shaped_to(5600, 4400)
    lab("verify")


def test_neighbours_are_found_through_a_flooded_shaper(lab):
    cables, pair = [("a", "b", 1000)], Tenant("pair", ("a", "b"), 200)
    lab("lab", "up", lab.file(advertisement(cables)))
    pair.deploy(lab)
    # Neighbours are asked for several times a second, and one lost answer fails them.
    impatient = "base_reachable_time_ms=100 delay_first_probe_time=0 retrans_time_ms=200 ucast_solicit=1"
    script = f"""cd /proc/sys/net/ipv6/neigh/p*; for each in {impatient}; do echo ${{each#*=}} >${{each%=*}}; done
        ip neighbour flush all; timeout 4 ip monitor neigh >/run/home/seen 2>&1 &"""
    lab("lab", "exec", "a", "--", "sh", "-c", 'ip netns exec $(ls /run/netns) sh -ec "$0"', script)
    with Traffic(lab.state / "lab", cables, [pair]) as traffic:
        traffic.trial(floods=[(pair, "small", 4000)])
    seen = re.findall(r"^fe80.* (REACHABLE|FAILED)", lab.host("a", "cat /run/home/seen"), re.MULTILINE)
    assert (set(seen), len(seen) > 3) == ({"REACHABLE"}, True)


def test_an_interface_is_ours_only_while_an_unbooked_link_crosses_it(lab):
    cables = [("a", "b", 8000)]
    tenants = [Tenant("booked", ("a", "b"), 6000), Tenant("one", ("a", "b"), 0), Tenant("two", ("a", "b"), 0)]
    lab.configure(UNBOOKED)
    lab("lab", "up", lab.file(advertisement(cables)))
    for tenant, kind in zip(tenants, ("noqueue", "htb", "htb"), strict=True):
        tenant.deploy(lab)
        assert root_qdisc(lab, "a") == kind
    lab.host("a", "tc qdisc del dev eth1 root")
    assert "unbooked traffic does not yield on interface eth1" in lab("verify", status=1).out
    lab("verify", "--repair")
    lab("inventory", "import", lab.file(advertisement([("a", "b", 12_000)])))
    lab("verify", "--repair")
    with Traffic(lab.state / "lab", cables, tenants) as traffic:
        assert traffic.trial(tenants[1]).carried == pytest.approx(12_000 * TCP_SHARE, rel=0.1)
    for name, kind in (("one", "htb"), ("two", "noqueue"), ("booked", "noqueue")):
        lab("delete", name)
        assert root_qdisc(lab, "a") == kind
    assert (root_qdisc(lab, "b"), lab.host("a", "ls /run/slicectl")) == ("noqueue", "")


def test_an_operators_own_qdisc_is_never_replaced(lab):
    lab.configure(UNBOOKED)
    lab("lab", "up", lab.file(advertisement([("a", "b", 8000)])))
    lab.host("a", "tc qdisc add dev eth1 root pfifo")
    before = [network(lab, host) for host in "ab"]
    lab.submit("s", request({"x": "a", "y": "b"}, [("x", "y", None)]))
    assert "a: interface eth1 has a qdisc of the operator's (pfifo" in lab("approve", "s", status=1).err
    settles(lambda: [network(lab, host) for host in "ab"], before)
    Tenant("booked", ("a", "b"), 6000).deploy(lab)
    assert (lab.pings("booked", "n0", "n1"), root_qdisc(lab, "a")) == (True, "pfifo")


def test_a_loop_of_passive_switches_is_warned_of(cli):
    def warnings(cables):
        hosts = cli.file("hosts: {a: {address: a.invalid}, b: {address: b.invalid}}", "hosts.yaml")
        return cli("inventory", "import", cli.file(advertisement(cables)), "--hosts", hosts).err

    row = [("a", "sw1", 1000), ("sw1", "sw2", 1000), ("sw2", "sw3", 1000), ("sw3", "b", 1000), ("a", "b", 1000)]
    assert "loop" not in warnings(row)
    assert "round a loop, so bookings may not hold: c5." in warnings([*row, ("sw3", "sw1", 1000)])
