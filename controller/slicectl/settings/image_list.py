"""A file of images to add at once."""

from slicectl.inputs.settings import Section


class ListedImage(Section):
    root: str | None = None
    disk: str | None = None
    aliases: list[str] = []  # noqa: RUF012
    default: bool = False


class ImageList(Section):
    images: dict[str, ListedImage]
