"""Stock Debian, as a disk with its kernel beside it."""

import shlex
import shutil
import tempfile
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from slicectl.lab import tools
from slicectl.lab.design import DEBIAN_RELEASES

# Beside the packages of priority "important": what Debian's installer gives a server with SSH.
_SERVER = ("systemd-sysv", "udev", "dbus", "libpam-systemd", "ifupdown", "openssh-server", "sudo", "python3")
_KERNEL = "linux-image-cloud-amd64"
_KEYRING = "usr/share/keyrings/debian-archive-keyring.gpg"
_ARCHIVE = "/var/local/packages"
CARRIED_IMAGE = "/var/lib/libvirt/images/lab"  # AppArmor keeps libvirt from images under /usr

# A lab has no way out, so apt's only source is a folder on the disk.
_OFFER = """
    mkdir -p {archive}/partial
    apt-get install -qq --download-only --no-install-recommends -o Dir::Cache::Archives={archive} {packages}
    cd {archive} && rm -r partial lock && apt-ftparchive packages . >Packages
    rm -f /etc/apt/sources.list.d/* && echo 'deb [trusted=yes] file:{archive} ./' >/etc/apt/sources.list"""
# Each copy makes its own identity.
_FORGET = """
    rm -f /etc/ssh/ssh_host_* /etc/hostname /var/lib/dbus/machine-id
    : >/etc/resolv.conf && : >/etc/machine-id && echo '/dev/vda / ext4 defaults 0 0' >/etc/fstab"""


@dataclass(frozen=True)
class DebianImage:
    release: int
    mib: int
    installed: tuple[str, ...]
    offered: tuple[str, ...] = ()  # for apt to install later
    script: str = ""  # run in it, last
    carried: Path | None = None  # another image's folder, which it holds at CARRIED_IMAGE

    @property
    def folder(self) -> Path:
        """Named after its recipe, so that an image is never changed under what uses it."""
        digest = sha256(repr((self, _SERVER, _OFFER, _FORGET)).encode()).hexdigest()[:12]
        return tools.images_folder() / f"debian-{self.release}-{digest}"

    def build(self) -> bool:
        """Whether it had to be built."""
        with tools.building(self.folder) as made:
            if made is None:
                return False
            with tempfile.TemporaryDirectory(dir=made.parent) as scratch:
                self.install(root := Path(scratch, "root"), _KERNEL)
                if self.carried:
                    tools.run(["cp", "-r", "--sparse=always", self.carried, f"{root}{CARRIED_IMAGE}"])
                shutil.copy(next(root.glob("boot/vmlinuz-*")), made / "kernel")
                shutil.copy(next(root.glob("boot/initrd.img-*")), made / "initrd")
                tools.run([tools.path_of("mke2fs"), "-q", "-t", "ext4", "-d", root, made / "disk", f"{self.mib}M"])
        return True

    def install(self, root: Path, *more: str) -> None:
        """Its files, in a folder."""
        offer = _OFFER.format(archive=_ARCHIVE, packages=shlex.join(self.offered))
        keyrings = (path for path in (tools.tools_folder() / _KEYRING, Path("/", _KEYRING)) if path.exists())
        tools.run(
            [
                *("unshare", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"),  # so that nothing is left
                *(tools.path_of("mmdebstrap"), "--mode=root", "--variant=important"),
                *(f"--keyring={path}" for path in keyrings),
                f"--include={','.join([*_SERVER, *self.installed, *more])}",
                *(f'--customize-hook=chroot "$1" sh -ec {shlex.quote(each)}' for each in (offer, _FORGET, self.script)),
                DEBIAN_RELEASES[self.release],
                root,
            ]
        )


def cloud_image(release: int) -> DebianImage:
    """With any other source, cloud-init would look for a metadata service."""
    script = "echo 'datasource_list: [NoCloud, None]' >/etc/cloud/cloud.cfg.d/90_dpkg.cfg"
    return DebianImage(release, 1200, ("cloud-init",), script=script)
