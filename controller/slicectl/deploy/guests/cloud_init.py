"""What a VM is told at boot, as the three files of cloud-init's NoCloud source. They are JSON, which is also YAML."""

import json
from base64 import b64encode
from typing import Any

from slicectl.deploy.guests.guest import Guest
from slicectl.deploy.guests.services import REPORTS

DOOR_MAC = "02:00:00:00:00:02"
_DOOR_ADDRESS = "169.254.0.2/30"  # as in host/logins.sh

# In the background, since a service need never end.
_AT_EACH_BOOT = """\
#!/bin/sh
mkdir -p /.downloads && mount -t iso9660 -o ro /dev/vdb /.downloads
setsid sh /var/lib/slicectl/services </dev/null >/dev/null 2>&1 &
"""
# Everyone comes through the relay, so a penalty for one would lock out all. An older sshd has none.
_EXEMPT_RELAY = (
    "exempt=PerSourcePenaltyExemptList=169.254.0.1; "
    "if [ -d /etc/ssh/sshd_config.d ] && /usr/sbin/sshd -G -f /dev/null -o $exempt >/dev/null 2>&1; "
    "then echo $exempt >/etc/ssh/sshd_config.d/slicectl.conf; fi"
)


def seed_files(guest: Guest, instance: str) -> dict[str, str]:
    return {
        "meta-data": _text({"instance-id": instance, "local-hostname": guest.hostname}),
        "user-data": "#cloud-config\n" + _text(_user_data(guest)),
        "network-config": _text(_network(guest)),
    }


def _text(document: object) -> str:
    return json.dumps(document, indent=1) + "\n"


def _file(path: str, text: str, **options: object) -> dict[str, object]:
    return {"path": path, "encoding": "b64", "content": b64encode(text.encode()).decode(), **options}


def _user_data(guest: Guest) -> dict[str, Any]:
    files = [_file("/etc/hosts", "".join(f"{address} {name}\n" for address, name in guest.names), append=True)]
    if guest.services:
        files += [
            _file("/var/lib/slicectl/services", guest.services),
            _file("/var/lib/cloud/scripts/per-boot/slicectl", _AT_EACH_BOOT, permissions="0755"),
        ]
    return {
        "users": [{"name": "root", "ssh_authorized_keys": list(guest.keys)}],
        "disable_root": False,
        "ssh_pwauth": False,
        "manage_etc_hosts": False,
        "locale": "false",  # leaves it alone; older schemas take only text
        "bootcmd": [f"rm -rf {REPORTS}", _EXEMPT_RELAY],
        "write_files": files,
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
