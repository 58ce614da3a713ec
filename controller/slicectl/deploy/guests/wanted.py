"""The facts of one guest, and the steps that make them true.

The experimenter's own text is only in its services, which reach the host as one quoted word and run in the guest.
"""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from hashlib import sha256

from slicectl.deploy import facts
from slicectl.deploy.facts import About, Fact, Phase, Step, Tool, Wanted
from slicectl.deploy.guests.cloud_init import seed_files
from slicectl.deploy.guests.furnishings import furnishings
from slicectl.deploy.guests.guest import DOOR_MAC, Guest
from slicectl.deploy.guests.libvirt_xml import domain_xml
from slicectl.deploy.guests.oci import runtime_config
from slicectl.deploy.network.egress import filter_of
from slicectl.model.units import CPU, MEMORY, STORAGE

_FIRST_UID = 0x7000_0000  # above the ranges that systemd and useradd hand out
_SECONDS = 10  # allowed for each start or stop, beyond the time for any script


def shell_step(function: str, guest: str, *words: object, phase: Phase = Phase.PREPARE, seconds: int = 0) -> Step:
    return Step(phase, Tool.SHELL, shlex.join([function, guest, *map(str, words)]), seconds, guest)


def guest_uid(serial: int) -> int:
    return _FIRST_UID + serial % 2**24


def wanted_guest(guest: Guest, namespace: str, serial: int, data_dir: str, machines: Sequence[str]) -> Wanted:
    """`machines` are the testbed's, which its egress must not reach."""
    name, digest = guest.name, guest.node.image_digest
    image = f"{digest} {'disk' if guest.node.vm else 'root'}"
    wanted: Wanted = {Fact(About.IMAGE, digest): (Step(Phase.PREPARE, Tool.IMAGE, image),)} if digest else {}
    if guest.stopped:
        ask, halt = (
            shell_step("ask_to_shut_down", name),
            shell_step("halt_guest", name, phase=Phase.SWITCH, seconds=_SECONDS),
        )
        return wanted | {Fact(About.GUEST, name, facts.STOPPED): (ask, halt)}
    wanted |= {Fact(About.DOWNLOAD, file): (Step(Phase.PREPARE, Tool.UPLOAD, file),) for file in guest.downloads}
    start = _vm(guest, namespace, data_dir) if guest.node.vm else _container(guest, guest_uid(serial))
    wanted[Fact(About.GUEST, name)] = tuple(start)
    for interface in guest.interfaces:
        port = interface.port
        up = Step(Phase.PREPARE, Tool.IP, f"link set dev {port} up")
        if guest.node.vm:
            wanted[Fact(About.DEVICE, port)] = ()  # it comes with the VM
            wanted[Fact(About.UP, port)] = (up,)
        else:
            wanted[Fact(About.DEVICE, port)] = (shell_step("plug", name, port, interface.name, interface.mac),)
            # The guest's side is set up with the port, and after that is the experimenter's to change.
            entries = [*interface.addresses, *(f"{subnet}@{gateway}" for subnet, gateway in interface.routes)]
            wanted[Fact(About.UP, port)] = (shell_step("open_port", name, interface.name, *entries), up)
    if guest.login_port:
        wanted[Fact(About.LOGIN, name)] = (shell_step("publish", name, guest.login_port),)
    for own, hosts in guest.published.items():
        wanted[Fact(About.LOGIN, name, str(own))] = (shell_step("publish", name, hosts, own),)
    if guest.egress:
        terms = guest.egress.kbps, filter_of(guest.egress), *machines
        version = sha256(repr(terms).encode()).hexdigest()[:12]
        wanted[Fact(About.EGRESS, name, version)] = (shell_step("open_egress", name, version, *terms),)
    if guest.services and not guest.node.vm:
        # Last, when the links of all hosts are up.
        wanted[Fact(About.SERVICES, name)] = (shell_step("begin_services", name, phase=Phase.PRUNE),)
    return wanted


def started_by(steps: Iterable[Step]) -> set[str]:
    """The guests that these steps boot."""
    return {step.guest for step in steps if step.line.startswith(("start_container ", "release_vm "))}


def _container(guest: Guest, uid: int) -> Iterator[Step]:
    name = guest.name
    yield shell_step("require_runtime", name)
    yield shell_step("halt_guest", name)
    if guest.size:
        limits = (each[resource] for resource in (CPU, MEMORY) for each in (guest.guaranteed, guest.size))
        yield shell_step("make_cgroups", name, *limits)
    yield from _shared(guest)
    yield shell_step("furnish", name, "config.json", runtime_config(guest, has_one_user=False))
    yield shell_step("furnish", name, "one-user.json", runtime_config(guest, has_one_user=True))
    base = guest.node.image_digest or guest.image.root or "/"
    yield shell_step("start_container", name, guest.hostname, uid, base, *guest.disks, seconds=_SECONDS)
    yield replace(shell_step("await_container", name), is_waiting=True)


def _shared(guest: Guest) -> Iterator[Step]:
    return (shell_step("share", guest.name, file, text) for file, text in furnishings(guest).items())


def _taps(guest: Guest, namespace: str) -> dict[str, str]:
    macs = [DOOR_MAC, *(interface.mac for interface in guest.interfaces)]
    return {mac: facts.device_name(facts.TAP, namespace, guest.name, mac) for mac in macs}


def making_disk(guest: Guest) -> Step:
    return shell_step("make_disk", guest.name, guest.image.disk or "", guest.size[STORAGE])


def vm_files(guest: Guest, namespace: str, data_dir: str) -> Iterator[Step]:
    name, domain = guest.name, f"{namespace}-{guest.name}"
    xml = domain_xml(guest, domain, f"{data_dir}/{namespace}/{name}.vm", _taps(guest, namespace))
    for file, text in {"domain.xml": xml, **seed_files(guest, domain)}.items():
        yield shell_step("furnish", name, file, text)
    yield from _shared(guest)
    yield making_disk(guest)
    yield shell_step("make_seed", name, *guest.downloads)


def _vm(guest: Guest, namespace: str, data_dir: str) -> Iterator[Step]:
    name, taps = guest.name, _taps(guest, namespace)
    creating = [shell_step("halt_guest", name), *vm_files(guest, namespace, data_dir)]
    for step in [*creating, shell_step("create_vm", name, seconds=_SECONDS)]:
        yield step if step.line.startswith(("furnish", "share")) else replace(step, line=f"unless_arrived {step.line}")
    yield shell_step("limit_vm", name, guest.guaranteed[CPU], guest.size[CPU])
    ports = (f"{taps[each.mac]}={each.port}" for each in guest.interfaces)
    yield shell_step("release_vm", name, taps[DOOR_MAC], *ports)
