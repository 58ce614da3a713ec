"""What the first release made carries on: its state folder, its backups, and its slices on the hosts."""

import pytest

from tests.support.command import short
from tests.support.files import RING, TOO_WIDE, request
from tests.support.released import Released

pytestmark = pytest.mark.lab

ALONE = request({"x": "h5"})
LINKED = request({"x": None, "y": "h3"}, [("x", "y", 5000)])
FIRST_PROCESS = "cut -d' ' -f22 /proc/1/stat; cat /root/work"


def with_fields_of(old, new):
    """Later versions may add fields."""
    return {field: with_fields_of(old[field], new[field]) for field in old} if isinstance(old, dict) else new


@pytest.fixture
def old(lab):
    released = Released(lab)
    released("lab", "up", RING)
    return released


def test_a_state_folder_and_its_running_slices_carry_on(old, lab, clock):
    old.user("lab1")
    running = old.deploy("running", LINKED, "--for", "5h", "--key", key := lab.key())
    old.deploy("brief", ALONE, "--for", "1h")
    old.submit("pending", ALONE)
    old.submit("refused", TOO_WIDE, status=3)
    boots = [old.guest(name, "x", f"echo {name} >/root/work; {FIRST_PROCESS}").out for name in ("running", "brief")]
    before = old.json("list", "--all")

    after = lab.json("list", "--all")
    assert [with_fields_of(each, new) for each, new in zip(before, after, strict=True)] == before
    assert lab.pings("running", "x", "y")
    assert lab.json("verify", "--repair")["differences"] == []
    assert [lab.guest(name, "x", FIRST_PROCESS).out for name in ("running", "brief")] == boots
    assert lab.ssh(running["guests"]["x"]["login"]["command"], key, "ping -c 1 -w 3 y").returncode == 0
    assert lab.json("approve", "pending")["state"] == "active"

    clock.wait(hours=2)
    lab("verify", "--repair")
    assert lab.salvaged("brief", "x")["root/work"] == "brief\n"
    lab("drain", short([running["hosts"]["x"]])[0], "--apply")
    assert (lab.guest("running", "x", "cat /root/work").out, lab.pings("running", "x", "y")) == ("running\n", True)


@pytest.mark.sqlite
def test_a_backup_that_is_up_to_date_moves_to_postgresql_with_no_other_step(old, lab, cluster, monkeypatch):
    old.deploy("a", ALONE)
    old.guest("a", "x", "echo work >/root/work")
    old("backup", file := lab.folder / "backup")
    monkeypatch.setenv("SLICECTL_DATABASE_URL", cluster.new_database())
    lab("restore", file)
    lab("verify", "--repair")
    assert lab.guest("a", "x", "cat /root/work").out == "work\n"


@pytest.mark.sqlite
@pytest.mark.parametrize("restored_by", ["this version", "the release"])
def test_a_stale_backup_costs_no_files_though_the_hosts_have_no_records(old, lab, restored_by):
    old.submit("approved", ALONE)
    old("backup", file := lab.folder / "backup")
    old("approve", "approved")
    old.deploy("later", ALONE)
    for name in ("approved", "later"):
        old.guest(name, "x", f"echo {name} >/root/work")
    (lab if restored_by == "this version" else old)("restore", file, "--force")
    assert "do not lead" in lab("verify", "--repair", status=1).out
    lab("take-over", "--apply")
    assert lab.guest("approved", "x", "cat /root/work").out == "approved\n"
    assert lab.salvaged("orphan-2", "g0")["root/work"] == "later\n"


@pytest.mark.sqlite
def test_a_container_keeps_files_past_its_booked_size_and_the_network_that_it_had(old, lab):
    small = {"x": '<s:size storage="8MiB"/>'}
    home = old.deploy("s", request("xyz", [("x", "y", 1000), ("y", "z", 1000)], small))["hosts"]["x"]
    old.guest("s", "x", "head -c 20M /dev/urandom >/root/large; echo mine >/usr/local/bin/tool")
    look = "md5sum /root/large /usr/local/bin/tool /etc/hosts; ip -4 -br address | cut -d@ -f1; ip route"
    before = [old.guest("s", node, look, status=None).out for node in "xy"]
    lab("restart", "s")
    assert [lab.guest("s", node, look).out for node in "xy"] == before
    lab("drain", home, "--apply")
    assert (lab.guest("s", "x", look).out, lab.pings("s", "x", "y")) == (before[0], True)
    assert lab.guest("s", "y", "cat /proc/sys/net/ipv4/ip_forward").out == "0\n"
