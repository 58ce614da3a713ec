"""Users and their tokens."""

import secrets
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from hashlib import sha256

from slicectl.model.errors import BadInput, Conflict, Unknown, counted, did_you_mean, quoted
from slicectl.model.slice import HOLDING
from slicectl.model.user import Role, Token, User
from slicectl.service.admission import require_name
from slicectl.service.controller import SCHEDULER, Controller
from slicectl.store.books import Books

SESSION_LASTS = timedelta(hours=12)
_MOST_TOKENS = 100


def _hashed(token: str) -> str:
    """A token is 256 random bits, so a slow hash would add nothing."""
    return sha256(token.encode(errors="replace")).hexdigest()


def bearer(controller: Controller, token: str) -> User | None:
    with controller.store.reading() as books:
        return books.accounts.bearer(_hashed(token))


def sign_in(controller: Controller, token: str) -> str | None:
    """A session's secret, so that a browser need not keep the token."""
    if bearer(controller, token) is None:  # without waiting for a turn to write
        return None
    secret, now = secrets.token_urlsafe(32), controller.now()
    with controller.store.writing() as books:
        return (
            secret if books.accounts.open_session(_hashed(token), _hashed(secret), now, now + SESSION_LASTS) else None
        )


def signed_in(controller: Controller, secret: str) -> User | None:
    with controller.store.reading() as books:
        return books.accounts.signed_in(_hashed(secret), controller.now())


def sign_out(controller: Controller, secret: str) -> None:
    with controller.store.writing() as books:
        books.accounts.close_session(_hashed(secret))


def _named(controller: Controller, books: Books, name: str) -> User:
    """An experimenter can name only themselves."""
    if name != controller.actor:
        controller.require_operator()
    if (user := books.accounts.user(name) if name.isprintable() else None) is None:
        raise Unknown(f'There is no user "{name}".{did_you_mean(name, (each.name for each in books.accounts.users()))}')
    return user


def listing(controller: Controller) -> list[tuple[User, list[Token]]]:
    with controller.store.reading() as books:
        seen = (user for user in books.accounts.users() if controller.scope in (None, user.name))
        return [(user, books.accounts.tokens(user.name)) for user in seen]


def one_user(controller: Controller, name: str) -> tuple[User, list[Token]]:
    with controller.store.reading() as books:
        return _named(controller, books, name), books.accounts.tokens(name)


def add(controller: Controller, name: str, role: Role, keys: Sequence[str]) -> str:
    """Returns their first token."""
    controller.require_operator()
    require_name(name, "user")
    with controller.store.writing() as books:
        if name.lower() in {SCHEDULER, *(user.name.lower() for user in books.accounts.users())}:
            raise Conflict(f'The name "{name}" is taken. `slicectl user token {name}` gives a user another token.')
        books.accounts.save(User(name, role, tuple(dict.fromkeys(keys))))
        controller.record(books, None, "user added", f"{name}, {role}")
        return _issue(controller, books, name)


def new_token(controller: Controller, name: str) -> str:
    with controller.store.writing() as books:
        return _issue(controller, books, _named(controller, books, name).name)


def _issue(controller: Controller, books: Books, name: str) -> str:
    if len(books.accounts.tokens(name)) >= _MOST_TOKENS:
        raise Conflict(f"{name} has {_MOST_TOKENS} tokens, which is the limit. Revoke some.")
    token = f"slicectl_{secrets.token_urlsafe(32)}"
    number = books.accounts.add_token(name, _hashed(token), controller.now())
    controller.record(books, None, "token issued", f"{number}, to {name}")
    return token


def revoke(controller: Controller, name: str, number: int | None) -> None:
    with controller.store.writing() as books:
        count = books.accounts.revoke(_named(controller, books, name).name, number)
        if number is not None and not count:
            raise Unknown(f"{name} has no token {number}. `slicectl user list` shows them.")
        controller.record(
            books, None, "revoked", f"{f'token {number}' if number else counted(count, 'token')} of {name}"
        )


def change(controller: Controller, name: str, role: Role | None, keys: Sequence[str] | None) -> None:
    if role is None and keys is None:
        raise BadInput("Give a role or keys to change.")
    with controller.store.writing() as books:
        user = _named(controller, books, name)
        if role not in (None, user.role):
            controller.require_operator()
        user = replace(user, role=role or user.role, keys=user.keys if keys is None else tuple(dict.fromkeys(keys)))
        books.accounts.save(user)
        controller.record(books, None, "user changed", f"{name}, {user.role}, {counted(len(user.keys), 'key')}")


def remove(controller: Controller, name: str) -> None:
    controller.require_operator()
    with controller.store.writing() as books:
        _named(controller, books, name)
        if holding := books.slices(HOLDING, owner=name):
            names = quoted(each.name for each in holding)
            raise Conflict(
                f"{name} still has {names}. Delete that first; `slicectl user revoke {name}` locks them out."
            )
        former = f"{name} (removed)"  # so that a later user of the name does not see their history
        for slice_ in books.slices(owner=name):
            books.save(replace(slice_, owner=former))
        for entry in books.salvage.kept(name):
            books.salvage.save(replace(entry, owner=former))
        books.history.pass_on(name, former)
        books.accounts.remove(name)
        controller.record(books, None, "user removed", name)
