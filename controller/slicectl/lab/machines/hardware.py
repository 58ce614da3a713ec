"""A machine in QEMU. It runs in its host's namespace, with a card bridged to each of that host's cables."""

import os
import shlex
from collections.abc import Sequence
from pathlib import Path

from slicectl.model.substrate import Host
from slicectl.model.units import CPU, MEMORY

_FIRST_SLOT = 3  # Debian names a card after its slot. This one is for management
MOST_CABLES = 24  # so that slots are left for the disks
_ARGUMENTS = "root=/dev/vda console=ttyS0 quiet systemd.show_status=yes"
_FOR_EMULATION = "mitigations=off"  # an emulated processor does not speculate, so they guard nothing there
_MOST_CORES = 4
_LEAST_MIB, _MOST_MIB = 1024, 2048
_KERNELS_MIB = 64  # on so small a machine, it keeps back more than `inventory probe` allows for


def has_kvm() -> bool:
    """Some machines have a /dev/kvm that boots only kernels made for it. Their processors show no virtualisation."""
    flags = Path("/proc/cpuinfo").read_text().split()
    return os.access("/dev/kvm", os.R_OK | os.W_OK) and ("vmx" in flags or "svm" in flags)


def card(number: int) -> str:
    """The machine's name for its management card, which is 0, or for that of a cable."""
    return f"ens{_FIRST_SLOT + number}"


def bridging(devices: Sequence[str], mtu: int) -> list[str]:
    """For `ip`. The bridges learn nothing, and so pass everything on."""
    lines = []
    for number, device in enumerate(devices):
        lines += [
            f"tuntap add dev tap{number} mode tap",
            f"link add name socket{number} type bridge ageing_time 0 mcast_snooping 0",
            f"link set dev tap{number} addrgenmode none",
            f"link set dev socket{number} addrgenmode none",
            f"link set dev tap{number} mtu {mtu} master socket{number} up",
            f"link set dev {device} master socket{number}",
            f"link set dev socket{number} up",
        ]
    return lines


def power_on(host: Host, index: int, cards: int, image: str, kvm: bool) -> str:
    """A script for the host's folder."""
    # Emulated cores are slow to keep in step, and the newest model is slow to boot.
    cores = min(max(host.capacity.get(CPU, 0) // 1000, 1), _MOST_CORES) if kvm else 1
    mib = min(max(host.capacity.get(MEMORY, 0), _LEAST_MIB), _MOST_MIB) + _KERNELS_MIB
    qemu = [
        *("qemu-system-x86_64", "-nodefaults", "-display", "none", "-sandbox", "on"),
        *(("-accel", "kvm", "-cpu", "host") if kvm else ("-accel", "tcg", "-cpu", "Nehalem")),
        *("-smp", str(cores), "-m", str(mib), "-serial", "file:console.log"),
        *("-kernel", f"{image}/kernel", "-initrd", f"{image}/initrd"),
        *("-append", _ARGUMENTS if kvm else f"{_ARGUMENTS} {_FOR_EMULATION}"),
    ]
    for number in range(cards):
        mac = f"52:54:00:{index >> 8:02x}:{index & 255:02x}:{number:02x}"
        qemu += ["-netdev", f"tap,id=card{number},ifname=tap{number},script=no,downscript=no"]
        qemu += ["-device", f"virtio-net-pci,netdev=card{number},mac={mac},addr={_FIRST_SLOT + number:x},romfile="]
    qemu += ["-drive", "if=none,id=disk,file=disk.qcow2,format=qcow2,cache=unsafe"]  # it does not outlive the lab
    qemu += ["-drive", "if=none,id=settings,file=settings.tar,format=raw,readonly=on"]
    qemu += ["-device", "virtio-blk-pci,drive=disk,addr=1d", "-device", "virtio-blk-pci,drive=settings,addr=1e"]
    qemu += ["-device", "virtio-rng-pci,addr=1f"]
    return (
        f"qemu-img create -q -f qcow2 -F raw -b {image}/disk disk.qcow2\n"
        "tar --create --file=settings.tar --directory=settings .\n"
        f"exec {shlex.join(qemu)}\n"
    )
