"""The files of images, in the state folder."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from slicectl.images.formats import Converted, convert
from slicectl.images.root_tree import Unusable
from slicectl.model.errors import BadInput, Failure
from slicectl.model.image import Blob
from slicectl.model.slice import HOLDING
from slicectl.service.controller import Controller
from slicectl.store.books import Books

_LOCK = "images"
_GIVEN_UP = ".given-up"  # beside a blob that only slices still need


class NewBlob(NamedTuple):
    blob: Blob
    converted: Converted


def blob_path(controller: Controller, digest: str) -> Path:
    return controller.folder / "images" / digest


def digests_in_use(books: Books) -> set[str]:
    """A slice keeps the image that it began with, though the catalogue has another by that name."""
    return _listed(books) | _held(books)


def _listed(books: Books) -> set[str]:
    return {blob.digest for image in books.images.all() for blob in image.blobs}


def _held(books: Books) -> set[str]:
    return {node.image_digest for each in books.slices(HOLDING) for node in each.request.nodes if node.image_digest}


@contextmanager
def new_blob(
    controller: Controller, source: str, fetch: Callable[[Path], BinaryIO], most_bytes: int
) -> Iterator[NewBlob]:
    """`fetch` is given a folder to work in. The caller must enter the blob in the books before leaving."""
    folder = controller.folder / "images"
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix="new-") as scratch:
            made = Path(scratch, "made")
            with fetch(Path(scratch)) as file, made.open("w+b") as target:
                watched = controller.watch(file, os.fstat(file.fileno()).st_size, "Reading the image")
                converted, size = convert(watched, target, Path(scratch), most_bytes), target.tell()
                if size > most_bytes:
                    raise Unusable(f"it passes the limit of {most_bytes // 2**20:,} MiB")
                target.seek(0)
                digest = hashlib.file_digest(target, "sha256").hexdigest()
                os.fsync(target.fileno())
            with controller.store.lock(_LOCK):
                made.replace(blob_path(controller, digest))
                yield NewBlob(Blob(digest, size, _without_secrets(source)), converted)
    except Unusable as why:
        raise BadInput(f"{source}: {why}.") from None
    except OSError as error:
        raise Failure(f"{source}: it could not be kept in {folder}: {error.strerror or error}.") from None


def _without_secrets(source: str) -> str:
    """Every user sees it."""
    return re.sub(r"^(https?://)(?:[^/]*@)?([^?#]*).*", r"\1\2", source)


def clear_blobs(controller: Controller, digests: Collection[str] = ()) -> None:
    """Only those that someone has given up, now or before: books that were restored do not know all that is needed."""
    folder = controller.folder / "images"
    if not folder.is_dir() or not (digests or any(folder.glob(f"*{_GIVEN_UP}"))):
        return
    with controller.store.lock(_LOCK), controller.store.reading() as books:
        listed, held = _listed(books), _held(books)
        for digest in {*digests, *(path.stem for path in folder.glob(f"*{_GIVEN_UP}"))}:
            path = blob_path(controller, digest)
            if digest not in listed | held:
                path.unlink(missing_ok=True)
            if digest in held - listed:
                path.with_suffix(_GIVEN_UP).touch()
            else:
                path.with_suffix(_GIVEN_UP).unlink(missing_ok=True)
