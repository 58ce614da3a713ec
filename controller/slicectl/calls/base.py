"""What every call declares. The server, the client and the check of rights all go by it."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Annotated, Any, ClassVar, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, Field
from pydantic.fields import FieldInfo

from slicectl.inputs.text import Source

R = TypeVar("R")

MOST_ON_A_PAGE = 1000
LARGEST_NUMBER = 2**31 - 1


class Right(Enum):
    USER = auto()  # anyone with a token. Lists hold only what is theirs
    OWNER = auto()  # of the slice called `name`, or an operator
    SELF = auto()  # the user called `name`, or an operator
    OPERATOR = auto()


class Waits(Enum):
    """What a call may wait for. A server queues each kind apart, so that none holds up another."""

    STORE = auto()
    HOSTS = auto()
    SOLVER = auto()


@dataclass(frozen=True)
class Route:
    """An argument is in the path if that names it, in the JSON body if `body` does, and otherwise in the query."""

    verb: str
    path: str
    waits: Waits = Waits.STORE
    body: tuple[str, ...] = ()
    status: int = 200
    name: str = ""  # in OpenAPI and the metrics, if not that of its use case


@dataclass(frozen=True)
class NotSent:
    """Marks an argument that has no place in a URL or a JSON body. With `why`, a client refuses it."""

    why: str = ""


Uploaded = Annotated[Source, NotSent()]  # the whole body
SHELL_ONLY = "This works only in the controller's own shell, and not through {url}."


class Call(BaseModel, Generic[R]):
    """The arguments of one operation, whose reply is an R. Its docstring is its description in OpenAPI."""

    model_config = ConfigDict(frozen=True, defer_build=True, populate_by_name=True, extra="forbid")

    use_case: ClassVar[str]  # the module within `slicectl.service`, and the function
    right: ClassVar[Right]
    route: ClassVar[Route | None] = None  # None for what only the console or the controller's shell can ask

    def right_needed(self) -> Right:
        return self.right

    def why_not_sent(self) -> str:
        marks = ((name, mark) for name, field in type(self).model_fields.items() for mark in field.metadata)
        return next(
            (mark.why for name, mark in marks if isinstance(mark, NotSent) and mark.why and getattr(self, name)), ""
        )

    @classmethod
    def reply_type(cls) -> Any:
        generics = (getattr(base, "__pydantic_generic_metadata__", {}).get("args") for base in cls.__mro__)
        return next(filter(None, generics))[0]

    @classmethod
    def sent_fields(cls) -> dict[str, FieldInfo]:
        fields = cls.model_fields.items()
        return {name: field for name, field in fields if not any(isinstance(m, NotSent) for m in field.metadata)}


class Paged(BaseModel):
    model_config = ConfigDict(defer_build=True)

    after: int = Field(default=0, ge=0, le=LARGEST_NUMBER, description="From the Link header of the page before.")
    limit: int = Field(default=MOST_ON_A_PAGE, ge=1, le=MOST_ON_A_PAGE)


def wire_name(name: str, field: FieldInfo) -> str:
    return str(field.validation_alias or name)
