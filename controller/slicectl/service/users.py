"""Users and their tokens."""

import secrets
from dataclasses import replace

from slicectl.calls.users import AddUser, ChangeUser, ListUsers, NewToken, RemoveUser, Revoke
from slicectl.inputs.keys import checked_keys
from slicectl.model.errors import BadInput, Conflict, Unknown, counted, did_you_mean, quoted
from slicectl.model.names import require_name
from slicectl.model.slice import HOLDING
from slicectl.model.user import User
from slicectl.replies.users import RemovedUser, TokenDocument, UserDocument
from slicectl.service.controller import SCHEDULER, Controller
from slicectl.service.sessions import hashed
from slicectl.store.books import Books

_MOST_TOKENS = 100


def _named(books: Books, name: str) -> User:
    if (user := books.accounts.user(name) if name.isprintable() else None) is None:
        raise Unknown(f'There is no user "{name}".{did_you_mean(name, (each.name for each in books.accounts.users()))}')
    return user


def _described(books: Books, user: User) -> UserDocument:
    tokens = [TokenDocument(number=each.number, created=each.created) for each in books.accounts.tokens(user.name)]
    return UserDocument(name=user.name, role=user.role, keys=list(user.keys), tokens=tokens)


def list_users(controller: Controller, _: ListUsers) -> list[UserDocument]:
    with controller.store.reading() as books:
        return [_described(books, user) for user in books.accounts.users() if controller.scope in (None, user.name)]


def add_user(controller: Controller, call: AddUser) -> UserDocument:
    name, keys = call.name, tuple(dict.fromkeys(checked_keys(call.keys)))
    require_name(name, "user")
    with controller.store.writing() as books:
        if name.lower() in {SCHEDULER, *(user.name.lower() for user in books.accounts.users())}:
            raise Conflict(f'The name "{name}" is taken. `slicectl user token {name}` gives a user another token.')
        user = books.accounts.save(User(name, call.role, keys))
        controller.record(books, None, "user added", f"{name}, {call.role}")
        return _with_new_token(controller, books, user)


def new_token(controller: Controller, call: NewToken) -> UserDocument:
    with controller.store.writing() as books:
        return _with_new_token(controller, books, _named(books, call.name))


def _with_new_token(controller: Controller, books: Books, user: User) -> UserDocument:
    name = user.name
    if len(books.accounts.tokens(name)) >= _MOST_TOKENS:
        raise Conflict(f"{name} has {_MOST_TOKENS} tokens, which is the limit. Revoke some.")
    token = f"slicectl_{secrets.token_urlsafe(32)}"
    number = books.accounts.add_token(name, hashed(token), controller.now())
    controller.record(books, None, "token issued", f"{number}, to {name}")
    return _described(books, user).model_copy(update={"token": token})


def revoke(controller: Controller, call: Revoke) -> UserDocument:
    with controller.store.writing() as books:
        user = _named(books, call.name)
        count = books.accounts.revoke(user.name, call.number)
        if call.number and not count:
            raise Unknown(f"{user.name} has no token {call.number}. `slicectl user list` shows them.")
        which = f"token {call.number}" if call.number else counted(count, "token")
        controller.record(books, None, "revoked", f"{which} of {user.name}")
        return _described(books, user)


def change_user(controller: Controller, call: ChangeUser) -> UserDocument:
    if call.role is None and call.keys is None:
        raise BadInput("Give a role or keys to change.")
    keys = None if call.keys is None else tuple(dict.fromkeys(checked_keys(call.keys)))
    with controller.store.writing() as books:
        user = _named(books, call.name)
        user = books.accounts.save(replace(user, role=call.role or user.role, keys=user.keys if keys is None else keys))
        controller.record(books, None, "user changed", f"{user.name}, {user.role}, {counted(len(user.keys), 'key')}")
        return _described(books, user)


def remove_user(controller: Controller, call: RemoveUser) -> RemovedUser:
    name = call.name
    with controller.store.writing() as books:
        _named(books, name)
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
    return RemovedUser(removed=name)
