"""What a lab is made of, apart from its advertisement."""

from dataclasses import dataclass

DEBIAN_RELEASES = {12: "bookworm", 13: "trixie"}


@dataclass(frozen=True)
class Design:
    passive_switches: bool = False
    vms: bool = False  # whether servers run their guests as VMs
    cloud_init: bool = False  # whether those boot Debian, and not the tiny image
    machines: bool = False  # whether hosts are emulated machines, and not namespaces
    debian: int = 12  # the release of both
