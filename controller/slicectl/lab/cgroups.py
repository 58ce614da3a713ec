"""A lab's own part of the machine's cgroups, within which its hosts limit their guests."""

import contextlib
import os
import secrets
from pathlib import Path

_ROOT = Path("/sys/fs/cgroup")
_CONTROLLERS = ("cpu", "memory", "pids")


def places() -> dict[str, Path]:
    """By the hierarchy's name under /sys/fs/cgroup, a folder that does not exist yet. Empty where none can be made."""
    name = f"slicectl-lab-{secrets.token_hex(4)}"
    if (_ROOT / "cgroup.controllers").exists():
        # Our own cgroup has processes, and so cannot hand on its controllers.
        handed_on = set((_ROOT / "cgroup.subtree_control").read_text().split()).issuperset(_CONTROLLERS)
        found = {".": _ROOT / name} if handed_on else {}
    else:
        # Beneath our own, so that the limits which we are under hold for the lab too.
        lines = (line.split(":", 2) for line in Path("/proc/self/cgroup").read_text().splitlines())
        own = {controller: path for _, controllers, path in lines for controller in controllers.split(",")}
        found = {each: _ROOT / each / own.get(each, "/absent").lstrip("/") / name for each in _CONTROLLERS}
        if (_ROOT / "unified/cgroup.procs").exists():  # it limits nothing, and is for the systemd of guests
            found["unified"] = _ROOT / "unified" / own.get("", "/").lstrip("/") / name
    usable = all((path.parent / "cgroup.procs").exists() and os.access(path.parent, os.W_OK) for path in found.values())
    return found if usable else {}


def remove(listing: str) -> None:
    """Removes those in the lab's `cgroups` file, once its processes have ended."""
    for place in (Path(line.partition(" ")[2]) for line in listing.splitlines()):
        if place.is_relative_to(_ROOT) and place.name.startswith("slicectl-lab-"):
            for folder, _, _ in os.walk(place, topdown=False):
                with contextlib.suppress(OSError):
                    Path(folder).rmdir()
