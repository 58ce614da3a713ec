"""Compares what a host really has with what the inventory says of it."""

import shlex
from collections.abc import Iterator
from importlib.resources import files

from slicectl.deploy.observed import read_observation
from slicectl.model.access import Access, Managed
from slicectl.model.substrate import Host, Kind, Substrate
from slicectl.model.units import BANDWIDTH, CPU, MEMORY, STORAGE, described, format_amount

# The kernel and the file system keep some for themselves, so a machine of 64 GiB reports less.
_KEPT_BACK = {CPU: 0.0, MEMORY: 0.05, STORAGE: 0.05}


def probing(access: Access, host: Host, has_egress: bool) -> str:
    runs_vms = access.has_vms and host.kind is Kind.SERVER
    paths = [
        path
        for image in (access.images.values() if host.kind is not Kind.SWITCH else ())
        for path in (
            image.root and f"{image.root}/usr",
            *((image.disk, image.kernel, image.initrd) if runs_vms else ()),
        )
        if path
    ]
    settings = {"DATA": access.hosts[host.id].data_dir, "VMS": str(runs_vms).lower(), "IMAGES": " ".join(paths)}
    settings["EGRESS"] = str(has_egress).lower()
    words = " ".join(f"{name}={shlex.quote(value)}" for name, value in settings.items())
    return f"{{\n{words}\n{files('slicectl.deploy').joinpath('probe.sh').read_text()}\n}}\n"


def findings(substrate: Substrate, host: str, managed: Managed, output: str) -> Iterator[str]:
    """Only shortfalls: an operator may well advertise less than there is."""
    capacity, speeds = substrate.host[host].capacity, {}
    for word, _, rest in (line.partition(" ") for line in output.splitlines()):
        if word == "lacks":
            yield f"it lacks {rest}"
        elif word == "speed" and (speed := rest.partition(" "))[2].isdigit():
            speeds[speed[0]] = int(speed[2]) * 1000
        elif word in _KEPT_BACK and rest.isdigit() and int(rest) < capacity.get(word, 0) * (1 - _KEPT_BACK[word]):
            yield f"it has {described(word, int(rest))}, and the inventory says {format_amount(word, capacity[word])}"
    observed = read_observation(output)
    for cable, device in managed.devices.items():
        kbps = substrate.cable[cable].kbps or 0
        faults = [observed.why_unusable(device), observed.why_narrow(device)]
        if speeds.get(device, kbps) < kbps:
            real, said = (format_amount(BANDWIDTH, rate) for rate in (speeds[device], kbps))
            faults.append(f"runs at {real}, and the inventory says {said}")
        yield from (f"interface {device}, of link {substrate.name(cable)}, {fault}" for fault in faults if fault)
