"""A command that works on a service's books with an operator's own files, and so goes between their two accounts.

It keeps one as its saved user id, as a set-user-id program does. In any other process all this does nothing.
"""

import os
import pwd
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class _Accounts:
    caller: pwd.struct_passwd
    service: pwd.struct_passwd


_accounts: _Accounts | None = None


def give_up_root(caller: pwd.struct_passwd, service: pwd.struct_passwd) -> None:
    global _accounts
    _accounts = _Accounts(caller, service)
    os.initgroups(caller.pw_name, caller.pw_gid)
    _act_as(caller, service)
    os.environ.update(HOME=caller.pw_dir, LOGNAME=caller.pw_name)


def _act_as(account: pwd.struct_passwd, saved: pwd.struct_passwd) -> None:
    os.setresgid(account.pw_gid, account.pw_gid, saved.pw_gid)
    os.setresuid(account.pw_uid, account.pw_uid, saved.pw_uid)


def has_caller() -> bool:
    return _accounts is not None


def become_service() -> None:
    if _accounts:
        _act_as(_accounts.service, _accounts.caller)
        os.environ["HOME"] = _accounts.service.pw_dir


@contextmanager
def as_caller(path: Path, mode: int = os.R_OK) -> Iterator[None]:
    """Unless only the service may so use the path. It holds for all threads, so do nothing else within it."""
    if not _accounts:
        yield
        return
    accounts = _accounts.caller, _accounts.service
    before = accounts[::-1] if os.geteuid() == _accounts.service.pw_uid else accounts
    try:
        _act_as(*accounts)
        if not _may(path, mode):
            _act_as(*accounts[::-1])
            if not _may(path, mode):
                _act_as(*accounts)  # so that the error is the one that they would get
        yield
    finally:
        _act_as(*before)


def _may(path: Path, mode: int) -> bool:
    """For writing, it is the nearest folder that counts."""
    places = path.absolute().parents if mode == os.W_OK else [path]
    return os.access(next((place for place in places if os.access(place, os.F_OK)), path), mode)
