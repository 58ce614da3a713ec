"""Reading and writing the files that commands name."""

import gzip
import io
import os
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from slicectl.inputs.accounts import as_caller, has_caller
from slicectl.inputs.text import Source
from slicectl.model.errors import BadInput, TooLarge

MAX_BYTES = 64 * 2**20
MAX_REMOTE_BYTES = 4 * 2**20  # of a request that comes over the network


def read_source(path: Path) -> Source:
    """Reads a file, or standard input for "-", and unpacks gzip."""
    name = "standard input" if str(path) == "-" else str(path)
    try:
        if str(path) == "-":
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with as_caller(path), path.open("rb") as file:
                data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise BadInput(f"{name}: cannot be read: {error.strerror}.") from None
    return unpacked(name, data)


def unpacked(name: str, data: bytes, most: int = MAX_BYTES) -> Source:
    if data.startswith(b"\x1f\x8b") and len(data) <= most:
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(most + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise BadInput(f"{name}: damaged gzip data ({error}).") from None
    if len(data) > most:
        raise TooLarge(f"{name}: larger than the limit of {most // 2**20} MiB.")
    return Source(name, data)


def exists(path: Path) -> bool:
    with as_caller(path, os.W_OK):
        return path.exists()


def require_apart(inputs: Iterable[Path], outputs: Iterable[Path | None]) -> None:
    taken = {path.resolve(): path for path in inputs if str(path) != "-"}
    for path in filter(None, outputs):
        with as_caller(path, os.W_OK):
            is_plain = path.is_file() or not path.exists()
        if path.resolve() in taken and is_plain:
            raise BadInput(f"{path}: writing it would overwrite {taken[path.resolve()]}, which this command also uses.")
        taken[path.resolve()] = path


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """Writes a file whole or not at all, so that a failed run does not destroy an earlier result."""
    draft = path
    try:
        with as_caller(path, os.W_OK):
            in_place = path.is_symlink() or (path.exists() and not path.is_file())
            draft = path if in_place else path.with_name(f".{path.name}.part")
            file = draft.open("w", encoding="utf-8")
        with file:
            yield file
        with as_caller(path, os.W_OK):
            if not in_place:
                draft.replace(path)
    except OSError as error:
        raise BadInput(f"{path}: cannot be written: {error.strerror}.") from None
    finally:
        with as_caller(path, os.W_OK), suppress(OSError):
            if draft != path:
                draft.unlink()


def write_privately(path: Path, data: bytes) -> None:
    """Only its owner can read it, or enter the folders that are made for it."""
    for folder in (each for each in reversed(path.parents) if not each.exists()):
        folder.mkdir(mode=0o700)
    with open(path, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        os.fchmod(file.fileno(), 0o600)
        file.write(data)


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Where a library may write a file that only its owner can read. It appears whole or not at all."""
    try:
        with tempfile.TemporaryDirectory(prefix=f".{path.name}.", dir=None if has_caller() else path.parent) as folder:
            yield (draft := Path(folder, "draft"))
            if not has_caller():
                draft.rename(path)
                return
            with draft.open("rb") as made, replacing(path) as file:
                with as_caller(path, os.W_OK):
                    os.fchmod(file.fileno(), 0o600)
                shutil.copyfileobj(made, file.buffer)
    except OSError as error:
        raise BadInput(f"{path}: cannot be written: {error.strerror}.") from None


def copy_from(path: Path, target: Path) -> Path:
    with target.open("wb") as copy, as_caller(path), path.open("rb") as file:
        shutil.copyfileobj(file, copy)
    return target
