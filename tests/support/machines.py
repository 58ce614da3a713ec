"""What tests do to a lab's emulated machines."""

import re
import subprocess
import tempfile
from pathlib import Path

import pytest

from slicectl.lab.machines import playbook
from tests.support.command import COUNT_CONTAINERS, eventually

MARKS = [pytest.mark.machines, pytest.mark.lab, pytest.mark.slow, pytest.mark.timeout(3600)]


def changes_of(output):
    """How many tasks of a playbook changed each host."""
    return [int(count) for count in re.findall(r"changed=(\d+)", output)]


def run_playbook(lab, file, *flags):
    inventory = lab.file(lab("inventory", "ansible").out, "inventory.yaml")
    with tempfile.TemporaryDirectory() as scratch:
        command, settings = [playbook.program(), "-i", inventory, file, *flags], playbook.environment(Path(scratch))
        ran = subprocess.run(command, env=settings, input="", capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout[-2000:] + ran.stderr
    return changes_of(ran.stdout)


def reboot(lab, host):
    """Returns the journal of the boot that has ended."""
    boot = "cat /proc/sys/kernel/random/boot_id"
    before = lab.host(host, boot)
    lab("lab", "exec", host, "--", "systemctl", "reboot", status=None)

    def is_back():
        ran = lab("lab", "exec", host, "--", "sh", "-c", f"{boot}; systemctl is-system-running --wait", status=None)
        return ran.status == 0 and not ran.out.startswith(before)

    eventually(is_back, 600)
    return lab.host(host, "journalctl --boot=-1 --output=cat _PID=1")


def traces(lab, host):
    """Everything on a machine that a slice could leave behind."""
    return lab.host(
        host,
        "ip -br address; ip route; ip rule; tc qdisc; ip netns; ss -Hltn | sort; findmnt -no TARGET /sys/fs/cgroup;"
        " find /run/slicectl /var/lib/slicectl -mindepth 1 ! -name '.*-claim' 2>&-;"
        " systemctl list-units --all --plain --no-legend 'slicectl-*.scope' 'machine-*';"
        " find /sys/fs/cgroup -name 'slicectl-[0-9a-f]*' ! -name '*.service';"
        f" pgrep -cx 'bwrap|socat|slirp4netns'; losetup; {COUNT_CONTAINERS}",
    )
