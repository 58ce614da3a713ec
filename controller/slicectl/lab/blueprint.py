"""The files that a lab is built from, and the hosts file that leads to it."""

import os
import shlex
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from ipaddress import IPv4Address
from uuid import uuid4

import yaml

from slicectl.deploy.guests.naming import hostname
from slicectl.deploy.network.passive_switches import loop_closers
from slicectl.deploy.ssh.keys import new_key_pair
from slicectl.lab import cables, outside, tools
from slicectl.lab.design import Design
from slicectl.lab.images import choice
from slicectl.lab.machines import first_boot, hardware
from slicectl.model.errors import BadInput
from slicectl.model.substrate import Host, Kind, Substrate, short_name

_MANAGEMENT = IPv4Address("10.255.0.0")  # exists only inside the lab
_MTU = 1600  # carries guests' 1500-byte packets in VXLAN
_MOST_MACHINES = 32

# Only where things are. StrictModes would ask of the lab's folder what it asks of a home.
_SSHD_CONFIG = """\
ListenAddress {address}
HostKey /run/lab/hosts/{folder}/host_key
PidFile /run/lab/hosts/{folder}/sshd.pid
AuthorizedKeysFile /run/lab/key.pub .ssh/authorized_keys
StrictModes no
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


@dataclass(frozen=True)
class _Place:
    """A host, and what the lab gives it."""

    host: Host
    index: int
    devices: dict[str, str]  # by cable, in the host's namespace

    @property
    def folder(self) -> str:
        return host_folder(self.index)

    @property
    def address(self) -> IPv4Address:
        """Its gateway has the one before."""
        return _MANAGEMENT + 2 * self.index + 1

    @property
    def name(self) -> str:
        return hostname(short_name(self.host.id))


def lab_files(substrate: Substrate, design: Design, door: Sequence[str]) -> dict[str, str]:
    """By path within the lab's folder."""
    places = {
        host.id: _Place(host, index, cables.devices_of(substrate, host.id))
        for index, host in enumerate(substrate.hosts)
    }
    passive = {host.id for host in substrate.hosts if design.passive_switches and host.kind is Kind.SWITCH}
    if design.machines:
        _require_few([place for host, place in places.items() if host not in passive])
    user, (key, public_key) = "lab" if os.geteuid() else "root", new_key_pair()
    files = {"key": key, "key.pub": public_key + "\n", "known_hosts": "", **_accounts(user)}
    blocked, entries = loop_closers(substrate, passive), {}
    for host, place in places.items():
        if host in passive:
            own = {"network": _network(place, _addressing(place) + _switching(place, blocked))}
        else:
            host_keys = new_key_pair()
            own = _machine(place, design, host_keys, public_key) if design.machines else _host(place, design, host_keys)
            cards = {cable: hardware.card(number) for number, cable in enumerate(place.devices, 1)}
            interfaces = cards if design.machines else place.devices
            entries[host] = {"address": str(place.address), "host_key": host_keys[1], "interfaces": interfaces}
            files["known_hosts"] += f"{place.address} {host_keys[1]}\n"
        own["wiring"] = cables.wiring(place.devices, host in passive)
        own["rates"] = cables.rates(substrate, place.devices, host in passive)
        own["hostname"] = place.name
        files |= {f"hosts/{place.folder}/{name}": text for name, text in own.items()}
    account = {"user": "slicectl"} if design.machines else {"user": user, "sudo": False, "data_dir": "/run/disk"}
    defaults = {**account, "key": "key", "proxy_command": shlex.join([*door, "connect", "%h", "%p"])}
    hosts_file = {"defaults": defaults, **_catalogue(design), "hosts": entries}
    files["hosts.yaml"] = yaml.safe_dump(hosts_file, sort_keys=False, width=1000)
    files["network"] = _cabling(substrate, places)
    if design.has_way_out:
        script = outside.own_servers(design.outside) if design.outside else outside.ONLINE
        files |= {"outside": script, "resolv.conf": outside.RESOLVER}
        files["network"] += "".join(
            f"address add {outside.host_address(each.index) - 1}/127 dev {each.folder} nodad\n"
            for each in places.values()
        )
    return files


def _require_few(machines: Sequence[_Place]) -> None:
    advice = "With --passive-switches, a switch is no machine."
    if len(machines) > _MOST_MACHINES:
        raise BadInput(f"A lab holds at most {_MOST_MACHINES} machines, and this has {len(machines):,}. {advice}")
    for place in (each for each in machines if len(each.devices) > hardware.MOST_CABLES):
        most, count = hardware.MOST_CABLES, len(place.devices)
        raise BadInput(f"A lab's machine has at most {most} links, and {place.name} has {count:,}. {advice}")


def _accounts(user: str) -> dict[str, str]:
    uid, gid = os.geteuid(), os.getegid()
    accounts = {"root": (0, 0), user: (uid, gid), "sshd": (65533, 65534), "libvirt-qemu": (64055, 64055)}
    groups = {"root": 0, user: gid, "nogroup": 65534, "libvirt-qemu": 64055, "libvirt": 64056}
    return {
        "passwd": "".join(f"{name}:x:{ids[0]}:{ids[1]}::/run/home:/bin/sh\n" for name, ids in accounts.items()),
        "shadow": "".join(f"{name}:*:::::::\n" for name in accounts),
        "group": "".join(f"{name}:x:{number}:\n" for name, number in groups.items()),
        "gshadow": "".join(f"{name}:*::\n" for name in groups),
    }


def _catalogue(design: Design) -> dict[str, object]:
    if not design.vms:
        return {}
    name, image = choice.vm_image(design)
    paths = {key: value for key, value in asdict(image).items() if value}
    return {"images": {name: paths}, "default_image": name, "guests": {"default": "vm", "container": "container"}}


def _cabling(substrate: Substrate, places: dict[str, _Place]) -> str:
    """For `ip`, in the lab's own namespace."""
    lines = ["link set dev lo up"]
    for place in places.values():
        lines += [
            f"netns add {place.folder}",
            f"link add name {place.folder} up type veth peer name mgmt0 netns {place.folder}",
            f"address add {place.address - 1}/31 dev {place.folder}",
        ]
    for cable in substrate.cables:
        a, b = (f"name {places[end].devices[cable.id]} netns {places[end].folder} mtu {_MTU}" for end in cable.ends)
        lines.append(f"link add {a} type veth peer {b}")
    return "\n".join(lines) + "\n"


def _network(place: _Place, more: Sequence[str]) -> str:
    """For `ip`, in the host's namespace."""
    wires = cables.wires(place.devices).values()
    devices = ["mgmt0", *wires, *place.devices.values()]
    lines = [f"link add name {wire} type ifb" for wire in wires]
    # Without automatic IPv6 addresses, idle cables are silent and their counters show only slices.
    lines += [f"link set dev {device} addrgenmode none" for device in devices]
    lines += [f"link set dev {device} up" for device in ["lo", *devices]]
    return "\n".join([*lines, *more]) + "\n"


def _addressing(place: _Place) -> list[str]:
    return [f"address add {place.address}/31 dev mgmt0", f"route add {_MANAGEMENT}/16 via {place.address - 1}"]


def _way_out(place: _Place) -> list[str]:
    own = outside.host_address(place.index)
    return [
        f"address add {own}/127 dev mgmt0 nodad",
        *(f"route add default via {gateway}" for gateway in (place.address - 1, own - 1)),
    ]


def _switching(place: _Place, blocked: Sequence[str]) -> list[str]:
    return [
        "link add name switch0 type bridge mcast_snooping 0",
        "link set dev switch0 addrgenmode none up",
        *(f"link set dev {name} master switch0" for cable, name in place.devices.items() if cable not in blocked),
    ]


def _host(place: _Place, design: Design, host_keys: tuple[str, str]) -> dict[str, str]:
    files = {
        "network": _network(place, _addressing(place) + (_way_out(place) if design.has_way_out else [])),
        "host_key": host_keys[0],
        "sshd_config": _SSHD_CONFIG.format(address=place.address, folder=place.folder),
    }
    if design.vms and place.host.kind is Kind.SERVER and place.host.available:
        files |= {"libvirtd.conf": _LIBVIRT_CONFIG.format(uuid=uuid4()), "qemu.conf": _QEMU_CONFIG}
    return files


def _machine(place: _Place, design: Design, host_keys: tuple[str, str], admin_key: str) -> dict[str, str]:
    devices, image = ["mgmt0", *place.devices.values()], tools.seen_in_lab(choice.machine_image(design).folder)
    settings = first_boot.settings(place.name, place.address, host_keys, admin_key)
    settings |= {"etc/resolv.conf": outside.RESOLVER} if design.has_way_out else {}
    return {
        "network": _network(place, hardware.bridging(devices, _MTU)),
        "power_on": hardware.power_on(place.host, place.index, len(devices), image, hardware.has_kvm()),
        **{f"settings/{path}": text for path, text in settings.items()},
    }
