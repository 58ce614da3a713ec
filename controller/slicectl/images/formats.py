"""Tells a qcow2 disk, an OCI or Docker archive and a root file system apart, and writes what hosts are sent."""

import json
import lzma
import shutil
import struct
import tarfile
import tempfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from slicectl.images.root_tree import RootTree, Unusable

_QCOW2, _ZSTD = b"QFI\xfb", b"\x28\xb5\x2f\xfd"
_EXTERNAL_DATA = 4  # among a qcow2's incompatible features
_MOST_JSON_BYTES = 2**22
_WANTED = {"sudo": "usr/bin/sudo", "an SSH server": "usr/sbin/sshd"}


@dataclass(frozen=True)
class Converted:
    is_disk: bool
    lacks: tuple[str, ...] = ()  # of what requests take for granted


def convert(source: IO[bytes], target: IO[bytes], scratch: Path, most_bytes: int) -> Converted:
    head = source.read(104)
    source.seek(0)
    try:
        if head.startswith(_QCOW2):
            _require_whole(head)
            shutil.copyfileobj(source, target)
            return Converted(is_disk=True)
        with tempfile.TemporaryFile(dir=scratch) as spool:
            tree = RootTree(spool, most_bytes)
            _lay_all(source, tree)
            if not tree.has("bin/sh"):
                raise Unusable("it has no /bin/sh, which a guest needs")
            tree.write(target)
            return Converted(False, tuple(name for name, path in _WANTED.items() if not tree.has(path)))
    except (tarfile.TarError, EOFError, zlib.error, lzma.LZMAError, struct.error) as error:
        cause = "zstd is not read: unpack it first" if head.startswith(_ZSTD) else error
        raise Unusable(f"it is not a whole qcow2 disk, OCI archive or tar archive of a root ({cause})") from None


def _require_whole(head: bytes) -> None:
    """QEMU would open whichever file of the host it names."""
    version, backing_file = struct.unpack_from(">IQ", head, 4)
    if backing_file or (version > 2 and struct.unpack_from(">Q", head, 72)[0] & _EXTERNAL_DATA):
        raise Unusable("it rests on another file. `qemu-img convert -O qcow2` makes it whole")


def _lay_all(source: IO[bytes], tree: RootTree) -> None:
    with tarfile.open(fileobj=source) as archive:
        first = archive.next()
        may_be_layered = first and first.name.removeprefix("./").partition("/")[0] not in ("bin", "boot", "etc", "usr")
        members = {each.name.removeprefix("./"): each for each in archive} if may_be_layered else {}
        if is_layered := bool({"oci-layout", "manifest.json"} & members.keys()):
            for layer in _layers(archive, members):
                tree.lay(layer, has_whiteouts=True)
    if not is_layered:
        source.seek(0)
        tree.lay(source)


def _layers(archive: tarfile.TarFile, members: dict[str, tarfile.TarInfo]) -> Iterator[IO[bytes]]:
    def opened(name: str) -> IO[bytes]:
        if (file := archive.extractfile(members[name]) if name in members else None) is None:
            raise Unusable(f"it lacks its part {name[:200]}")
        return file

    def read(name: str) -> Any:
        return json.loads(opened(name).read(_MOST_JSON_BYTES))

    def blob(descriptor: Any) -> str:
        return f"blobs/{descriptor['digest'].replace(':', '/')}"

    try:
        if "manifest.json" in members:
            names = [str(name) for name in read("manifest.json")[0]["Layers"]]
        else:
            manifest = read("index.json")
            for _ in range(3):  # an index may list others
                if "manifests" in manifest:
                    suiting = (each for each in manifest["manifests"] if _suits(each.get("platform")))
                    manifest = read(blob(next(suiting, manifest["manifests"][0])))
            names = list(map(blob, manifest["layers"]))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise Unusable("its manifest is not that of an OCI or Docker image") from None
    return map(opened, names)


def _suits(platform: Any) -> bool:
    return not platform or (platform.get("os"), platform.get("architecture")) == ("linux", "amd64")
