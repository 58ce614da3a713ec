"""The catalogue of images."""

from pydantic import Field

from slicectl.replies.base import Document, Instant


class BlobDocument(Document):
    digest: str
    bytes: int
    source: str


class ImageDocument(Document):
    name: str
    aliases: list[str]
    root: BlobDocument | None = Field(description="For containers.")
    disk: BlobDocument | None = Field(description="For VMs.")
    owner: str | None
    is_default: bool
    added: Instant
    warnings: list[str]
