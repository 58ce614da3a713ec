"""What a lab is made of, apart from its advertisement."""

from dataclasses import dataclass
from pathlib import Path

DEBIAN_RELEASES = {12: "bookworm", 13: "trixie"}


@dataclass(frozen=True)
class Design:
    passive_switches: bool = False
    vms: bool = False  # whether servers run their guests as VMs
    cloud_init: bool = False  # whether those boot Debian, and not the tiny image
    machines: bool = False  # whether hosts are emulated machines, and not namespaces
    debian: int = 12  # the release of both
    outside: Path | None = None  # the folder that its own outside serves
    online: bool = False  # whether it reaches the machine's own network instead

    @property
    def has_way_out(self) -> bool:
        return self.online or self.outside is not None
