"""Users and their tokens."""

from pydantic import Field

from slicectl.model.user import Role
from slicectl.replies.base import Document, Instant


class TokenDocument(Document):
    number: int
    created: Instant


class UserDocument(Document):
    name: str
    role: Role
    keys: list[str]
    tokens: list[TokenDocument]
    token: str | None = Field(default=None, description="Only when it has just been made.")


class RemovedUser(Document):
    removed: str
