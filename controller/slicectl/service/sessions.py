"""Who bears a token, and who is signed in to the console."""

import secrets
from datetime import timedelta
from hashlib import sha256

from slicectl.model.user import User
from slicectl.service.controller import Controller

SESSION_LASTS = timedelta(hours=12)


def hashed(token: str) -> str:
    """A token is 256 random bits, so a slow hash would add nothing."""
    return sha256(token.encode(errors="replace")).hexdigest()


def bearer(controller: Controller, token: str) -> User | None:
    with controller.store.reading() as books:
        return books.accounts.bearer(hashed(token))


def sign_in(controller: Controller, token: str) -> str | None:
    """A session's secret, so that a browser need not keep the token."""
    if bearer(controller, token) is None:  # without waiting for a turn to write
        return None
    secret, now = secrets.token_urlsafe(32), controller.now()
    with controller.store.writing() as books:
        return secret if books.accounts.open_session(hashed(token), hashed(secret), now, now + SESSION_LASTS) else None


def signed_in(controller: Controller, secret: str) -> User | None:
    with controller.store.reading() as books:
        return books.accounts.signed_in(hashed(secret), controller.now())


def sign_out(controller: Controller, secret: str) -> None:
    with controller.store.writing() as books:
        books.accounts.close_session(hashed(secret))
