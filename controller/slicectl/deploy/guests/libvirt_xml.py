"""A VM as libvirt's domain XML."""

from collections.abc import Mapping

from lxml import etree
from lxml.builder import E

from slicectl.deploy.guests.guest import Guest
from slicectl.model.units import CPU, MEMORY

_MOST_PLAIN_CORES = 255  # as in host/vms.sh. More take x2APIC, which takes an IOMMU, which takes the q35 board


def domain_xml(guest: Guest, name: str, folder: str, taps: Mapping[str, str]) -> str:
    """`taps` gives the device for each MAC address. A host without KVM changes the type and the CPU."""
    image, cores = guest.image, -(-guest.size[CPU] // 1000)
    is_large = cores > _MOST_PLAIN_CORES
    direct = {"kernel": image.kernel, "initrd": image.initrd, "cmdline": image.kernel and image.arguments}
    interfaces = (
        E.interface(E.mac(address=mac), E.target(dev=tap), E.model(type="virtio"), type="ethernet")
        for mac, tap in taps.items()
    )
    domain = E.domain(
        E.name(name),
        E.memory(str(guest.size[MEMORY]), unit="MiB"),
        E.vcpu(str(cores)),
        E.os(
            E.type("hvm", **({"machine": "q35"} if is_large else {})),
            *(E(tag, text) for tag, text in direct.items() if text),
        ),
        E.features(E.acpi(), E.apic(), *([E.ioapic(driver="qemu")] if is_large else [])),
        E.cpu(mode="host-model"),
        E.devices(
            _disk(f"{folder}/disk.qcow2", "qcow2", "vda"),
            _disk(f"{folder}/seed.iso", "raw", "vdb", E.readonly()),
            *interfaces,
            E.serial(E.source(path=f"{folder}/console.log"), type="file"),
            E.rng(E.backend("/dev/urandom", model="random"), model="virtio"),
            E.controller(type="usb", model="none"),
            E.memballoon(model="none"),
            *([E.iommu(E.driver(intremap="on", eim="on"), model="intel")] if is_large else []),
        ),
        type="kvm",
    )
    return etree.tostring(domain, encoding="unicode", pretty_print=True)


def _disk(path: str, format_: str, device: str, *options: etree._Element) -> etree._Element:
    driver, target = E.driver(name="qemu", type=format_), E.target(dev=device, bus="virtio")
    return E.disk(driver, E.source(file=path), target, *options, type="file", device="disk")
