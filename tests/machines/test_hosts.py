"""Slices on stock Debian machines, with systemd, AppArmor and a default sshd."""

import shlex
import subprocess

import pytest
import yaml

from tests.support import images, routed_site
from tests.support.command import short
from tests.support.files import ROOT, advertisement, request
from tests.support.machines import MARKS, reboot, run_playbook, traces
from tests.support.released import FIRST_RELEASE, Released

pytestmark = MARKS

ONE, TWO = (advertisement([("a", end, 100_000)], cores=1, memory="1GiB", storage="8GiB") for end in ("sw", "b"))
SMALL = '<s:size cores="0.25" memory="64MiB" storage="100MiB"/>'
BOUND = request({"x": "a", "y": "b"}, [("x", "y", 5000)], dict.fromkeys("xy", SMALL))
FIRST_PROCESS = "cut -d' ' -f22 /proc/1/stat; cat /root/work"
END_WITH_LOGINS = "echo KillUserProcesses=yes >>/etc/systemd/logind.conf; systemctl restart systemd-logind"


@pytest.mark.machines_in_ci
def test_a_slice_outlives_our_logins_and_a_reboot_and_goes_without_trace(machines):
    lab = machines(ONE, "--passive-switches")
    assert lab.json("inventory", "probe", status=None)["differences"] == []
    lab.host("a", END_WITH_LOGINS)
    before, key = traces(lab, "a"), lab.key()
    slice_ = lab.deploy("s", BOUND.replace('component_id="b"', 'component_id="a"'), "--key", key)
    login = slice_["guests"]["x"]["login"]["command"]
    assert slice_["warnings"] == []
    stranger = lab.key("stranger")
    assert all("denied" in lab.ssh(login, stranger, "true").stderr for _ in range(6))  # and locks no one out
    assert lab.ssh(login, key, "echo work >/root/work; ping -c 1 -w 20 -s 1472 -M do y").returncode == 0

    limits = (
        "cd /sys/fs/cgroup/slicectl.slice; cat memory.low; cd *g0.scope; cat cpu.weight cpu.max memory.max pids.max"
    )
    assert lab.host("a", limits).splitlines() == ["max", "25", "25000 100000", str(64 * 2**20), "4096"]
    lab.guest("s", "x", "dd if=/dev/zero of=/dev/null bs=100M count=1", status=137)
    lab("verify")

    assert "timed out" not in reboot(lab, "a")
    assert lab.json("verify", "--repair")["repaired"]
    assert lab.ssh(login, key, "cat /root/work && ping -c 1 -w 20 y >/dev/null").stdout == "work\n"
    lab("delete", "s")
    assert traces(lab, "a") == before


def test_hosts_and_slices_of_the_first_release_carry_on_and_can_be_drained(machines, bare):
    lab = machines(TWO)
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", FIRST_RELEASE, "ansible"])
    subprocess.run(["tar", "-x", "-C", lab.folder], input=archive, check=True)
    for host in "ab":
        lab.host(host, "apt-get -qq update")
    run_playbook(lab, lab.folder / "ansible/hosts.yaml")
    before, key = {host: traces(lab, host) for host in "ab"}, lab.key()
    old, own = Released(lab), ("--state", lab.folder / "upgraded")
    door = yaml.safe_load((lab.state / "lab/hosts.yaml").read_text())["defaults"]["proxy_command"]
    old("inventory", "import", lab.folder / "ad.xml", "--hosts", lab.state / "lab/hosts.yaml", *own)
    old.submit("s", BOUND, "--key", key, *own)
    old.submit("free", request("x", inside={"x": SMALL}), "--key", key, *own)
    old("approve", "s", *own)
    (home,) = short(old.json("approve", "free", *own)["hosts"].values())
    old("exec", *own, "free", "x", "--", "sh", "-c", "echo work >/root/work")
    boot = old("exec", *own, "s", "x", "--", "sh", "-c", f"echo work >/root/work; {FIRST_PROCESS}").out

    run_playbook(lab, ROOT / "ansible/hosts.yaml")
    assert run_playbook(lab, ROOT / "ansible/hosts.yaml") == [0, 0]
    assert lab.json("verify", "--repair", *own)["differences"] == []
    assert lab("exec", *own, "s", "x", "--", "sh", "-c", FIRST_PROCESS).out == boot
    lab("restart", "s", "x", *own)
    assert lab.host("a", "systemctl list-units --plain --no-legend 'slicectl-*.scope' | wc -l") == "2\n"
    assert (
        lab("exec", *own, "s", "x", "--", "sh", "-c", "ping -c 1 -w 20 -s 1472 -M do y >&2; cat /root/work").out
        == "work\n"
    )
    lab("delete", "s", *own)

    lab("drain", home, "--apply", *own)
    moved = lab.json("show", "free", *own)
    assert short(moved["hosts"].values()) != [home]
    login = f"ssh -o {shlex.quote(f'ProxyCommand={door}')} {moved['guests']['x']['login']['command'][4:]}"
    assert lab.ssh(login, key, "cat /root/work").stdout == "work\n"
    lab("delete", "free", *own)
    assert {host: traces(lab, host) for host in "ab"} == before


def test_a_profile_installs_its_software_and_still_serves_after_a_drain(machines, debian):
    testbed = advertisement([("a", "b", 100_000)], cores=4, memory="2GiB", storage="8GiB")
    lab = machines(testbed, "--outside", images.debian(debian) / "mirror")
    routed_site.bring_up(lab, debian)
    assert routed_site.serves(lab, 600)
    routed_site.drain_the_server(lab)
    assert routed_site.serves(lab, 600)
