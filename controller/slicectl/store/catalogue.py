"""The catalogue of images. Their files are in the state folder."""

from functools import cache

import sqlalchemy as sa
from pydantic import TypeAdapter

from slicectl.model.image import CatalogueImage
from slicectl.store.tables import images


@cache
def _adapter() -> TypeAdapter[CatalogueImage]:
    return TypeAdapter(CatalogueImage)


class Catalogue:
    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection

    def all(self) -> list[CatalogueImage]:
        records = self._connection.scalars(sa.select(images.c.record).order_by(images.c.name))
        return [_adapter().validate_json(text) for text in records]

    def save(self, image: CatalogueImage) -> None:
        self.remove(image.name)
        self._connection.execute(images.insert().values(name=image.name, record=_adapter().dump_json(image).decode()))

    def remove(self, name: str) -> None:
        self._connection.execute(images.delete().where(images.c.name == name))
