"""The files of guests that ended without being deleted."""

from collections.abc import Iterator

from slicectl.desk.base import Base
from slicectl.service import documents, salvage
from slicectl.service.documents import Document


class Salvage(Base):
    def salvage(self) -> list[Document]:
        return list(map(documents.of_salvage, salvage.listing(self.controller)))

    def salvaged_files(self, name: str, node: str, number: int | None = None) -> Iterator[bytes]:
        from slicectl.service import salvaging

        return salvaging.archive(self.controller, name, node, number)

    def erase_salvage(self, name: str, number: int | None = None) -> Document:
        from slicectl.service import salvaging

        erased, warnings = salvaging.erase(self.controller, name, number)
        return {"erased": list(map(documents.of_salvage, erased)), "warnings": warnings}
