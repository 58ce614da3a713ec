"""Files to and from a guest, as tar archives through a command. A guest's archive may hold anything."""

import os
import posixpath
import shutil
import tarfile
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from slicectl.calls.slices import Exec
from slicectl.client.service import Service
from slicectl.inputs.accounts import as_caller
from slicectl.inputs.progress import watched
from slicectl.model.errors import BadInput, Failure
from slicectl.model.streams import Streams

# Arguments: the target, and the name of the archive's one entry.
_RECEIVE = """
    case $1 in */) mkdir -p -- "$1" || exit ;; esac
    [ ! -d "$1" ] || exec tar -x -o -f - -C "$1"
    stage=$(mktemp -d "$(dirname -- "$1")/.cp.XXXXXX") || exit
    tar -x -o -f - -C "$stage" && mv -f -- "$stage/$2" "$1"
    status=$?
    rm -rf "$stage"
    exit $status"""
# Arguments: a folder, and an entry of it. If that is a link it is followed. GNU tar gives 1 for a file that grows.
_SEND = """
    cd -- "$1" || exit
    if [ -d "./$2" ]; then tar -c -f - "./$2/."; else tar -c -h -f - "./$2"; fi ||
        { [ $? = 1 ] && tar --version 2>/dev/null | grep -q GNU; }"""


@dataclass(frozen=True)
class GuestPath:
    slice: str
    node: str
    path: str

    def __str__(self) -> str:
        return f"{self.slice}:{self.node}:{self.path}"


@dataclass
class Copied:
    files: int = 0
    bytes: int = 0

    def count(self, info: tarfile.TarInfo) -> tarfile.TarInfo:
        self.files += not info.isdir()
        self.bytes += info.size
        return info


def _run(
    service: Service, guest: GuestPath, words: list[str], read: Callable[[], bytes], out: Callable[[bytes], object]
) -> None:
    said = bytearray()
    streams = Streams(read, out, lambda chunk: said.extend(chunk[: 400 - len(said)]))
    if service.call(Exec(name=guest.slice, node=guest.node, command=["sh", "-c", *words], streams=streams)):
        raise Failure(f"{guest}: {' '.join(said.decode(errors='replace').split()).removeprefix('cp: ')}")


def copy_in(service: Service, source: Path, target: GuestPath, tell: Callable[[str], None]) -> Copied:
    """It is packed first, so that a file which cannot be read leaves nothing half copied."""
    copied, name = Copied(), Path(os.path.abspath(source)).name or "root"  # noqa: PTH100
    with tempfile.TemporaryFile() as packed:
        try:
            with as_caller(source), tarfile.open(fileobj=packed, mode="w", format=tarfile.GNU_FORMAT) as archive:
                archive.add(source.resolve(), name, filter=lambda info: None if info.isdev() else copied.count(info))
        except OSError as error:
            raise BadInput(f"{error.filename or source}: cannot be copied: {error.strerror}.") from None
        size = packed.tell()
        packed.seek(0)
        reader = watched(packed, size, "Copying", tell)
        _run(service, target, [_RECEIVE, "cp", target.path or ".", name], lambda: reader.read(2**16), len)
    return copied


def copy_out(service: Service, source: GuestPath, target: Path, tell: Callable[[str], None]) -> Copied:
    folder, name = posixpath.split(posixpath.normpath(source.path or "."))
    with tempfile.TemporaryFile() as packed:

        def keep(chunk: bytes) -> None:
            packed.write(chunk)
            tell(f"Copying: {packed.tell() / 2**20:,.0f} MiB")

        try:
            _run(service, source, [_SEND, "cp", folder or ".", name], bytes, keep)
            packed.seek(0)
            with as_caller(target, os.W_OK), tarfile.open(fileobj=packed, mode="r:") as archive:
                return _unpack(archive, name, target / name if target.is_dir() and name != ".." else target)
        except OSError as error:
            raise BadInput(f"{error.filename or target}: cannot be written: {error.strerror}.") from None
        except (tarfile.TarError, KeyError, ValueError) as error:
            raise Failure(f"{source}: the guest sent a broken archive ({error}).") from None


def _unpack(archive: tarfile.TarFile, name: str, target: Path) -> Copied:
    """Nothing is written outside the target, and no owner, device or setuid bit is kept."""
    copied, top = Copied(), target.resolve()
    for info in archive:
        inner = Path(posixpath.normpath(info.name)).relative_to(name)
        path = top / inner
        if ".." in inner.parts or (inner.parts and not path.parent.resolve().is_relative_to(top)):
            raise ValueError(f'"{info.name}" leads out of {target}')
        if info.isdir():
            path.mkdir(exist_ok=True)
        elif not info.isdev():
            _write(archive, info, path)
        copied.count(info)
    return copied


def _write(archive: tarfile.TarFile, info: tarfile.TarInfo, path: Path) -> None:
    """Whole or not at all, and in place of a link, never through it."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".cp.") as stage:
        draft = Path(stage, "draft")
        if info.issym():
            draft.symlink_to(info.linkname)
        elif content := archive.extractfile(info):
            with draft.open("wb") as file:
                shutil.copyfileobj(content, file)
            draft.chmod(info.mode & 0o755 | 0o600)
        draft.replace(path)
