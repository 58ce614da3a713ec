"""Moves on real hosts, under the real scheduler."""

import re
import shlex
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from unittest.mock import Mock

import pytest

from slicectl.deploy.ssh.fleet import Fleet
from slicectl.model.errors import Failure
from slicectl.service.controller import Controller
from slicectl.service.reconfiguration import triggers
from slicectl.service.slices.look_up import one_slice
from tests.support.command import COUNT_CONTAINERS, eventually, settles, short
from tests.support.faults import Crash, dies_at
from tests.support.files import BULK, PAIR, RING, advertisement, request, services

pytestmark = pytest.mark.lab

TRIANGLE = advertisement([("a", "b", 99_000), ("b", "c", 99_000), ("c", "a", 99_000)], cores=4)
LONG_WAY = ["h1", "h5", "h4", "h3"]
SMALL = '<s:size cores="1" memory="160MiB" storage="100MiB"/>'
AUTOMATIC = "leases: {check_every: 0.5s}\nrepair: {every: 1s}\nreconfigure: {mode: automatic, every: 1s, grace: 2s}"


@contextmanager
def serving(lab, config=AUTOMATIC):
    lab.configure(config)
    with lab.spawn("serve", "--scheduler-only") as server:
        try:
            assert "Ctrl-C" in server.stdout.readline()
            yield
        finally:
            server.terminate()
    assert server.returncode == 0


def await_move(lab, name, seconds=60):
    eventually(lambda: "moved" in [event["action"] for event in lab.json("events", name)], seconds)


def path_of(lab, name):
    return short(lab.json("show", name)["routes"]["wire"][0]["path"])


def host_of(lab, node="x"):
    return short([next(each for each in lab.json("list") if each["name"] == "s")["hosts"][node]])[0]


def copies(lab):
    return sum(int(lab.host(host, COUNT_CONTAINERS)) for host in "abc")


def pair_with_a_file(lab, *flags):
    """Its x is free to move, and its y is bound to c."""
    lab("lab", "up", lab.file(TRIANGLE))
    lab.deploy("s", request({"x": None, "y": "c"}, [("x", "y", 1000)]), *flags)
    lab.guest("s", "x", "echo kept >/root/file; chmod 0 /root/file; ln -s /etc/shadow /usr/local/link")


def works_with_its_files(lab):
    script = "cat /root/file; readlink /usr/local/link; ping -q -c 1 -w 3 y >/dev/null"
    return lab.guest("s", "x", script).out == "kept\n/etc/shadow\n"


def test_a_hot_link_is_relieved_while_a_fast_ping_loses_almost_nothing(ring):
    ring.deploy("stream", PAIR)
    ring.deploy("bulk", BULK)
    with ring.spawn("exec", "stream", "client", "--", "ping", "-i", "0.01", "server") as ping:
        ping.stdout.readline()
        with serving(ring):
            await_move(ring, "stream")
        ring.guest("stream", "client", "sleep 0.3; kill -INT $(grep -lx ping /proc/*/comm | cut -d/ -f3)")
        sent, received = map(int, re.search(r"(\d+) packets transmitted, (\d+) rec", ping.stdout.read()).groups())
    assert (path_of(ring, "stream"), sent > 50) == (LONG_WAY, True)
    assert sent - received <= 5


def test_a_cut_link_is_routed_around_and_used_again_once_it_is_back(ring):
    ring.deploy("a", PAIR)
    with serving(ring):
        ring.host("h2", "ip link set dev eth2 down")
        await_move(ring, "a")
        assert (path_of(ring, "a"), ring.pings("a", "client", "server")) == (LONG_WAY, True)
        assert short(ring.json("plan", PAIR)["routes"]["wire"][0]["path"]) == LONG_WAY
        ring.host("h2", "ip link set dev eth2 up")
        eventually(lambda: len(ring.json("plan", PAIR)["routes"]["wire"][0]["path"]) == 3)
    assert ("moved", "h2-h3 is down") in [(event["action"], event["detail"]) for event in ring.json("events", "a")]
    ring("verify")


def test_a_drained_host_ends_empty_and_its_container_keeps_its_files(lab):
    pair_with_a_file(lab, "--key", key := lab.key())
    first = host_of(lab)
    (move,) = lab.json("drain", first)["moves"]
    assert (move["guests"], host_of(lab)) == ({"x": "restarts with its files"}, first)
    with serving(lab):
        assert "and empty" in lab("drain", first, "--apply").out
    assert first not in lab.booked()
    assert lab.host(first, "ip netns; ls /run/disk /run/slicectl | grep slicectl-; ss -Hltn sport gt 22") == ""
    assert (works_with_its_files(lab), copies(lab)) == (True, 2)
    assert lab.ssh(lab.json("show", "s")["guests"]["x"]["login"]["command"], key, "hostname").stdout == "x\n"
    lab("verify")


def test_a_copy_that_fails_leaves_the_guest_working_where_it_was(lab):
    pair_with_a_file(lab)
    first, held = host_of(lab), lab.booked()
    lab.host({"a": "b", "b": "a"}[first], "mount -t tmpfs -o ro tmpfs /run/disk")
    assert "stays where it was" in lab("drain", first, "--apply", status=1).err
    assert (host_of(lab), lab.booked(), works_with_its_files(lab), copies(lab)) == (first, held, True, 2)
    lab("verify")


def test_a_guest_that_cannot_start_on_its_new_host_is_brought_back(lab):
    pair_with_a_file(lab)
    first = host_of(lab)
    lab.host({"a": "b", "b": "a"}[first], "mount --bind /usr/bin/false /usr/bin/crun")
    assert "did not start" in lab("drain", first, "--apply", status=1).err
    assert (host_of(lab), works_with_its_files(lab), copies(lab)) == (first, True, 2)
    lab("verify")


def test_a_failed_move_tries_another_host_and_then_rests(lab):
    lab("lab", "up", RING)
    lab.deploy("s", request({"x": None}))
    lab.configure(AUTOMATIC)
    first, scheduler = host_of(lab), Controller(lab.state, "scheduler")
    lab.host(first, "mount --bind /usr/bin/false /usr/bin/tar")
    lab("drain", first, "--apply", status=1)
    for _ in range(3):
        triggers.on_schedule(scheduler)
    assert (lab.actions("s").count("move undone"), len(set(one_slice(scheduler, "s").shunned))) == (2, 2)
    lab.host(first, "umount /usr/bin/tar")
    assert "and empty" in lab("drain", first, "--apply").out


def test_the_next_run_ends_a_move_that_was_cut_short(lab, monkeypatch):
    pair_with_a_file(lab)
    first = host_of(lab)
    with monkeypatch.context() as patch:
        patch.setattr(Fleet, "pipe", Mock(side_effect=Crash))
        with pytest.raises(Crash):
            lab("drain", first, "--apply")
    assert lab.json("show", "s")["reason"] == "it is being moved"
    assert "and empty" in lab("drain", first, "--apply").out
    assert (works_with_its_files(lab), copies(lab)) == (True, 2)


def test_a_host_that_was_called_dead_and_is_back_keeps_its_files(lab):
    pair_with_a_file(lab)
    first = host_of(lab)
    folder = f"/run/lab/hosts/host{'ab'.index(first)}"
    lab("pin", "s")
    lab.host(first, f"kill $(cat {folder}/sshd.pid)")
    lab("drain", first, "--dead", "--apply", status=3)
    lab.host(first, f"/usr/sbin/sshd -f {folder}/sshd_config")
    lab("unpin", "s")
    assert lab.json("drain", first, "--apply")["moves"][0]["guests"] == {"x": "restarts with its files"}
    assert (works_with_its_files(lab), copies(lab)) == (True, 2)


@pytest.mark.slow
def test_a_silent_host_keeps_its_guests_until_it_has_been_switched_off(lab):
    pair_with_a_file(lab)
    first = host_of(lab)
    assert "answers, so it is not dead" in lab("drain", first, "--dead", "--apply", status=4).err
    lab.host(first, "ip link set dev mgmt0 down")
    with serving(lab):
        eventually(lambda: "may still be running" in lab("events", "s").out)
        assert (host_of(lab), copies(lab), lab.json("show", "s")["state"]) == (first, 2, "degraded")
        lab.give_fence(TRIANGLE, first, "kill -9 $(cut -d' ' -f1 /run/slicectl/*/g0/process)")
        await_move(lab, "s")
        assert (host_of(lab) != first, copies(lab), lab.pings("s", "y", "x")) == (True, 2, True)
        lab.reconnect(first)
        eventually(lambda: lab.json("salvage", "list"))
        assert lab.salvaged("s", "x")["root/file"] == "kept\n"
        lab("salvage", "erase", "s")
        settles(lambda: lab.host(first, "ip netns; ls /run/disk"), "")
        eventually(lambda: not any(host["out_of_service"] for host in lab.json("inventory", "show")["hosts"]))
    lab("verify")


@pytest.mark.slow
def test_a_stop_at_every_step_of_a_move_leaves_one_copy_and_true_books(lab, monkeypatch):
    pair_with_a_file(lab)
    ends = set()
    for step in count():
        first = host_of(lab)
        died = dies_at(monkeypatch, step, lambda first=first: lab("drain", first, "--apply"))
        assert copies(lab) <= 2
        lab("verify", "--repair")
        assert (works_with_its_files(lab), copies(lab)) == (True, 2)
        assert {part for part in lab.booked() if len(part) == 1} == {host_of(lab), "c"}
        ends.add(host_of(lab) == first)
        lab("undrain", first)
        if not died:
            break
    assert (step > 15, ends) == (True, {True, False})
    assert "applying" not in [plan["state"] for plan in lab.json("plans", "list", "--last", 99)["plans"]]


@pytest.mark.slow
def test_a_vm_migrates_with_its_disk_and_its_tcp_connection(vm_lab, monkeypatch):
    def running():
        return [host for host in "ab" for _ in lab.host(host, "virsh list --name --state-running").split()]

    def echoes(word):
        talk.stdin.write(f"{word}\n")
        talk.stdin.flush()
        return talk.stdout.readline() == f"{word}\n"

    lab = vm_lab(TRIANGLE)
    inside = {"x": SMALL + services("nc -ll -p 7 -e cat"), "y": '<sliver_type name="container"/>'}
    lab.deploy("s", request({"x": None, "y": "c"}, [("x", "y", 1000)], inside))
    first, boot = host_of(lab), "cat /proc/sys/kernel/random/boot_id"
    before = lab.guest("s", "x", f"{boot} | tee /root/file; sync").out
    with lab.spawn("exec", "s", "y", "--", "socat", "-", "TCP:x:7,retry=20", talking=True) as talk:
        try:
            assert echoes("before")
            lab.deploy("big", request({"z": first}, inside={"z": inside["y"] + '<s:size cores="3"/>'}))
            with serving(lab):
                await_move(lab, "s", 120)
            assert (running(), host_of(lab) != first, echoes("after")) == ([host_of(lab)], True, True)
            lab("delete", "big")

            # A migration that works and is reported as failed, then a stop at each step around one.
            with monkeypatch.context() as patch:
                patch.setattr(Fleet, "run", misreporting(Fleet.run))
                lab("drain", second := host_of(lab), "--apply")
            lab("undrain", second)
            assert (running(), echoes("misreported")) == ([first], True)
            for step in count():
                start = host_of(lab)
                died = dies_at(
                    monkeypatch, step, lambda start=start: lab("drain", start, "--apply"), after="send_vm g0"
                )
                assert len(running()) <= 1
                lab("verify", "--repair")
                lab("undrain", start)
                assert (running(), echoes(f"step {step}")) == ([host_of(lab)], True)
                if not died or step == 7:  # from there on it is like any other move
                    break
        finally:
            talk.kill()
    assert lab.guest("s", "x", f"{boot}; echo 3 >/proc/sys/vm/drop_caches; cat /root/file").out == before * 2
    lab("stop", "s", "x")
    lab("drain", host_of(lab), "--apply")
    lab("start", "s")
    assert lab.guest("s", "x", "cat /root/file; ping -c 1 -w 5 y >/dev/null").out == before


@pytest.mark.slow
@pytest.mark.sqlite
def test_a_vm_crosses_the_network_encrypted_and_boots_anew_on_an_unlike_processor(vm_lab, monkeypatch):
    lab, boot = vm_lab(TRIANGLE), "cat /proc/sys/kernel/random/boot_id"
    lab.deploy("s", request("x", inside={"x": SMALL}))
    before = lab.guest("s", "x", f"echo kept >/root/file; sync; {boot}").out
    first = host_of(lab)
    lab.host(first, "virt-admin daemon-log-filters 1:qemu_monitor; virt-admin daemon-log-outputs 1:file:/run/said")
    lab("drain", first, "--apply")
    said = lab.host(first, "grep -a 'QEMU_MONITOR_SEND_MSG' /run/said | grep -e blockdev-add -e migrate-set-parameters")
    assert said.count('"tls-creds":"objlibvirt_migrate_tls0"') >= 2  # for its disk, and for its memory
    assert lab.guest("s", "x", boot).out == before
    assert [lab.host(host, "ls /etc/pki/qemu 2>&-; true") for host in "abc"] == [""] * 3

    def as_from_a_newer_host(fleet, jobs):
        """Only the new host is told of a processor that it lacks."""
        newer = "<domain type='qemu'><cpu mode='custom' match='exact'><model>Icelake-Server</model></cpu></domain>"
        for host, job in jobs.items():
            if "say_whether_alike g0" in job.command and short([host]) != [second]:
                jobs = {host: replace(job, command=shlex.join([*shlex.split(job.command)[:-1], newer]))}
        return sound(fleet, jobs)

    sound, second = Fleet.run, host_of(lab)
    monkeypatch.setattr(Fleet, "run", as_from_a_newer_host)
    lab("drain", host_of(lab), "--apply")
    lab("start", "s")  # waits for the boot
    assert lab.guest("s", "x", boot).out != before
    assert lab.guest("s", "x", "cat /root/file").out == "kept\n"
    assert "boots anew" in [each for each in lab.json("events", "s") if each["action"] == "guest moved"][-1]["detail"]


def misreporting(run):
    def wrapper(fleet, jobs):
        outputs = run(fleet, jobs)
        return {
            host: Failure("injected") if "send_vm g0" in jobs[host].command else said for host, said in outputs.items()
        }

    return wrapper
