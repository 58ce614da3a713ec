"""Limits, services, logins, and stopping and starting, in real containers."""

import json

import pytest
from lxml import etree

from slicectl.lab import cgroups
from tests.support.command import eventually, require, settles
from tests.support.files import PAIR, RING, request, schema, services
from tests.support.mirror import allow

pytestmark = pytest.mark.lab

BURN = "TIMEFORMAT='%U %S %R'; time timeout 2 sh -c 'while :; do :; done'"


@pytest.fixture
def limiting():
    require(None if cgroups.places() else "this user cannot make cgroups")


def test_cpu_and_memory_stop_at_the_booked_size(ring, limiting):
    small = {"x": '<s:size cores="0.2" memory="64MiB"/>'}
    assert ring.deploy("a", request({"x": "h1"}, inside=small))["warnings"] == []
    user, system, real = map(float, ring("exec", "a", "x", "--", "bash", "-c", BURN, status=124).err.split())
    assert (user + system) / real < 0.25
    ring.guest("a", "x", "dd if=/dev/zero of=/dev/null bs=20M count=1")
    ring.guest("a", "x", "dd if=/dev/zero of=/dev/null bs=100M count=1", status=137)
    ring("verify")


def test_soft_qos_is_a_guaranteed_share_under_the_full_ceiling(ring, limiting):
    soft = request({"x": "h1"}, inside={"x": '<s:size cores="2" memory="400MiB"/>'}, share="25%")
    warnings = ring.deploy("a", soft)["warnings"]
    files = "cpu.shares cpu.cfs_quota_us memory.soft_limit_in_bytes memory.limit_in_bytes"
    expected = ["512", "200000", str(100 * 2**20), str(400 * 2**20)]
    if "." in cgroups.places():
        files, expected[:2] = "cpu.weight cpu.max memory.low memory.max", ["50", "200000 100000"]
        is_ignored = False
    else:
        trial = "cd /sys/fs/cgroup/memory; mkdir t; f=t/memory.soft_limit_in_bytes; echo 4096 >$f; cat $f; rmdir t"
        if is_ignored := (kept := ring.host("h1", trial).strip()) != "4096":
            expected[2] = kept
    script = f"for file in {files}; do find /sys/fs/cgroup -path \\*-g0/$file -exec cat {{}} +; done"
    assert ring.host("h1", script).splitlines() == expected
    assert ["not reclaimed last" in each for each in warnings] == [True] * is_ignored


def test_a_host_without_cgroups_says_so(lab, monkeypatch):
    monkeypatch.setattr(cgroups, "places", dict)
    lab("lab", "up", RING)
    (warning,) = lab.deploy("a", PAIR)["warnings"]
    assert warning.startswith("client and server: CPU and memory are not limited")
    lab("verify", "--repair")
    assert lab.json("show", "a")["warnings"] == [warning]


def test_services_run_in_the_guest_and_show_how_they_went(ring, mirror):
    allow(ring, RING, f"{mirror.url}/pub/")
    wanted = services(
        (f"{mirror.url}/pub/tools.tar.gz", "/local"),
        (f"{mirror.url}/pub/notes.txt", "~/my 'files'"),
        (f"{mirror.url}/private/secret", "/local"),
        "sudo -H /local/hello && cat /root/my*/notes.txt && ping -q -c 1 y >/dev/null",
        "echo \"it's $(hostname)\" '\nEND\n}' >&2; touch /run/home/ran 2>&-; exit 3",
    )
    first, second = ring.submit("a", request({"x": "h1", "y": "h3"}, [("x", "y", 1000)], {"x": wanted}))["warnings"]
    assert ('private/secret" is not fetched' in first, "egress is off" in second) == (True, True)
    assert "sudo -H /local/hello" in ring("review").out
    assert mirror.asked == []
    ring("approve", "a")
    assert ring.finished("a", "x") == [
        ("done", 0, ""),
        ("done", 0, ""),
        ("skipped", None, "it is not on the operator's list"),
        ("done", 0, "hello from x\nnotes\n"),
        ("failed", 3, "it's x \nEND\n}\n"),
    ]
    assert "failed with status 3\n    | it's x" in ring("show", "a").out
    assert [event["action"] for event in ring.json("events", "a")].count("service failed") == 1
    assert ring.host("h1", "ls /run/home") == ""
    ring("verify")
    # A host that has lost everything gets the same files, without another download.
    ring.host("h1", "kill -9 $(cut -d' ' -f1 /run/slicectl/*/g0/process); rm -rf /run/disk/*; sleep 0.2")
    ring("verify", "--repair")
    assert ring.finished("a", "x")[3] == ("done", 0, "hello from x\nnotes\n")
    assert mirror.asked == ["/pub/tools.tar.gz", "/pub/notes.txt"]


def test_a_key_opens_its_own_guests_and_nothing_else(ring):
    before, mine, other = ring.picture("h1"), ring.key("mine"), ring.key("other")
    line = ring.deploy("a", PAIR, "--key", mine)["guests"]["client"]["login"]["command"]
    theirs = ring.deploy("b", PAIR, "--key", other)["guests"]["client"]["login"]["command"]
    assert line in ring("show", "a").out
    assert (
        ring.ssh(line, mine, "hostname; id -u; ip link set dev eth1 mtu 1400; cat", stdin="in").stdout
        == "client\n0\nin"
    )
    assert "/dev/pts/" in ring.ssh(line.replace("ssh", "ssh -tt", 1), mine, "tty").stdout
    assert ring.ssh(theirs, other, "true").returncode == 0
    for refused in (theirs, line.replace("-p 22000", "-p 22")):
        assert "Permission denied" in ring.ssh(refused, mine, "true").stderr
    ring.host("h1", "kill $(cut -d' ' -f1 /run/slicectl/*-1/g0/login); sleep 0.1")
    assert "no one can log in" in ring("verify", status=1).out
    ring("verify", "--repair")
    assert ring.ssh(line, mine, "true").returncode == 0
    ring.guest("a", "client", "kill $(cat /run/sshd.pid); sleep 0.2")
    eventually(lambda: ring.ssh(line, mine, "true").returncode == 0, 15)
    ring("delete", "a")
    ring("delete", "b")
    settles(lambda: ring.picture("h1"), before)


@pytest.mark.corpus
def test_the_manifest_gives_the_login(ring, reference):
    ring.submit("a", request({"x": "h1"}, inside={"x": services("true")}), "--key", ring.key())
    manifest = etree.fromstring(ring("manifest", "a").out.encode())
    schema(reference, "manifest").assertValid(manifest)
    (login,) = manifest.iterfind(".//{*}login")
    assert login.attrib == {"authentication": "ssh-keys", "hostname": "10.255.0.1", "port": "22000", "username": "root"}


def test_a_stopped_guest_keeps_its_files_and_stays_stopped(ring):
    counting = {"y": services("echo boot >>/root/boots; wc -l </root/boots")}
    ring.deploy("a", request("xy", [("x", "y", 1000)], counting), "--key", key := ring.key())
    held = ring.booked()
    assert ring.finished("a", "y") == [("done", 0, "1\n")]
    assert ring("stop", "a", "y").out == 'Running: "x".\nStopped: "y".\n'
    assert ring.json("verify", "--repair") == {"differences": [], "repaired": [], "warnings": []}
    assert (ring.pings("a", "x", "y"), ring.booked()) == (False, held)
    assert "is stopped" in ring.guest("a", "y", "true", status=4).err
    ring("start", "a")
    assert ring.finished("a", "y") == [("done", 0, "2\n")]
    line = ring.json("restart", "a")["guests"]["x"]["login"]["command"]
    assert ring.finished("a", "y") == [("done", 0, "3\n")]
    assert ring.ssh(line, key, "ping -c 1 -w 3 y").returncode == 0
    assert "repaired" not in json.dumps(ring.json("events"))
