"""A prepared guest as an image for its owner."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import BinaryIO

from slicectl.calls.images import SaveImage
from slicectl.deploy import scripts
from slicectl.deploy.guests.shell import Whereabouts, reaching
from slicectl.deploy.ssh.connection import Connection
from slicectl.deploy.ssh.fleet import as_root
from slicectl.images.root_tree import Unusable
from slicectl.model.errors import BadInput, Conflict, Failure, NameTaken
from slicectl.model.image import CatalogueImage
from slicectl.model.request import Node
from slicectl.model.streams import Streams
from slicectl.replies.images import ImageDocument
from slicectl.service.controller import Controller, slice_named
from slicectl.service.images.blobs import clear_blobs, new_blob
from slicectl.service.images.catalogue import enter, require_free
from slicectl.service.slices.guests import require_nodes, whereabouts

# What was this slice's own. The next gets its own, and runs its install services afresh.
_LEFT_OUT = """var/lib/slicectl var/log/slicectl local/repository etc/ssh/ssh_host_* etc/machine-id
    root/.ssh/id_* root/.ssh/authorized_keys root/.ssh/known_hosts users/*/.ssh/authorized_keys"""
_MOUNTED = "proc sys dev run .slicectl .downloads"
# By the guest's own tar, which can read nothing else. BusyBox's has fewer options.
_TAR = """
    ! tar --version | grep -q GNU || set -- --sparse --one-file-system --xattrs --warning=none "$@"
    exec tar -c -f - --numeric-owner -C / "$@" ."""
_FILES_CHANGED = 1  # GNU tar's status


def save_image(controller: Controller, call: SaveImage) -> ImageDocument:
    with controller.store.reading() as books:
        slice_ = slice_named(controller, books, call.name)
        require_free(books, wish := CatalogueImage(call.image, controller.now(), owner=slice_.owner))
        if not slice_.owner and any(each.name == call.image for each in books.images.all()):
            raise NameTaken(
                f'"{call.image}" is one of the testbed\'s own images. Remove it first, or use another name.'
            )
        others = [each for each in books.images.all() if each.owner == slice_.owner and each.name != call.image]
    require_nodes(slice_, [call.node])
    node, is_stopped = slice_.request.node[call.node], call.node in slice_.stopped
    if not (node.vm or node.image_digest):
        raise BadInput(f'"{node.id}" only borrows its programs. Begin from an image of `slicectl image list`.')
    if is_stopped != node.vm:
        why = "A VM is saved while it is stopped" if node.vm else "A container is saved while it runs"
        raise Conflict(f"{why}. Run `slicectl {'stop' if node.vm else 'start'} {call.name} {node.id}`.")
    limits = controller.config.images
    room = limits.largest * 2**20
    if not controller.is_operator:
        room = min(room, limits.saved_per_user * 2**20 - sum(blob.bytes for each in others for blob in each.blobs))
    fetch = partial(_copy_out, node, whereabouts(controller, slice_, node.id), max(room, 0))
    with new_blob(controller, f'"{node.id}" of "{call.name}"', fetch, room) as new:
        if new.converted.is_disk != node.vm:  # a container could pass off any disk as its archive
            raise Unusable("its tar wrote something else than an archive")
        document, replaced = enter(controller, wish, new)
    clear_blobs(controller, replaced)
    if not slice_.owner:
        document.warnings.append(f'"{call.name}" has no owner, so every user may use this image, and read all in it.')
    return document


def _copy_out(node: Node, where: Whereabouts, room: int, scratch: Path) -> BinaryIO:
    with (path := scratch / "fetched").open("wb") as file:
        if where.vm_key:
            line = scripts.calling(where.mark, where.host, where.serial, ["pack_vm_image", where.guest])
            connection = Connection(where.host.login)
            try:
                _receive(connection, as_root(where.host, line), file, room, [0])
            finally:
                connection.close()
        else:
            paths = [*_LEFT_OUT.split(), *_MOUNTED.split(), *(each.mount_point[1:] for each in node.blockstores)]
            command = ["sh", "-c", _TAR, "save", *(f"--exclude=./{each}" for each in paths)]
            with reaching(where, command) as (host, line):
                _receive(host, line, file, room, [0, _FILES_CHANGED])
    return path.open("rb")


def _receive(connection: Connection, line: str, file: BinaryIO, room: int, good: Sequence[int]) -> None:
    said = bytearray()

    def keep(chunk: bytes) -> None:
        if file.tell() + len(chunk) > room:
            raise Unusable(f"it passes the {room // 2**20:,} MiB that are left for your images")
        file.write(chunk)

    status = connection.stream(line, Streams(bytes, keep, lambda chunk: said.extend(chunk[: 400 - len(said)])))
    if status not in good or not file.tell():
        raise Failure(f"Its files could not be read: {' '.join(said.decode(errors='replace').split())}")
