"""Commands about users."""

from typing import Annotated

from typer import Argument, Option

from slicectl.calls.users import AddUser, ChangeUser, ListUsers, NewToken, RemoveUser, Revoke
from slicectl.cli.connect import ask
from slicectl.cli.options import Keys
from slicectl.cli.output import exit_if_json, say, table
from slicectl.inputs.keys import keys_in
from slicectl.model.errors import counted
from slicectl.model.user import Role
from slicectl.replies.users import UserDocument

UserName = Annotated[str, Argument(metavar="NAME", help="The user's name.")]


def _show_token(user: UserDocument) -> None:
    exit_if_json(user)
    say(f"The new token of {user.name} ({user.role}) is shown only this once:")
    print(f"\n  export SLICECTL_TOKEN={user.token}")


def _show_user(user: UserDocument) -> None:
    exit_if_json(user)
    keys, tokens = counted(len(user.keys), "SSH key"), counted(len(user.tokens), "token")
    say(f"{user.name} is an {user.role}, with {keys} and {tokens}.")


def add(
    name: UserName,
    role: Annotated[Role, Option("--role", case_sensitive=False)] = Role.EXPERIMENTER,
    key_files: Keys = None,
) -> None:
    """Example: slicectl user add lab1 --role experimenter --key lab1.pub"""
    _show_token(ask(AddUser(name=name, role=role, keys=keys_in(key_files))))


def list_users() -> None:
    """Example: slicectl user list"""
    users = ask(ListUsers())
    exit_if_json(users)
    if not users:
        say("There are no users yet. `slicectl user add NAME` adds one.")
    else:
        tokens = (", ".join(f"{t.number} (of {t.created:%Y-%m-%d})" for t in user.tokens) for user in users)
        rows = ([u.name, u.role, str(len(u.keys)), own] for u, own in zip(users, tokens, strict=True))
        table(["User", "Role", "SSH keys", "Tokens"], rows)


def change(
    name: UserName,
    role: Annotated[Role | None, Option("--role", case_sensitive=False)] = None,
    key_files: Keys = None,
    no_keys: Annotated[bool, Option("--no-keys", help="Remove all their keys.")] = False,
) -> None:
    """Example: slicectl user set lab1 --key ~/.ssh/id_ed25519.pub"""
    keys = keys_in(key_files) if key_files or no_keys else None
    _show_user(ask(ChangeUser(name=name, role=role, keys=keys)))


def token(name: UserName) -> None:
    """Example: slicectl user token lab1"""
    _show_token(ask(NewToken(name=name)))


def revoke(
    name: UserName,
    number: Annotated[int | None, Argument(metavar="[NUMBER]", min=1, max=2**31 - 1, help="Only this one.")] = None,
) -> None:
    """Example: slicectl user revoke lab1 3"""
    _show_user(ask(Revoke(name=name, number=number)))


def remove(name: UserName) -> None:
    """Example: slicectl user remove lab1"""
    report = ask(RemoveUser(name=name))
    exit_if_json(report)
    say(f"{name} is removed.")
