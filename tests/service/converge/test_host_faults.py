"""Hosts that hang, drop the connection, reboot or fall silent."""

import threading

import pytest

from slicectl.deploy.ssh import connection, fleet
from slicectl.service.controller import Controller
from slicectl.service.converge.loop import reconcile, reconcile_everything
from tests.support.command import eventually, settles
from tests.support.faults import dies_at, inject
from tests.support.files import PAIR, RING, request

pytestmark = pytest.mark.lab


def test_a_hung_command_is_ended_and_does_not_keep_its_turn(ring, monkeypatch):
    before = ring.picture("h1")
    ring.submit("a", PAIR)
    with monkeypatch.context() as patch:
        patch.setattr(fleet, "SCRIPT_SECONDS", 4)
        inject(patch, "start_container g0", "sleep 900")
        assert "h1: a command hung" in ring("approve", "a", status=1).err
    assert (ring.json("show", "a")["state"], ring.booked()) == ("failed", {})
    settles(lambda: ring.picture("h1"), before)


def test_a_connection_lost_in_the_middle_is_rolled_back(ring, monkeypatch):
    before = ring.picture("h3")
    ring.submit("a", PAIR)
    inject(monkeypatch, "start_container g1", 'kill -9 $(ss -Htnp sport = :22 | grep -o "pid=[0-9]*" | cut -c5-)')
    assert "h3: lost the connection" in ring("approve", "a", status=1).err
    assert ring.booked() == {}
    settles(lambda: ring.picture("h3"), before)


def test_a_rebooted_host_gets_its_guests_back_with_their_files(ring):
    ring.deploy("a", PAIR)
    ring.guest("a", "server", "echo kept >/root/file")
    ring.host("h3", "kill -9 $(cut -d' ' -f1 /run/slicectl/*/g1/process); ip -all netns del; rm -r /run/slicectl/*")
    eventually(lambda: ring("verify", "--repair", status=None).status == 0, 10)
    assert ring.guest("a", "server", "cat /root/file; ping -c 1 -w 3 client >/dev/null").out == "kept\n"


def test_a_silent_host_degrades_its_slices_and_holds_up_no_others(ring, monkeypatch):
    ring.deploy("a", PAIR)
    ring.submit("b", request({"x": "h1", "y": "h5"}, [("x", "y", 1000)]))
    sshd = "$(cat /run/lab/hosts/host2/sshd.pid)"
    ring.host("h3", f"kill -STOP {sshd}")
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 12)
    controller = Controller(ring.state, "test")
    jobs = ((reconcile, (controller, 1)), (reconcile_everything, (controller,)))
    repairs = [threading.Thread(target=job, args=given) for job, given in jobs]
    for repair in repairs:
        repair.start()
    ring("approve", "b")
    assert all(repair.is_alive() for repair in repairs)  # both are still waiting for h3
    for repair in repairs:
        repair.join()
    slice_ = ring.json("show", "a")
    assert (slice_["state"], slice_["reason"].startswith("h3: no answer")) == ("degraded", True)
    ring.host("h3", f"kill -CONT {sshd}")
    ring("verify", "--repair")
    assert [each["state"] for each in ring.json("list")] == ["active", "active"]


def test_a_host_that_answers_and_then_hangs_holds_up_no_others(ring):
    ring.submit("a", PAIR)
    ring.host("h5", "setsid flock /run/slicectl sleep 60 >/dev/null 2>&1 & echo $! >/run/home/holder")
    repair = threading.Thread(target=reconcile_everything, args=(Controller(ring.state, "test"),))
    repair.start()
    eventually(lambda: "->" in ring.host("h5", "cat /proc/locks"))
    ring("approve", "a")
    assert repair.is_alive()
    ring.host("h5", "kill -- -$(cat /run/home/holder)")
    repair.join()
    assert ring.pings("a", "client", "server")


def test_a_guest_that_fails_does_not_keep_its_siblings_down(ring):
    slice_ = ring.deploy("a", request(dict.fromkeys("xy", "h1"), [("x", "y", 1000)]), "--key", key := ring.key())
    ring("stop", "a")
    ring.host("h1", "setsid socat TCP6-LISTEN:22000,fork - </dev/null >/dev/null 2>&1 & echo $! >/run/home/holder")
    assert "cannot listen on port 22000" in ring("start", "a", status=1).err
    assert ring.ssh(slice_["guests"]["y"]["login"]["command"], key, "ping -c 1 -w 3 x").returncode == 0
    ring.host("h1", "kill $(cat /run/home/holder)")
    ring("verify", "--repair")


def test_a_restart_that_is_interrupted_is_finished(ring, monkeypatch):
    ring.deploy("a", PAIR)
    ring.guest("a", "server", "echo kept >/usr/local/file")
    for step in (1, 4):
        assert dies_at(monkeypatch, step, lambda: ring("restart", "a", "server"))
        ring("verify", "--repair")
        assert ring.guest("a", "server", "cat /usr/local/file").out == "kept\n"


def test_a_mistyped_interface_does_not_cut_a_working_slice(ring):
    ring.deploy("a", PAIR)
    hosts = ring.state / "lab/hosts.yaml"
    hosts.write_text(hosts.read_text().replace("h1-h2: eth1", "h1-h2: eth9", 1) + "downloads: [https://a.invalid/]\n")
    assert "downloads" in ring("inventory", "import", RING, "--hosts", hosts).out
    assert "eth9, of link h1-h2, does not exist" in ring("verify", "--repair", status=1).out
    assert ring.pings("a", "client", "server")


def test_a_repair_that_never_lasts_makes_the_slice_degraded(ring):
    ring.deploy("s", request({"x": "h1"}), "--key", ring.key())
    scheduler = Controller(ring.state, "test").unattended()
    for _ in range(4):
        ring.host("h1", "kill -KILL $(cut -d' ' -f1 /run/slicectl/*/g0/login)")
        reconcile_everything(scheduler)
    fault = 'on h1: no one can log in to guest "x"'
    events = [(each["action"], each["detail"]) for each in ring.json("events", "s")]
    assert events[-3:] == [("repaired", fault), ("repaired", fault), ("degraded", f"repairs do not last {fault}")]
    reconcile_everything(scheduler)
    assert ring.json("show", "s")["state"] == "active"


@pytest.mark.sqlite
def test_a_host_that_is_not_prepared_yet_is_not_called_down(ring):
    hosts, own = ring.state / "lab/hosts.yaml", ("--state", ring.folder / "real")
    accepted = (key := ring.state / "lab/key.pub").read_text()
    key.write_text("")
    ring("inventory", "import", RING, "--hosts", hosts, *own)
    assert "never logged in to h1" in ring.submit("s", request({"x": "h1"}), *own)["warnings"][-1]
    ring("verify", "--repair", *own, status=1)
    assert {each["action"] for each in ring.json("events", *own)} == {"imported", "pending", "not prepared"}
    key.write_text(accepted)
    ring("inventory", "probe", *own, status=None)
    ring("inventory", "import", RING, *own)
    assert ring.json("show", "s", *own)["warnings"] == []
    with Controller(own[1], "test").store.reading() as books:
        assert books.outages() == []
