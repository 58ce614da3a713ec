"""Real roots for containers, and the archives that they come in."""

import hashlib
import io
import json
import re
import shutil
import struct
import subprocess
import tarfile
import tempfile
from functools import cache
from pathlib import Path

from slicectl.lab import tools
from slicectl.lab.images import tiny
from slicectl.lab.images.debian import DebianImage

OFFERED = ("nginx-light", "frr", "tcpdump", "openvswitch-switch")


def archive(*entries, mode="w"):
    """An entry is a path, then bytes for a file or text for a link's target, then perhaps other fields."""
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode=mode) as tar:
        for path, content, *fields in entries:
            info = tarfile.TarInfo(path)
            info.mode = 0o755
            if isinstance(content, bytes):
                info.size = len(content)
            else:
                info.type, info.linkname = (tarfile.SYMTYPE, content) if content else (tarfile.DIRTYPE, "")
            for name, value in (fields[0] if fields else {}).items():
                setattr(info, name, value)
            tar.addfile(info, io.BytesIO(content) if info.size else None)
    return data.getvalue()


def oci_archive(*layers):
    blobs = []

    def blob(data, kind):
        blobs.append((f"blobs/sha256/{(digest := hashlib.sha256(data).hexdigest())}", data))
        return {"mediaType": f"application/vnd.oci.image.{kind}", "digest": f"sha256:{digest}", "size": len(data)}

    described = [blob(layer, "layer.v1.tar") for layer in layers]
    config = {
        "os": "linux",
        "architecture": "amd64",
        "rootfs": {"type": "layers", "diff_ids": [each["digest"] for each in described]},
    }
    manifest = {"schemaVersion": 2, "config": blob(json.dumps(config).encode(), "config.v1+json"), "layers": described}
    index = {"schemaVersion": 2, "manifests": [blob(json.dumps(manifest).encode(), "manifest.v1+json")]}
    return archive(
        *blobs, ("index.json", json.dumps(index).encode()), ("oci-layout", b'{"imageLayoutVersion":"1.0.0"}')
    )


@cache
def _busybox():
    """From the lab's image for VMs."""
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "busybox")
        dump = [tools.path_of("debugfs"), "-R", f"dump /bin/busybox {program}", tiny.image_folder() / "disk"]
        subprocess.run(dump, check=True, capture_output=True)
        program.chmod(0o755)
        return program.read_bytes(), subprocess.check_output([program, "--list"], text=True).split()


def busybox_root(*more):
    program, applets = _busybox()
    links = ((f"bin/{name}", "busybox") for name in applets if name != "busybox")
    accounts = ("etc/passwd", b"root:x:0:0:root:/root:/bin/sh\n"), ("etc/group", b"root:x:0:\n")
    return archive(("bin/busybox", program), *links, ("usr/bin/env", "/bin/busybox"), *accounts, *more)


def root_with_gnu_tar():
    """Debian's BusyBox prefers its own tar, which cannot leave files out."""
    programs = {"bin/sh": "/bin/dash", "usr/bin/tar": "/usr/bin/tar"}
    libraries = re.findall(r"/(\S+) \(0x", subprocess.check_output(["ldd", *programs.values()], text=True))
    programs |= {each: f"/{each}" for each in libraries}
    return busybox_root(*((name, Path(path).read_bytes()) for name, path in programs.items()))


def debian(release=12):
    """A folder with `root.tar`, and the `mirror` that its apt asks for. It is built once, and kept."""
    image = DebianImage(release, 0, (), OFFERED)
    if not (kept := tools.tools_folder().parent / f"for-tests-{image.folder.name}").exists():
        with tempfile.TemporaryDirectory(dir=kept.parent) as scratch:
            image.install(root := Path(scratch, "root"))
            (made := Path(scratch, "made")).mkdir()
            shutil.move(root / "var/local/packages", made / "mirror")
            (root / "etc/apt/sources.list").write_text("deb [trusted=yes] http://mirror.example/ ./\n")
            subprocess.run(
                ["tar", "-c", "--numeric-owner", "--xattrs", "-f", made / "root.tar", "-C", root, "."], check=True
            )
            made.rename(kept)
    return kept


def bootable_disk(folder):
    """The lab's tiny image with a boot loader, as a cloud image has. That is in a partition after its file system."""
    source = tiny.image_folder()
    disk, sectors = bytearray((source / "disk").read_bytes()), 64 * 1024
    with tools.unpacked(["syslinux", "syslinux-common", "mtools"]) as packages:
        script = f"""PATH={packages}/usr/bin:$PATH
            echo 'default kernel initrd=initrd console=ttyS0 quiet mitigations=off' >syslinux.cfg
            mformat -i boot -C -T {sectors} -h 64 -s 32 -H {len(disk) // 512}
            mcopy -i boot {source}/kernel {source}/initrd syslinux.cfg :: && syslinux --install boot"""
        subprocess.run(["sh", "-ec", script], cwd=folder, check=True)
        code = (packages / "usr/lib/syslinux/mbr/mbr.bin").read_bytes()
    disk[:512] = struct.pack("<446sB3xB3xII48xH", code, 0x80, 0x0E, len(disk) // 512, sectors, 0xAA55)
    (folder / "raw").write_bytes(disk + (folder / "boot").read_bytes())
    script = (
        f"mount -t overlay -o lowerdir={tools.tools_folder()}/usr:/usr overlay /usr; qemu-img convert -O qcow2 raw disk"
    )
    subprocess.run(["unshare", "--mount", "sh", "-ec", script], cwd=folder, check=True)
    return folder / "disk"
