"""Adding, listing and removing images."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from hashlib import sha256

from slicectl.calls.images import AddImage, ListImages, RemoveImage
from slicectl.images.sources import fetched
from slicectl.model.errors import BadInput, Conflict, Failure, Forbidden, NameTaken, Unknown, did_you_mean, quoted
from slicectl.model.image import REGISTRY, CatalogueImage, is_remote, spelling
from slicectl.model.names import require_name
from slicectl.model.slice import HOLDING, Slice
from slicectl.replies.images import BlobDocument, ImageDocument
from slicectl.service.controller import Controller
from slicectl.service.images.blobs import NewBlob, clear_blobs, new_blob
from slicectl.store.books import Books

_MOST_ALIASES = 100


class ImageNotPulled(Failure):
    pass


def describe_image(image: CatalogueImage, warnings: Sequence[str] = ()) -> ImageDocument:
    root, disk = (BlobDocument(**vars(blob)) if blob else None for blob in (image.root, image.disk))
    parts = {"root": root, "disk": disk, "owner": image.owner or None, "warnings": warnings}
    return ImageDocument.model_validate(vars(image) | parts)


def list_images(controller: Controller, _: ListImages) -> list[ImageDocument]:
    with controller.store.reading() as books:
        return list(map(describe_image, _visible(controller, books)))


def _visible(controller: Controller, books: Books) -> list[CatalogueImage]:
    return [each for each in books.images.all() if controller.is_operator or each.owner in ("", controller.owner)]


def add_image(controller: Controller, call: AddImage) -> ImageDocument:
    """It replaces the image of that name for the same kind of guest, and keeps the one for the other."""
    if controller.user and not is_remote(call.origin):
        raise Forbidden("A file of the controller's can be added only from its shell. Give a URL or a registry.")
    if len(call.aliases) > _MOST_ALIASES or not all(each and each.isprintable() for each in call.aliases):
        raise BadInput(f"--alias: give up to {_MOST_ALIASES} names, each on one line.")
    wish = CatalogueImage(call.name, controller.now(), aliases=tuple(call.aliases), is_default=call.is_default)
    return _add(controller, wish, call.origin)


def _add(controller: Controller, wish: CatalogueImage, source: str) -> ImageDocument:
    with controller.store.reading() as books:
        require_free(books, wish)
    most = controller.config.images.largest * 2**20
    with new_blob(controller, source, partial(fetched, source, most_bytes=most, watch=controller.watch), most) as new:
        document, replaced = enter(controller, wish, new)
    clear_blobs(controller, replaced)
    return document


def require_free(books: Books, wish: CatalogueImage) -> None:
    require_name(wish.name, "disk image")
    inventory, wanted = books.inventory(), set(map(spelling, wish.names))
    for name in inventory.access.images if inventory and inventory.access else ():
        if spelling(name) in wanted:
            raise NameTaken(f'"{name}" is an image of the hosts file.')
    for other in books.images.all():
        is_same = (other.name, other.owner) == (wish.name, wish.owner)
        if not is_same and (taken := [name for name in other.names if spelling(name) in wanted]):
            raise NameTaken(f"The name {quoted(taken)} is taken by another image.")


def enter(controller: Controller, wish: CatalogueImage, new: NewBlob) -> tuple[ImageDocument, set[str]]:
    """Also returns the digests that the name had before."""
    with controller.store.writing() as books:
        require_free(books, wish)
        images = books.images.all()
        former = next((each for each in images if each.name == wish.name), wish)
        image = replace(
            wish,
            root=former.root if new.converted.is_disk else new.blob,
            disk=new.blob if new.converted.is_disk else former.disk,
            aliases=tuple(dict.fromkeys([*former.aliases, *wish.aliases])),
            is_default=wish.is_default or former.is_default,
        )
        for other in (each for each in images if each.is_default and wish.is_default):
            books.images.save(replace(other, is_default=False))
        books.images.save(image)
        controller.record(books, None, "image added", f'"{image.name}", from {new.blob.source}')
        inventory = books.inventory()
    warnings = [f"It lacks {what}, which most requests take for granted." for what in new.converted.lacks]
    if new.converted.is_disk and not (inventory and inventory.access and inventory.access.has_vms):
        warnings.append("It is for VMs, which the hosts do not run until their file says `libvirt: true`.")
    return describe_image(image, warnings), {blob.digest for blob in former.blobs}


def remove_image(controller: Controller, call: RemoveImage) -> ImageDocument:
    with controller.store.writing() as books:
        known = {each.name: each for each in _visible(controller, books)}
        if (image := known.get(call.name)) is None:
            raise Unknown(f'There is no image "{call.name}" in the catalogue.{did_you_mean(call.name, known)}')
        if not (image.owner or controller.is_operator):
            raise Forbidden("Only an operator may remove one of the testbed's own images.")
        digests = {blob.digest for blob in image.blobs}
        users = [each for each in books.slices(HOLDING) if any(n.image_digest in digests for n in each.request.nodes)]
        if users := [each for each in users if controller.scope in (None, each.owner)]:
            raise Conflict(f'"{image.name}" is in use by {quoted(each.name for each in users)}.')
        books.images.remove(image.name)
        controller.record(books, None, "image removed", f'"{image.name}"')
    clear_blobs(controller, digests)
    return describe_image(image)


def to_pull(slice_: Slice) -> set[str]:
    """The images that its nodes name in a registry, and do not have yet."""
    names = (node.image or "" for node in slice_.request.nodes if not node.image_digest)
    return {name for name in names if name.startswith(REGISTRY)}


def pull_images(controller: Controller, slice_: Slice) -> dict[str, str]:
    """The digest of each. It joins the catalogue, so it is pulled once."""
    digests = {}
    for reference in to_pull(slice_):
        with controller.store.reading() as books:
            known = next((each for each in books.images.all() if reference in each.aliases), None)
        stem = re.sub(r"[^A-Za-z0-9.]+", "-", reference.rpartition("/")[2])[:50]
        name = f"{stem}-{sha256(reference.encode()).hexdigest()[:6]}"
        try:
            image = known or _add(controller, CatalogueImage(name, controller.now(), aliases=(reference,)), reference)
        except (BadInput, Conflict, Failure) as error:
            raise ImageNotPulled(str(error)) from None
        if image.root:
            digests[reference] = image.root.digest
    return digests
