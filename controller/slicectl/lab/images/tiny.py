"""A tiny VM image for labs, from Debian's kernel, BusyBox, Dropbear and jq. It boots in seconds under emulation."""

import shutil
import subprocess
from hashlib import sha256
from importlib.resources import files
from pathlib import Path

from slicectl.lab import tools

_PACKAGES = ["linux-image-cloud-amd64", "busybox-static", "dropbear-bin", "jq"]
# In the order in which they can be loaded. Another kernel may have some built in.
_MODULES = """virtio_ring virtio virtio_pci_modern_dev virtio_pci_legacy_dev virtio_pci virtio_blk failover net_failover
    virtio_net rng-core virtio-rng cdrom isofs evdev button loop"""
_DISK_SIZE = "64M"

_EARLY_INIT = """\
#!/busybox sh
for module in /modules/*; do /busybox insmod "$module"; done
/busybox mount -t devtmpfs dev /dev
until /busybox mount -t ext4 /dev/vda /root; do /busybox sleep 0.2; done
exec /busybox switch_root /root /bin/init
"""
_FILES = {
    "etc/inittab": "::sysinit:/bin/sh /etc/boot\n::shutdown:/bin/umount -a -r\n",
    "etc/passwd": "root:x:0:0:root:/root:/bin/sh\n",
    "etc/group": "root:x:0:\n",
    "etc/hosts": "127.0.0.1 localhost\n",
    "etc/acpi/PWRF/00000080": "#!/bin/sh\npoweroff\n",
}


def _boot_script() -> str:
    return files("slicectl.lab.images").joinpath("tiny_boot.sh").read_text()


def image_folder() -> Path:
    """Named after its recipe, so that an image is never changed under the VMs that use it."""
    recipe = repr((_PACKAGES, _MODULES, _EARLY_INIT, _FILES, _boot_script()))
    return tools.images_folder() / sha256(recipe.encode()).hexdigest()[:12]


def build() -> bool:
    """Whether it had to be built."""
    with tools.building(image_folder()) as made:
        if made is None:
            return False
        with tools.unpacked(_PACKAGES, whole=True) as packages:
            busybox = next(packages.glob("**/bin/busybox"))
            shutil.copy(next(packages.glob("boot/vmlinuz-*")), made / "kernel")
            _make_initrd(packages, busybox, made / "initrd")
            _make_disk(packages, busybox, made / "disk")
    return True


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


def _make_initrd(packages: Path, busybox: Path, target: Path) -> None:
    root = packages.with_name("initrd")
    for folder in ("modules", "dev", "root"):
        (root / folder).mkdir(parents=True)
    shutil.copy(busybox, root)
    _write(root / "init", _EARLY_INIT)
    modules = {path.name.partition(".")[0]: path for path in packages.glob("**/modules/**/*.ko*")}
    for number, name in enumerate(name for name in _MODULES.split() if name in modules):
        shutil.copy(modules[name], root / f"modules/{number:02}-{modules[name].name}")
    tools.run(["sh", "-c", 'cd "$1" && find . | ./busybox cpio -o -H newc >"$2"', "sh", root, target])


def _make_disk(packages: Path, busybox: Path, target: Path) -> None:
    root = packages.with_name("disk")
    for folder in ("bin", "dev", "proc", "sys", "run", "tmp", "root", "seed", "var/log", "etc/dropbear", "lib64"):
        (root / folder).mkdir(parents=True)
    for program in (busybox, packages / "usr/sbin/dropbear", packages / "usr/bin/jq"):
        shutil.copy(program, root / "bin")
    for applet in set(subprocess.check_output([busybox, "--list"], text=True).split()) - {"busybox"}:
        (root / "bin" / applet).symlink_to("busybox")
    for libraries in packages.glob("**/lib/x86_64-linux-gnu"):
        without_folders = shutil.ignore_patterns("gconv", "audit", "perl*", "security")
        shutil.copytree(libraries, root / "lib", symlinks=True, ignore=without_folders, dirs_exist_ok=True)
    (root / "lib64/ld-linux-x86-64.so.2").symlink_to("../lib/ld-linux-x86-64.so.2")
    for name, text in {**_FILES, "etc/boot": _boot_script()}.items():
        _write(root / name, text)
    tools.run([tools.path_of("mke2fs"), "-q", "-t", "ext4", "-d", root, target, _DISK_SIZE])
