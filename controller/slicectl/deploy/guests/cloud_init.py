"""What a VM is told at boot, as the three files of cloud-init's NoCloud source. They are JSON, which is also YAML."""

import json
from base64 import b64encode
from typing import Any

from slicectl.deploy.guests.guest import DOOR_MAC, Guest
from slicectl.deploy.guests.services import REPORTS

_DOOR_ADDRESS = "169.254.0.2/30"  # as in host/logins.sh

# They are copied, since the disk is made anew wherever the VM migrates to.
_EARLY_IN_EACH_BOOT = (
    f"rm -rf {REPORTS} /.slicectl; mkdir -p /.downloads && mount -t iso9660 -o ro /dev/vdb /.downloads && "
    "cp -r /.downloads/slicectl /.slicectl && { cp /.downloads/manifest /.slicectl; sh /.slicectl/set-up network; }"
)
# In the background, since a service need never end.
_LATE_IN_EACH_BOOT = """\
#!/bin/sh
sh /.slicectl/set-up contents
for script in keep-routes services; do
    [ ! -e /.slicectl/$script ] || setsid sh /.slicectl/$script </dev/null >/dev/null 2>&1 &
done
"""


def seed_files(guest: Guest, instance: str) -> dict[str, str]:
    return {
        "meta-data": _text({"instance-id": instance, "local-hostname": guest.hostname}),
        "user-data": "#cloud-config\n" + _text(_user_data(guest)),
        "network-config": _text(_network(guest)),
    }


def _text(document: object) -> str:
    return json.dumps(document, indent=1) + "\n"


def _user_data(guest: Guest) -> dict[str, Any]:
    late = {"path": "/var/lib/cloud/scripts/per-boot/slicectl", "permissions": "0755", "encoding": "b64"}
    return {
        "users": [{"name": "root", "ssh_authorized_keys": list(guest.keys)}],
        "disable_root": False,
        "ssh_pwauth": False,
        "manage_etc_hosts": False,
        "locale": "false",  # leaves it alone; older schemas take only text
        "bootcmd": [_EARLY_IN_EACH_BOOT],
        "write_files": [late | {"content": b64encode(_LATE_IN_EACH_BOOT.encode()).decode()}],
    }


def _network(guest: Guest) -> dict[str, Any]:
    def ethernet(name: str, mac: str, addresses: list[str]) -> dict[str, Any]:
        return {"match": {"macaddress": mac}, "set-name": name, "addresses": addresses}

    ethernets = {"eth0": ethernet("eth0", DOOR_MAC, [_DOOR_ADDRESS])}
    for interface in guest.interfaces:
        ethernets[interface.name] = ethernet(interface.name, interface.mac, list(interface.addresses))
        if interface.routes:
            ethernets[interface.name]["routes"] = [{"to": to, "via": via} for to, via in interface.routes]
    return {"version": 2, "ethernets": ethernets}
