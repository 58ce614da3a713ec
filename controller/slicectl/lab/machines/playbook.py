"""Runs the hosts' playbook, as an operator would."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

import yaml

from slicectl.lab import tools
from slicectl.model.errors import Failure

PLAYBOOKS = Path(__file__).with_name("ansible").resolve()
_PATIENCE_SECONDS = 120  # for a login to an emulated machine


def program() -> str | None:
    return shutil.which(
        "ansible-playbook", path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    )


def host_packages() -> tuple[list[str], list[str]]:
    """For every host, and for those with VMs."""
    defaults = yaml.safe_load((PLAYBOOKS / "roles/slicectl_host/defaults/main.yaml").read_text())
    return defaults["slicectl_host_packages"], defaults["slicectl_host_vm_packages"]


def environment(scratch: Path) -> dict[str, str]:
    """Ansible and ssh then write only in `scratch`, and take no settings from the user's own files."""
    (scratch / "ansible.cfg").touch()
    settings = {
        "CONFIG": scratch / "ansible.cfg",
        "HOME": scratch,
        "SSH_CONTROL_PATH_DIR": scratch,
        "SSH_ARGS": "-F /dev/null -o UserKnownHostsFile=/dev/null -o ControlMaster=auto -o ControlPersist=20",
        "SSH_EXECUTABLE": tools.path_of("ssh"),
        "SFTP_EXECUTABLE": tools.path_of("sftp"),
        "SFTP_EXTRA_ARGS": f"-S{tools.path_of('ssh')}",  # as a word of its own, Ansible would await sudo's prompt
        "TIMEOUT": _PATIENCE_SECONDS,
    }
    return os.environ | {f"ANSIBLE_{name}": str(value) for name, value in settings.items()} | {"LC_ALL": "C.UTF-8"}


def prepare_hosts(inventory: Mapping[str, object], log: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch, log.open("w") as output:
        (file := Path(scratch, "inventory.json")).write_text(json.dumps(inventory))
        command = [program() or "ansible-playbook", "-i", str(file), str(PLAYBOOKS / "hosts.yaml")]
        settings = environment(Path(scratch))
        status = subprocess.call(command, env=settings, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    if status:
        said = log.read_text(errors="replace")
        failures = [line for line in said.splitlines() if line.startswith(("fatal:", "failed:"))]
        raise Failure(f"The playbook failed on the lab's machines: {failures[0][:800] if failures else said[-800:]}")
