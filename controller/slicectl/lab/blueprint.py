"""The files that a lab is built from, and the hosts file that leads to it."""

import shlex
from collections.abc import Sequence
from ipaddress import IPv4Address
from uuid import uuid4

import yaml

from slicectl.deploy.guests.naming import hostname
from slicectl.deploy.network.passive_switches import loop_closers
from slicectl.deploy.ssh.keys import new_key_pair
from slicectl.lab import cables
from slicectl.model.substrate import Kind, Substrate, short_name

_MANAGEMENT = IPv4Address("10.255.0.0")  # exists only inside the lab
_MTU = 1600  # carries guests' 1500-byte packets in VXLAN

_SSHD_CONFIG = """\
ListenAddress {address}
HostKey /run/lab/hosts/{folder}/host_key
PidFile /run/lab/hosts/{folder}/sshd.pid
AuthorizedKeysFile /run/lab/key.pub .ssh/authorized_keys
AuthenticationMethods publickey
PermitRootLogin prohibit-password
StrictModes no
MaxStartups 100
Subsystem sftp internal-sftp
"""

# All that confines QEMU is off, since it cannot work within the lab's namespaces. Never do this on a real host.
_QEMU_CONFIG = """\
user = "libvirt-qemu"
group = "libvirt-qemu"
security_driver = "none"
cgroup_controllers = []
namespaces = []
stdio_handler = "file"
remember_owner = 0
"""
_LIBVIRT_CONFIG = """\
host_uuid = "{uuid}"
auth_unix_rw = "none"
unix_sock_group = "libvirt"
unix_sock_rw_perms = "0770"
"""


def host_folder(index: int) -> str:
    return f"host{index}"


def _accounts(user: str, uid: int, gid: int) -> dict[str, str]:
    accounts = {"root": (0, 0), user: (uid, gid), "sshd": (65533, 65534), "libvirt-qemu": (64055, 64055)}
    groups = {"root": 0, user: gid, "nogroup": 65534, "libvirt-qemu": 64055, "libvirt": 64056}
    return {
        "passwd": "".join(f"{name}:x:{ids[0]}:{ids[1]}::/run/home:/bin/sh\n" for name, ids in accounts.items()),
        "shadow": "".join(f"{name}:*:::::::\n" for name in accounts),
        "group": "".join(f"{name}:x:{number}:\n" for name, number in groups.items()),
        "gshadow": "".join(f"{name}:*::\n" for name in groups),
    }


def _catalogue(vm_image: str | None) -> dict[str, object]:
    if vm_image is None:
        return {}
    image = {part: f"{vm_image}/{part}" for part in ("disk", "kernel", "initrd")} | {"arguments": "console=ttyS0 quiet"}
    return {"images": {"tiny": image}, "default_image": "tiny", "guests": {"default": "vm", "container": "container"}}


def lab_files(
    substrate: Substrate, passive_switches: bool, vm_image: str | None, door: Sequence[str], uid: int, gid: int
) -> dict[str, str]:
    """By path within the lab's folder. With the folder of an image, the lab's guests are VMs."""
    user = "lab" if uid else "root"
    key, public_key = new_key_pair()
    files = {"key": key, "key.pub": public_key + "\n", **_accounts(user, uid, gid)}
    folder = {host.id: host_folder(index) for index, host in enumerate(substrate.hosts)}
    devices = {host.id: cables.devices_of(substrate, host.id) for host in substrate.hosts}
    passive = {host.id for host in substrate.hosts if passive_switches and host.kind is Kind.SWITCH}
    blocked = loop_closers(substrate, passive)
    network, entries = ["link set dev lo up"], {}
    for index, host in enumerate(substrate.hosts):
        own, gateway, address = folder[host.id], _MANAGEMENT + 2 * index, _MANAGEMENT + 2 * index + 1
        network += [
            f"netns add {own}",
            f"link add name {own} up type veth peer name mgmt0 netns {own}",
            f"address add {gateway}/31 dev {own}",
        ]
        wires = cables.wires(devices[host.id]).values()
        setup = [f"link add name {wire} type ifb" for wire in wires]
        # Without automatic IPv6 addresses, idle cables are silent and their counters show only slices.
        setup += [f"link set dev {device} addrgenmode none" for device in ["mgmt0", *wires, *devices[host.id].values()]]
        setup += [f"link set dev {device} up" for device in ["lo", "mgmt0", *wires, *devices[host.id].values()]]
        setup += [f"address add {address}/31 dev mgmt0", f"route add {_MANAGEMENT}/16 via {gateway}"]
        if host.id in passive:
            setup += [
                "link add name switch0 type bridge mcast_snooping 0",
                "link set dev switch0 addrgenmode none up",
            ]
            setup += [
                f"link set dev {name} master switch0"
                for cable, name in devices[host.id].items()
                if cable not in blocked
            ]
        else:
            files[f"hosts/{own}/host_key"], host_key = new_key_pair()
            files[f"hosts/{own}/sshd_config"] = _SSHD_CONFIG.format(address=address, folder=own)
            entries[host.id] = {"address": str(address), "host_key": host_key, "interfaces": devices[host.id]}
        if vm_image and host.kind is Kind.SERVER and host.available:
            files[f"hosts/{own}/libvirtd.conf"] = _LIBVIRT_CONFIG.format(uuid=uuid4())
            files[f"hosts/{own}/qemu.conf"] = _QEMU_CONFIG
            files["known_hosts"] = files.get("known_hosts", "") + f"{address} {host_key}\n"
        files[f"hosts/{own}/network"] = "\n".join(setup) + "\n"
        files[f"hosts/{own}/wiring"] = cables.wiring(devices[host.id], host.id in passive)
        files[f"hosts/{own}/rates"] = cables.rates(substrate, devices[host.id], host.id in passive)
        files[f"hosts/{own}/hostname"] = hostname(short_name(host.id))
    for cable in substrate.cables:
        a, b = (f"name {devices[end][cable.id]} netns {folder[end]} mtu {_MTU}" for end in cable.ends)
        network.append(f"link add {a} type veth peer {b}")
    proxy = shlex.join([*door, "connect", "%h", "%p"])
    defaults = {"user": user, "key": "key", "sudo": False, "data_dir": "/run/disk", "proxy_command": proxy}
    hosts_file = {"defaults": defaults, **_catalogue(vm_image), "hosts": entries}
    files["hosts.yaml"] = yaml.safe_dump(hosts_file, sort_keys=False, width=1000)
    files["network"] = "\n".join(network) + "\n"
    return files
