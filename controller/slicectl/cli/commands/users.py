"""Commands about users."""

from typing import Annotated

import typer

from slicectl.calls.users import AddUser, ChangeUser, ListUsers, NewToken, RemoveUser, Revoke
from slicectl.cli.connect import open_service
from slicectl.cli.options import Json, Keys
from slicectl.cli.output import print_json, say, table
from slicectl.cli.session import State
from slicectl.documents.base import as_json
from slicectl.documents.users import UserDocument
from slicectl.inputs.keys import keys_in
from slicectl.model.errors import counted
from slicectl.model.user import Role

UserName = Annotated[str, typer.Argument(metavar="NAME", help="The user's name.")]


def _show_token(user: UserDocument, in_json: bool) -> None:
    if in_json:
        print_json(as_json(user))
    else:
        say(f"The new token of {user.name} ({user.role}) is shown only this once:")
        print(f"\n  export SLICECTL_TOKEN={user.token}")


def _show_user(user: UserDocument, in_json: bool) -> None:
    if in_json:
        print_json(as_json(user))
    else:
        keys, tokens = counted(len(user.keys), "SSH key"), counted(len(user.tokens), "token")
        say(f"{user.name} is an {user.role}, with {keys} and {tokens}.")


def add(
    name: UserName,
    role: Annotated[Role, typer.Option("--role", case_sensitive=False)] = Role.EXPERIMENTER,
    key_files: Keys = None,
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl user add lab1 --role experimenter --key lab1.pub"""
    _show_token(open_service(state).call(AddUser(name=name, role=role, keys=keys_in(key_files))), in_json)


def list_users(in_json: Json = False, state: State = None) -> None:
    """Example: slicectl user list"""
    users = open_service(state).call(ListUsers())
    if in_json:
        print_json(as_json(users))
    elif not users:
        say("There are no users yet. `slicectl user add NAME` adds one.")
    else:
        tokens = (", ".join(f"{t.number} (of {t.created:%Y-%m-%d})" for t in user.tokens) for user in users)
        rows = ([u.name, u.role, str(len(u.keys)), own] for u, own in zip(users, tokens, strict=True))
        table(["User", "Role", "SSH keys", "Tokens"], rows)


def change(
    name: UserName,
    role: Annotated[Role | None, typer.Option("--role", case_sensitive=False)] = None,
    key_files: Keys = None,
    no_keys: Annotated[bool, typer.Option("--no-keys", help="Remove all their keys.")] = False,
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl user set lab1 --key ~/.ssh/id_ed25519.pub"""
    keys = keys_in(key_files) if key_files or no_keys else None
    _show_user(open_service(state).call(ChangeUser(name=name, role=role, keys=keys)), in_json)


def token(name: UserName, in_json: Json = False, state: State = None) -> None:
    """Example: slicectl user token lab1"""
    _show_token(open_service(state).call(NewToken(name=name)), in_json)


def revoke(
    name: UserName,
    number: Annotated[
        int | None, typer.Argument(metavar="[NUMBER]", min=1, max=2**31 - 1, help="Only this one.")
    ] = None,
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl user revoke lab1 3"""
    _show_user(open_service(state).call(Revoke(name=name, number=number)), in_json)


def remove(name: UserName, in_json: Json = False, state: State = None) -> None:
    """Example: slicectl user remove lab1"""
    report = open_service(state).call(RemoveUser(name=name))
    if in_json:
        print_json(as_json(report))
    else:
        say(f"{name} is removed.")
