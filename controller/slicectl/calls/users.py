"""Calls about users."""

from pydantic import Field

from slicectl.calls.base import LARGEST_NUMBER, Call, Right, Route
from slicectl.model.user import Role
from slicectl.replies.users import RemovedUser, UserDocument


class ListUsers(Call[list[UserDocument]]):
    """An experimenter sees only themselves."""

    use_case = "users:list_users"
    right = Right.USER
    route = Route("GET", "users")


class AddUser(Call[UserDocument]):
    use_case = "users:add_user"
    right = Right.OPERATOR
    route = Route("POST", "users", body=("name", "role", "keys"), status=201)

    name: str
    role: Role = Role.EXPERIMENTER
    keys: list[str] = Field(default=[], description="Public SSH keys.")


class ChangeUser(Call[UserDocument]):
    """Only an operator may make someone an operator."""

    use_case = "users:change_user"
    right = Right.SELF
    route = Route("PATCH", "users/{name}", body=("role", "keys"))

    name: str
    role: Role | None = None
    keys: list[str] | None = None

    def right_needed(self) -> Right:
        return Right.OPERATOR if self.role is Role.OPERATOR else self.right


class RemoveUser(Call[RemovedUser]):
    use_case = "users:remove_user"
    right = Right.OPERATOR
    route = Route("DELETE", "users/{name}")

    name: str


class NewToken(Call[UserDocument]):
    use_case = "users:new_token"
    right = Right.SELF
    route = Route("POST", "users/{name}/tokens", status=201)

    name: str


class Revoke(Call[UserDocument]):
    use_case = "users:revoke"
    right = Right.SELF
    route = Route("DELETE", "users/{name}/tokens")

    name: str
    number: int | None = Field(default=None, ge=1, le=LARGEST_NUMBER, description="One token, in place of all.")
