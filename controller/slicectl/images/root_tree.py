"""Tar archives, one over another, as a single archive that is safe to unpack as root.

Nothing is unpacked here, so no owner is lost. What is written has no device, and no path through a link or out of it.
"""

import gzip
import os
import tarfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

_MOST_ENTRIES = 1_000_000
_MOST_LINKS = 40
_MOST_DEPTH = 200
_LAST_ID, _NOBODY = 65535, 65534
_WHITEOUT, _OPAQUE = ".wh.", ".wh..wh..opq"
_CAPABILITY = "SCHILY.xattr.security.capability"


class Unusable(Exception):
    """Why a file is no image."""


@dataclass(eq=False)
class _Entry:
    info: tarfile.TarInfo
    layer: int
    offset: int = 0  # of a plain file's bytes, in the spool
    children: dict[str, "_Entry"] = field(default_factory=dict)


def _folder(layer: int) -> _Entry:
    info = tarfile.TarInfo()
    info.type, info.mode = tarfile.DIRTYPE, 0o755
    return _Entry(info, layer)


def _parts(path: str) -> list[str]:
    return [part for part in path.split("/") if part not in ("", ".")]


class RootTree:
    def __init__(self, spool: IO[bytes], most_bytes: int) -> None:
        self._spool, self._most_bytes = spool, most_bytes
        self._root, self._layer, self._entries = _folder(0), 0, 0

    def lay(self, archive: IO[bytes], has_whiteouts: bool = False) -> None:
        self._layer += 1
        with tarfile.open(fileobj=archive, mode="r|*") as layer:
            for info in layer:
                self._entries += 1
                if self._entries > _MOST_ENTRIES:
                    raise Unusable(f"it has over {_MOST_ENTRIES:,} files")
                *above, name = _parts(info.name) or [""]
                if ".." in (*above, name):
                    raise Unusable(f'its path "{info.name[:200]}" leads out of it')
                if has_whiteouts and name.startswith(_WHITEOUT):
                    self._white_out(self._folder_at(above), name)
                elif name and not (info.ischr() or info.isblk()):
                    self._add(self._folder_at(above), name, info, layer)

    def has(self, path: str) -> bool:
        *above, name = _parts(path)
        return name in self._folder_at(above, is_made=False).children

    def _white_out(self, folder: _Entry, name: str) -> None:
        for hidden in list(folder.children) if name == _OPAQUE else [name.removeprefix(_WHITEOUT)]:
            if hidden in folder.children and folder.children[hidden].layer < self._layer:
                del folder.children[hidden]

    def _folder_at(self, parts: list[str], is_made: bool = True) -> _Entry:
        """Links are followed as they would be within the guest."""
        trail, waiting, links = [self._root], parts[::-1], 0
        while waiting:
            if (part := waiting.pop()) == "..":
                trail = trail[:-1] or trail
                continue
            entry = trail[-1].children.get(part)
            if entry and entry.info.issym() and (links := links + 1) <= _MOST_LINKS:
                trail = trail[:1] if entry.info.linkname.startswith("/") else trail
                waiting += _parts(entry.info.linkname)[::-1]
                continue
            if entry is None or not entry.info.isdir():
                entry = _folder(self._layer)
                if is_made:
                    trail[-1].children[part] = entry
            trail.append(entry)
            if len(trail) > _MOST_DEPTH:
                raise Unusable(f"its folders are over {_MOST_DEPTH} deep")
        return trail[-1]

    def _add(self, folder: _Entry, name: str, info: tarfile.TarInfo, layer: tarfile.TarFile) -> None:
        entry, former = _Entry(info, self._layer, self._spool.tell()), folder.children.get(name)
        if info.islnk():
            *above, last = _parts(info.linkname) or [""]
            target = self._folder_at(above, is_made=False).children.get(last)
            if target is None or target.info.isdir():
                raise Unusable(f'its "{info.name[:200]}" is a hard link to nothing in it')
            entry = target
        elif info.isdir() and former and former.info.isdir():
            entry.children = former.children
        elif info.isreg() and (content := layer.extractfile(info)):
            if entry.offset + info.size > self._most_bytes:
                raise Unusable(f"its files pass the limit of {self._most_bytes // 2**20:,} MiB")
            while chunk := content.read(2**20):
                self._spool.write(chunk)
        elif not (info.isdir() or info.issym()):
            return
        folder.children[name] = entry

    def write(self, target: IO[bytes]) -> None:
        """Gzipped. The same files give the same bytes."""
        first_names: dict[_Entry, str] = {}
        with (
            gzip.GzipFile("", "wb", 1, target, mtime=0) as packed,
            tarfile.open(fileobj=packed, mode="w|", format=tarfile.PAX_FORMAT) as archive,
        ):
            for path, entry in _walk("", self._root):
                info = _plain(path, entry.info)
                if info.isreg() and (first := first_names.setdefault(entry, path)) != path:
                    info.type, info.linkname, info.size = tarfile.LNKTYPE, first, 0
                self._spool.seek(entry.offset, os.SEEK_SET)
                archive.addfile(info, self._spool if info.isreg() else None)


def _walk(above: str, folder: _Entry) -> Iterator[tuple[str, _Entry]]:
    for name, entry in sorted(folder.children.items()):
        yield above + name, entry
        yield from _walk(f"{above}{name}/", entry)


def _plain(path: str, given: tarfile.TarInfo) -> tarfile.TarInfo:
    info = tarfile.TarInfo(path)
    info.type = tarfile.REGTYPE if given.isreg() else given.type
    info.size, info.linkname = given.size if given.isreg() else 0, given.linkname if given.issym() else ""
    info.mode, info.mtime = given.mode & 0o7777, int(given.mtime) if 0 <= given.mtime <= 2**32 else 0
    info.uid, info.gid = (each if 0 <= each <= _LAST_ID else _NOBODY for each in (given.uid, given.gid))
    info.pax_headers = {key: value for key, value in given.pax_headers.items() if key == _CAPABILITY}
    return info
