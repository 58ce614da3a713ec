"""What all documents share. Fields may be added to one, but never removed or renamed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from types import GenericAlias
from typing import Annotated, Any, Generic, TypeVar, get_args, get_origin

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainSerializer

T = TypeVar("T")


def instant(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


# In whole seconds, so that a document is the same before and after it has been JSON.
Instant = Annotated[datetime, AfterValidator(lambda moment: moment.replace(microsecond=0)), PlainSerializer(instant)]


class Document(BaseModel):
    """A field with a default is left out of the JSON unless it was given."""

    model_config = ConfigDict(frozen=True, defer_build=True, populate_by_name=True)


@dataclass(frozen=True)
class Page(Generic[T]):
    entries: list[T]
    following: int | None = None  # the `after` of the next page, if there may be one


def listed(reply_type: Any) -> Any:
    """For the type of a page, that of the list which stands for it in JSON. Otherwise None."""
    return GenericAlias(list, get_args(reply_type)) if get_origin(reply_type) is Page else None


def as_json(reply: Document | Sequence[Document]) -> Any:
    if isinstance(reply, Document):
        return reply.model_dump(by_alias=True, exclude_unset=True)
    return [as_json(each) for each in reply]


class ErrorDocument(Document):
    error: str
    exit_code: int = Field(description="Of the command that does the same.")
    latest: str | None = Field(default=None, description="For a renewal, the end that can be granted.")
