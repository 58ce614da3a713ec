"""What a new slice's guests are given: an account, a key pair, passwords and a repository."""

import re
from dataclasses import replace

from slicectl.deploy.guests.services import REPOSITORY
from slicectl.deploy.guests.slice_keys import new_setup
from slicectl.model.slice import KeysByUser, Setup, Slice
from slicectl.model.substrate import short_name, urn
from slicectl.service.controller import Controller, inventory_of
from slicectl.store.books import Books


def setup_for(controller: Controller, books: Books, slice_: Slice, repository: bytes | None) -> Setup:
    assert slice_.allocation is not None
    host = inventory_of(books).substrate.host[next(iter(slice_.allocation.hosts.values()))]
    user = slice_.owner or controller.actor

    def as_urn(kind: str, name: str) -> str:
        return name if name.startswith("urn:") else urn(host.domain or "testbed", kind, name)

    if repository:
        books.add_download(slice_.serial, REPOSITORY, repository)
    names = account_name(user), as_urn("user", user), as_urn("slice", slice_.name)
    return replace(new_setup(*names, slice_.request.passwords, controller.now()), has_repository=bool(repository))


def other_accounts(slice_: Slice, users: KeysByUser) -> KeysByUser:
    """Namesakes share one."""
    accounts: dict[str, tuple[str, ...]] = {}
    for user, keys in users.items():
        if slice_.setup and (name := account_name(user)) != slice_.setup.account:
            accounts[name] = (*accounts.get(name, ()), *keys)
    return accounts


def account_name(user: str) -> str:
    """Such as every Linux takes."""
    name = re.sub(r"[^a-z0-9_-]+", "_", short_name(user).lower())[:31]
    return "experimenter" if name in ("", "root") else name if name[0].isalpha() else f"u{name}"
