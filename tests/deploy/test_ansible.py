"""The host playbook, on lab hosts."""

from pathlib import Path

import pytest

from tests.support.files import ROOT, advertisement
from tests.support.machines import run_playbook

pytestmark = [pytest.mark.lab, pytest.mark.slow]

SHARED = ["/etc/passwd", "/etc/group", "/etc/slicectl", "/etc/sudoers.d/slicectl", "/etc/sysctl.d", "/home/slicectl"]
PORTS = "/proc/sys/net/ipv4/ip_local_reserved_ports"


def machine():
    return [Path(path).exists() and Path(path).stat().st_mtime_ns for path in SHARED], Path(PORTS).read_text()


def changes(lab):
    return run_playbook(lab, ROOT / "ansible/hosts.yaml", "-e", "slicectl_user=slicectl")


def test_the_playbook_prepares_hosts_once_and_only_them(vm_lab):
    before, lab = machine(), vm_lab(advertisement([("a", "b", 1000)]))
    lab.host("a", "ip link set dev eth1 mtu 1500 down; rm -rf /etc/slicectl")
    assert "is down" in lab("inventory", "probe", status=1).out
    assert all(changes(lab))
    assert changes(lab) == [0, 0]
    assert machine() == before
    found = {each["message"] for each in lab.json("inventory", "probe", status=1)["differences"]}
    assert {message for message in found if "cgroup" not in message} == {"it lacks KVM, so its VMs are emulated"}
    assert lab.host("a", f"cat {PORTS}") == "22000-31999\n"
    assert lab.host("a", "ssh -F /dev/null -i /run/lab/key slicectl@10.255.0.3 id -nG") == "slicectl libvirt\n"
    peer = "slicectl@10.255.0.3"
    assert lab.host("a", f"virsh -qc 'qemu+ssh://{peer}/system?keyfile=/etc/slicectl/migration_key' hostname") == "b\n"
    assert lab.host("a", f"ssh -F /dev/null -i /etc/slicectl/migration_key {peer} id </dev/null; true") == ""
