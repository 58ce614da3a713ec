"""Brings an image from where the operator says it is: a file, a folder, a URL or a registry."""

import shutil
import subprocess
import tarfile
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path
from typing import BinaryIO
from urllib.request import HTTPSHandler, build_opener

from slicectl.images.root_tree import Unusable
from slicectl.inputs.accounts import as_caller
from slicectl.inputs.tls import client_context
from slicectl.model.errors import Failure
from slicectl.model.image import REGISTRY, is_remote, registry_reference

Watch = Callable[[BinaryIO, int, str], BinaryIO]  # shows how much of a file has been read, of its size

_SILENT_SECONDS = 60
_PULL_SECONDS = 3600


def fetched(source: str, scratch: Path, most_bytes: int, watch: Watch) -> BinaryIO:
    """As one open file."""
    copy = scratch / "fetched"
    if source.startswith(REGISTRY):
        _pull(source, copy, most_bytes)
    elif is_remote(source):
        _download(source, copy, most_bytes, watch)
    else:
        return _local(Path(source), copy)
    return copy.open("rb")


def _local(path: Path, copy: Path) -> BinaryIO:
    try:
        with copy.open("wb") as file, as_caller(path):
            if not path.is_dir():
                return path.open("rb")
            with tarfile.open(fileobj=file, mode="w") as archive:
                archive.add(path.resolve(), ".")
    except OSError as error:
        raise Unusable(f"cannot be read: {error.strerror}") from None
    return copy.open("rb")


def _pull(source: str, copy: Path, most_bytes: int) -> None:
    if (reference := registry_reference(source)) is None:
        raise Unusable("this is not an image's name in a registry, such as docker://debian:12")
    if not shutil.which("skopeo"):
        raise Failure("Pulling from a registry needs skopeo on the controller. Debian's package has that name.")
    command = ["prlimit", f"--fsize={most_bytes}", "skopeo", "--tmpdir", str(copy.parent), "copy", "--quiet"]
    command += ["--dest-compress-format", "gzip", reference, f"oci-archive:{copy.name}"]
    try:
        ran = subprocess.run(command, cwd=copy.parent, input="", capture_output=True, text=True, timeout=_PULL_SECONDS)
    except subprocess.TimeoutExpired:
        raise Failure(f"{source}: it was not pulled within an hour.") from None
    if ran.returncode:
        raise Failure(f"{source}: it could not be pulled: {' '.join(ran.stderr.split())[-400:] or 'it is too large'}")


def _download(url: str, copy: Path, most_bytes: int, watch: Watch) -> None:
    try:
        opener = build_opener(HTTPSHandler(context=client_context()))
        with opener.open(url, timeout=_SILENT_SECONDS) as response, copy.open("wb") as file:
            watched = watch(response, response.length or 0, "Downloading")
            while chunk := watched.read(2**20):
                if file.write(chunk) and file.tell() > most_bytes:
                    raise Unusable(f"it passes the limit of {most_bytes // 2**20:,} MiB")
            if response.length:
                raise Failure(f"{url}: the server stopped before the end of the file.")
    except (OSError, HTTPException, ValueError) as error:
        raise Failure(f"{url}: it could not be fetched ({getattr(error, 'reason', error)}).") from None
