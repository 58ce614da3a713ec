"""Which programs and images a lab needs."""

from pathlib import Path

from slicectl.lab import tools
from slicectl.lab.design import Design
from slicectl.lab.images import tiny
from slicectl.lab.images.debian import CARRIED_IMAGE, DebianImage, cloud_image
from slicectl.lab.machines import first_boot
from slicectl.lab.machines.playbook import host_packages
from slicectl.model.access import Image

_MACHINE_MIB = 32 * 1024  # which take room only as they are written
_VM_ARGUMENTS = "root=/dev/vda console=ttyS0 quiet systemd.show_status=yes mitigations=off"  # they are emulated


def programs(design: Design) -> dict[str, str]:
    needed = tools.NEEDED | (tools.FOR_VMS if design.vms else {}) | (tools.FOR_EGRESS if design.has_way_out else {})
    return needed | (tools.FOR_DEBIAN if design.machines or design.cloud_init else {})


def _vm_folder(design: Design) -> Path:
    return cloud_image(design.debian).folder if design.cloud_init else tiny.image_folder()


def vm_image(design: Design) -> tuple[str, Image]:
    """Its name, and its paths as hosts see them."""
    folder = CARRIED_IMAGE if design.machines else tools.seen_in_lab(_vm_folder(design))
    image = Image(None, f"{folder}/disk", f"{folder}/kernel", f"{folder}/initrd", _VM_ARGUMENTS)
    return "debian" if design.cloud_init else "tiny", image


def machine_image(design: Design) -> DebianImage:
    """The playbook installs the small packages. libvirt's would take each machine many minutes.

    bubblewrap is for the first release's playbook, so that an upgrade can be rehearsed.
    """
    small, large = host_packages()
    installed = ("apparmor", "python3-apt", *(large if design.vms else ()))
    carried = _vm_folder(design) if design.vms else None
    return DebianImage(
        design.debian, _MACHINE_MIB, installed, (*small, "iperf3", "bubblewrap"), first_boot.INSTALL, carried
    )


def is_built(design: Design) -> bool:
    has_vm_image = not design.vms or _vm_folder(design).exists()
    return has_vm_image and (not design.machines or machine_image(design).folder.exists())


def fetch(design: Design) -> list[str]:
    """Returns what was missing."""
    fetched = tools.fetch(programs(design) | tools.USEFUL | tools.FOR_EGRESS)
    if design.vms and (cloud_image(design.debian).build() if design.cloud_init else tiny.build()):
        fetched.append("an image for VMs")
    if design.machines and machine_image(design).build():
        fetched.append("an image for machines")
    return fetched
