"""The programs that a lab needs, and a way to get them without installing anything.

Installing Debian's openssh-server or libvirt would start services and open ports. Their files are unpacked into the
user's cache instead, and only the lab sees them, laid over /usr.
"""

import fcntl
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from slicectl.model.errors import Failure

# The Debian package of each program.
NEEDED = {
    "sshd": "openssh-server",
    "crun": "crun",
    "mke2fs": "e2fsprogs",
    "sudo": "sudo",
    "ip": "iproute2",
    "tc": "iproute2",
    "bridge": "iproute2",
    "nsenter": "util-linux",
    "setpriv": "util-linux",
    "hostname": "hostname",
    "socat": "socat",
    "ssh-keygen": "openssh-client",
}
USEFUL = {"ping": "iputils-ping", "iperf3": "iperf3", "traceroute.db": "traceroute", "tcpdump": "tcpdump"}  # in guests
FOR_EGRESS = {"slirp4netns": "slirp4netns", "nft": "nftables", "dnsmasq": "dnsmasq-base"}
FOR_VMS = {
    "libvirtd": "libvirt-daemon",
    "virsh": "libvirt-clients",
    "qemu-system-x86_64": "qemu-system-x86",
    "qemu-img": "qemu-utils",
    "genisoimage": "genisoimage",
}
FOR_DEBIAN = {
    "mmdebstrap": "mmdebstrap",
    "qemu-system-x86_64": "qemu-system-x86",
    "qemu-img": "qemu-utils",
}


def tools_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "slicectl" / "lab-tools"


def images_folder() -> Path:
    return tools_folder() / "usr/share/slicectl"


def seen_in_lab(path: Path) -> str:
    return f"/{path.relative_to(tools_folder())}"


def path_of(program: str) -> str:
    return find(program) or program


def find(program: str) -> str | None:
    path = os.pathsep.join(f"{root}/{folder}" for root in ("", tools_folder()) for folder in ("usr/sbin", "usr/bin"))
    return shutil.which(program, path=path)


def missing(programs: Mapping[str, str]) -> dict[str, str]:
    return {program: package for program, package in programs.items() if not find(program)}


def fetch(programs: Mapping[str, str]) -> list[str]:
    """Returns the names of the packages that were missing."""
    packages = sorted(set(missing(programs).values()))
    if not packages:
        return []
    with unpacked(packages) as root:
        for folder in ("bin", "sbin", "lib", "usr/bin", "usr/sbin", "usr/lib", "usr/libexec", "usr/share"):
            if (root / folder).is_dir():
                target = tools_folder() / "usr" / Path(folder).name
                target.mkdir(parents=True, exist_ok=True)
                run(["cp", "-a", "--remove-destination", f"{root / folder}/.", target])
    traceroute = tools_folder() / "usr/bin/traceroute"
    if "traceroute" in packages and not traceroute.exists():  # installing would have made this name
        traceroute.symlink_to("traceroute.db")
    run(["chmod", "-R", "a+rX,ug-s", tools_folder()])  # guests run under other ids, and nobody patches these
    return packages


@contextmanager
def building(image: Path) -> Iterator[Path | None]:
    """An empty folder that then becomes the image. It is None if the image is there, or another process has made it."""
    images_folder().mkdir(parents=True, exist_ok=True)
    with (tools_folder().parent / f"{image.name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if image.exists():
            yield None
            return
        with tempfile.TemporaryDirectory(dir=tools_folder().parent) as scratch:
            (made := Path(scratch, "image")).mkdir()
            yield made
            run(["chmod", "-R", "a+rX", made])
            made.rename(image)


@contextmanager
def unpacked(packages: Sequence[str], whole: bool = False) -> Iterator[Path]:
    """A folder with the packages' files and their dependencies: all of them if `whole`, else those not installed."""
    if not shutil.which("apt-get"):
        raise Failure(
            f"There is no apt here. Install what Debian calls {', '.join(packages)} with your own package manager."
        )
    tools_folder().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=tools_folder().parent) as scratch:
        work = Path(scratch)
        for folder in ("lists/partial", "cache/archives/partial", "root/usr"):
            (work / folder).mkdir(parents=True)
        settings = {"Dir::State::Lists": work / "lists", "Dir::Cache": work / "cache", "Debug::NoLocking": "true"}
        if whole:
            settings["Dir::State::status"] = os.devnull
        apt = ["apt-get", "-qq", *(f"-o{name}={value}" for name, value in settings.items())]
        run([*apt, "update"])
        run([*apt, "install", "--download-only", "--reinstall", "--no-install-recommends", "--yes", *packages])
        for archive in sorted(work.glob("cache/archives/*.deb")):
            run(["dpkg-deb", "--extract", archive, work / "root"])
        yield work / "root"


def run(command: Sequence[str | Path]) -> None:
    result = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if result.returncode:
        raise Failure(f"Could not fetch what the lab needs: {' '.join(result.stderr.split())[-600:]}")
