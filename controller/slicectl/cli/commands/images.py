"""Commands for the catalogue of images."""

from enum import StrEnum
from importlib.resources import files
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from slicectl.calls.images import AddImage, ListImages, RemoveImage, SaveImage
from slicectl.cli.connect import ask
from slicectl.cli.options import Name, Node
from slicectl.cli.output import exit_if_json, say, suggest, table, warn
from slicectl.inputs.files import read_source
from slicectl.inputs.settings import read_settings
from slicectl.inputs.text import Source
from slicectl.model.errors import BadInput, did_you_mean
from slicectl.model.image import is_remote
from slicectl.replies.images import ImageDocument
from slicectl.settings.image_list import ImageList

ImageName = Annotated[str, Argument(metavar="NAME", help="What requests call the image.")]


class Only(StrEnum):
    CONTAINERS = "containers"
    VMS = "vms"


def _serves(image: ImageDocument) -> str:
    return " and ".join(kind for kind, blob in (("containers", image.root), ("VMs", image.disk)) if blob)


def _show(image: ImageDocument) -> None:
    warn(image.warnings)
    say(f'Image "{image.name}" serves {_serves(image)}{", as the default" if image.is_default else ""}.')


def _located(source: str, folder: Path) -> str:
    return (
        source
        if is_remote(source)
        else str(folder / source.removeprefix("oci-archive:").removeprefix("docker-archive:"))
    )


def add(
    name: ImageName,
    source: Annotated[
        str,
        Argument(metavar="SOURCE", help="docker://NAME, or the file or URL of an OCI archive, a root or a qcow2 disk."),
    ],
    aliases: Annotated[list[str] | None, Option("--alias", metavar="URN", help="Another name for it.")] = None,
    is_default: Annotated[bool, Option("--default", help="For nodes that name no image.")] = False,
) -> None:
    """Example: slicectl image add debian docker://debian:12 --alias DEBIAN12-64-STD"""
    call = AddImage(name=name, origin=_located(source, Path()), aliases=aliases or [], is_default=is_default)
    exit_if_json(image := ask(call, "Fetching the image"))
    _show(image)


def load(
    names: Annotated[list[str] | None, Argument(metavar="[NAME]...", help="Only these of its images.")] = None,
    file: Annotated[Path | None, Option("--file", metavar="FILE.yaml", help="A list of your own.")] = None,
    only: Annotated[Only | None, Option("--only", case_sensitive=False, help="Fetch only what these need.")] = None,
) -> None:
    """Example: slicectl image load ubuntu-22.04 --only containers"""
    shipped = files("slicectl.settings").joinpath("emulab_images.yaml")
    list_file = read_source(file) if file else Source(shipped.name, shipped.read_bytes())
    listed = read_settings(list_file, ImageList)[0].images
    for name in (name for name in names or () if name not in listed):
        raise BadInput(f'The list has no image "{name}".{did_you_mean(name, listed)} It has: {", ".join(listed)}.')
    added = {}
    for name, entry in ((name, listed[name]) for name in names or listed):
        sources = {Only.CONTAINERS: entry.root, Only.VMS: entry.disk}
        for source in (source for kind, source in sources.items() if source and only in (None, kind)):
            origin = _located(source, file.parent if file else Path())
            call = AddImage(name=name, origin=origin, aliases=entry.aliases, is_default=entry.default)
            added[name] = ask(call, f"Fetching {name}")
    exit_if_json(list(added.values()))
    for image in added.values():
        _show(image)


def list_images() -> None:
    """Example: slicectl image list"""
    exit_if_json(images := ask(ListImages()))
    if not images:
        say("The catalogue is empty.")
        suggest("image add NAME SOURCE", "image load")
    rows = (
        [
            each.name + (" (default)" if each.is_default else ""),
            _serves(each),
            f"{sum(blob.bytes for blob in (each.root, each.disk) if blob) / 2**20:,.0f} MiB",
            each.owner or "",
            " ".join(each.aliases),
        ]
        for each in images
    )
    table(["Image", "Serves", "Size", "Owner", "Also called"], rows)


def remove(name: ImageName) -> None:
    """Example: slicectl image remove debian"""
    exit_if_json(ask(RemoveImage(name=name)))
    say(f'Image "{name}" is removed. Hosts clear it away at the next repair.')


def save(
    name: Name, node: Node, image: Annotated[str, Option("--as", metavar="NAME", help="What to call it.")]
) -> None:
    """Example: slicectl image save demo server --as my-server"""
    exit_if_json(saved := ask(SaveImage(name=name, node=node, image=image), "Saving the guest's files"))
    _show(saved)
    say(f'A request asks for it with <disk_image name="{image}"/>.')
