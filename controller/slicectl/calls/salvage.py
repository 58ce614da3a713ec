"""Calls about the files of guests that ended without being deleted. An experimenter reaches only their own."""

from collections.abc import Iterator

from pydantic import Field

from slicectl.calls.base import LARGEST_NUMBER, Call, Right, Route, Waits
from slicectl.replies.slices import ErasedSalvage, SalvageDocument


class ListSalvage(Call[list[SalvageDocument]]):
    """Oldest first."""

    use_case = "slices.salvage:list_salvage"
    right = Right.USER
    route = Route("GET", "salvage")


class GetSalvage(Call[Iterator[bytes]]):
    """A tar archive of one guest's files. If its host fails midway, the reply is cut short."""

    use_case = "slices.salvage:salvaged_files"
    right = Right.USER
    route = Route("GET", "salvage/{name}", Waits.HOSTS)

    name: str
    node: str
    number: int | None = Field(
        default=None, ge=1, le=LARGEST_NUMBER, description="One entry, where several slices had the name."
    )


class EraseSalvage(Call[ErasedSalvage]):
    use_case = "slices.salvage:erase_salvage"
    right = Right.USER
    route = Route("DELETE", "salvage/{name}", Waits.HOSTS)

    name: str
    number: int | None = Field(default=None, ge=1, le=LARGEST_NUMBER, description="Only this entry.")
