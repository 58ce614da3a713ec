"""What ends without being deleted is set aside."""

import io
import tarfile

import pytest

from slicectl.service.background import scheduler
from slicectl.service.controller import Controller
from tests.support.command import COUNT_CONTAINERS, eventually, settles
from tests.support.faults import dies_at
from tests.support.files import PAIR, advertisement, request

pytestmark = pytest.mark.lab


def sized(mib):
    return request({"x": "a"}, inside={"x": f'<s:size storage="{mib}MiB"/>'})


def expired(cli, clock, name, asked, script):
    node = cli.deploy(name, asked, "--for", "1h")["nodes"][0]["id"]
    cli.guest(name, node, script)
    clock.wait(hours=1)
    cli("verify", "--repair")


def listed(cli, *flags):
    return [(each["slice"], each["node"]) for each in cli.json("salvage", "list", *flags)]


def test_an_owner_is_warned_once_for_each_end(ring, clock):
    ring.deploy("a", PAIR, "--for", "5h")
    for minutes, warnings in ((239, 0), (2, 1), (1, 1)):
        clock.wait(minutes=minutes)
        assert ring("show", "a").err.count("Unless it is renewed") == ring.actions("a").count("expiring") == warnings
    ring("renew", "a", "--for", "5h")
    assert ring("show", "a").err == ""
    clock.wait(minutes=241)
    scheduler.finish_what_is_owed(Controller(ring.state, "scheduler"))
    assert ring.actions("a").count("expiring") == 2


def test_an_expired_slice_stops_frees_its_capacity_and_keeps_its_files_for_two_days(ring, clock):
    untouched = ring.picture("h1")
    expired(ring, clock, "a", PAIR, "echo work >/root/file; chmod 0 /root/file; echo own >/usr/local/tool")
    assert (ring.json("show", "a")["state"], ring.booked(), ring.host("h1", "ip netns")) == ("expired", {}, "")
    assert ring.host("h1", COUNT_CONTAINERS) == "0\n"
    ring.deploy("a", PAIR)
    ring.guest("a", "client", "test ! -e /root/file")
    ring("delete", "a")
    clock.wait(hours=47)
    ring("verify", "--repair")
    assert sorted(listed(ring)) == [("a", "client"), ("a", "server")]
    files = ring.salvaged("a", "client")
    assert (files["root/file"], files["usr/local/tool"]) == ("work\n", "own\n")
    assert 'there are "' in ring("salvage", "get", "a", "clint", "--out", ring.folder / "no.tar", status=2).err
    assert not (ring.folder / "no.tar").exists()
    clock.wait(hours=2)
    ring("verify", "--repair")
    assert listed(ring) == []
    settles(lambda: ring.picture("h1"), untouched)
    assert 'the files of "client": their time ran out' in ring("events", "a").out


@pytest.mark.sqlite
def test_files_on_a_disk_that_is_away_for_a_while_are_listed_again(ring, clock):
    expired(ring, clock, "a", request({"x": "h1"}), "echo work >/root/file")
    for script, entries in (("mount -t tmpfs tmpfs /run/disk", []), ("umount /run/disk", [("a", "x")])):
        ring.host("h1", script)
        ring("verify", "--repair")
        assert listed(ring) == entries
    assert ring.salvaged("a", "x")["root/file"] == "work\n"


@pytest.mark.sqlite
def test_erasing_waits_for_a_host_that_is_away(ring, clock):
    expired(ring, clock, "a", PAIR, "true")
    ring.host("h3", "kill $(cat /run/lab/hosts/host2/sshd.pid)")
    assert "h3: cannot reach" in ring("salvage", "get", "a", "server", "--out", ring.folder / "x.tar", status=1).err
    assert "on h3 will be erased by a later repair" in ring("salvage", "erase", "a").err
    assert (listed(ring), ring.host("h1", "ls /run/disk")) == ([], "")
    ring.host("h3", "/usr/sbin/sshd -f /run/lab/hosts/host2/sshd_config")
    eventually(lambda: ring("verify", "--repair", status=None).status == 0, 10)
    assert (listed(ring), ring.host("h3", "ls /run/disk")) == ([], "")


@pytest.mark.sqlite
@pytest.mark.parametrize("advertised", ["100MiB", None])
def test_files_give_way_oldest_first_and_only_when_a_booking_needs_the_disk(lab, clock, advertised):
    lab("lab", "up", lab.file(advertisement([("a", "b", 1000)], storage=advertised)))
    if not advertised:
        lab.host("a", "mount -t tmpfs -o size=100m,mode=755 tmpfs /run/disk")
    for name in ("old", "middle", "new"):
        expired(lab, clock, name, sized(28), "head -c 20M /dev/zero >/root/data")
    lab.submit("big", sized(50))
    assert [name for name, _ in listed(lab)] == ["old", "middle", "new"]
    lab("approve", "big")
    assert [name for name, _ in listed(lab)] == ["middle", "new"]
    assert "a booking needs the disk" in lab("events", "old").out
    lab.guest("big", "x", "head -c 43M /dev/zero >/root/data && sync /root/data")  # its file system takes the rest


def test_an_experimenter_gets_their_own_files_through_a_server_and_no_others(ring, serve):
    ring.configure("leases: {check_every: 0.3s}")
    tokens, server = {name: ring.user(name) for name in ("lab1", "lab2")}, serve()
    flags = {name: ("--server", server.url, "--token", token) for name, token in tokens.items()}
    for user in tokens:
        ring.submit("same", request({"a/b?": "h1"}), *flags[user])
        ring("approve", "same")
        ring.guest("same", "a/b?", f"echo {user} >/root/file; head -c 3M /dev/zero >/root/large")
        ring("renew", "same", "--for", "1s")
        eventually(lambda: ring.json("show", "same")["state"] == "expired")
    assert ring.salvaged("same", "a/b?", *flags["lab1"])["root/file"] == "lab1\n"
    reply = server.call(tokens["lab2"], "GET", "salvage/same", params={"node": "a/b?"})
    with tarfile.open(fileobj=io.BytesIO(reply.content)) as archive:
        assert archive.extractfile("root/file").read() == b"lab2\n"
    assert "Give --number" in ring("salvage", "erase", "same", status=2).err
    assert (
        "Nothing of" in ring("salvage", "get", "same", "a/b?", "--number", 1, "--out=-", *flags["lab2"], status=2).err
    )
    page = server.call(tokens["lab1"], "GET", "/slices/same").text
    assert server.call(tokens["lab1"], "GET", "/slices/same/salvage/1").headers["Content-Type"] == "application/x-tar"
    assert ("/salvage/1" in page, "/salvage/2" in page) == (True, False)
    ring("salvage", "erase", "same", *flags["lab2"])
    assert (listed(ring, *flags["lab2"]), [each["owner"] for each in ring.json("salvage", "list")]) == ([], ["lab1"])


@pytest.mark.sqlite
def test_a_stop_at_every_step_of_an_expiry_loses_no_file(lab, clock, monkeypatch):
    lab("lab", "up", lab.file(advertisement([("a", "b", 1000)])))
    for step in range(99):
        lab.deploy(name := f"s{step}", sized(1), "--for", "1h")
        lab.guest(name, "x", f"echo {step} >/root/file")
        clock.wait(hours=1)
        died = dies_at(monkeypatch, step, lambda: scheduler.finish_what_is_owed(Controller(lab.state, "scheduler")))
        lab("verify", "--repair")
        assert (listed(lab).count((name, "x")), lab.salvaged(name, "x")["root/file"]) == (1, f"{step}\n")
        if not died:
            break
    assert step >= 5


@pytest.mark.sqlite
def test_a_vm_is_shut_down_and_its_disk_is_of_use_by_itself(vm_lab, clock):
    lab = vm_lab(advertisement([("a", "b", 1000)]))
    small = request({"x": "a"}, inside={"x": '<s:size cores="1" memory="160MiB" storage="100MiB"/>'})
    expired(lab, clock, "s", small, "echo not-yet-synced-work >/root/file")
    lab("salvage", "get", "s", "x", "--out", file := lab.folder / "vm.tar")
    with tarfile.open(file) as archive:
        disk = archive.extractfile("disk.qcow2").read()
    assert (disk[:4], disk[8:16]) == (b"QFI\xfb", bytes(8))  # it names no backing file
    assert b"not-yet-synced-work" in disk
