"""A profile's folder, as the archive that its guests unpack. Only they do, so its links can lead nowhere else."""

import gzip
import io
import tarfile
import zlib
from pathlib import Path

from slicectl.inputs.accounts import as_caller
from slicectl.model.errors import BadInput, TooLarge

MAX_REPOSITORY_BYTES = 32 * 2**20  # packed
_MAX_UNPACKED_BYTES = 2**30


def _too_large(name: object) -> TooLarge:
    return TooLarge(
        f"{name}: larger than the limit of {MAX_REPOSITORY_BYTES // 2**20} MiB packed, or 1 GiB unpacked. "
        "`slicectl cp` copies large files into a running guest."
    )


def packed_repository(folder: Path) -> bytes:
    """Links are kept as links, and never followed."""
    data = io.BytesIO()

    def kept(info: tarfile.TarInfo) -> tarfile.TarInfo | None:
        if data.tell() > MAX_REPOSITORY_BYTES or archive.offset + info.size > _MAX_UNPACKED_BYTES:
            raise _too_large(folder)
        info.uid, info.gid, info.uname, info.gname, info.mtime = 0, 0, "", "", int(info.mtime)
        info.mode = info.mode & 0o777 | (0o555 if info.isdir() else 0o444)
        return None if info.isdev() else info

    try:
        with as_caller(folder):
            if not folder.is_dir():
                raise BadInput(f"--repository: {folder} is not a folder.")
            with (
                gzip.GzipFile("", "wb", 6, data, mtime=0) as packed,
                tarfile.open(fileobj=packed, mode="w", format=tarfile.GNU_FORMAT) as archive,
            ):
                archive.add(folder.resolve(), ".", filter=kept)
    except OSError as error:
        raise BadInput(f"{error.filename or folder}: cannot be read: {error.strerror}.") from None
    if data.tell() > MAX_REPOSITORY_BYTES:
        raise _too_large(folder)
    return data.getvalue()


def checked_repository(data: bytes) -> bytes:
    """For one that a caller has packed."""
    if len(data) > MAX_REPOSITORY_BYTES:
        raise _too_large("the repository")
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            first = file.read(tarfile.BLOCKSIZE)
            tarfile.TarInfo.frombuf(first, "utf-8", "replace")
            while file.read(2**20):
                if file.tell() > _MAX_UNPACKED_BYTES:
                    raise _too_large("the repository")
    except (OSError, EOFError, zlib.error, tarfile.TarError) as error:
        raise BadInput(f"the repository: not a whole .tar.gz archive ({error}).") from None
    return data
