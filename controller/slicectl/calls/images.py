"""Calls about the catalogue of images."""

from pydantic import Field

from slicectl.calls.base import Call, Right, Route, Waits
from slicectl.replies.images import ImageDocument


class ListImages(Call[list[ImageDocument]]):
    """An experimenter gets the testbed's, and those that they have saved."""

    use_case = "images.catalogue:list_images"
    right = Right.USER
    route = Route("GET", "images")


class AddImage(Call[ImageDocument]):
    """Returns when the controller has it. Slices keep the image that they began with."""

    use_case = "images.catalogue:add_image"
    right = Right.OPERATOR
    route = Route("POST", "images", Waits.HOSTS, body=("name", "origin", "aliases", "is_default"), status=201)

    name: str
    origin: str = Field(validation_alias="source", description="A URL, or docker:// and a name in a registry.")
    aliases: list[str] = Field(default=[])
    is_default: bool = Field(default=False, validation_alias="default", description="For nodes that name no image.")


class RemoveImage(Call[ImageDocument]):
    """An experimenter may remove those that they have saved."""

    use_case = "images.catalogue:remove_image"
    right = Right.USER
    route = Route("DELETE", "images/{name}", Waits.HOSTS)

    name: str


class SaveImage(Call[ImageDocument]):
    """Makes a guest an image for the slice's owner."""

    use_case = "slices.save_image:save_image"
    right = Right.OWNER
    route = Route("POST", "slices/{name}/images", Waits.HOSTS, body=("node", "image"), status=201)

    name: str
    node: str
    image: str = Field(validation_alias="as")
