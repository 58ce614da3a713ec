"""No operation lacks a check of rights, and each is what its call says that it is."""

import inspect
import typing

import pytest

from slicectl.calls.base import Right
from slicectl.calls.catalogue import all_calls
from slicectl.calls.requests import Submit
from slicectl.lazy import load
from slicectl.model.errors import Forbidden, Unknown
from slicectl.model.user import Role, User
from slicectl.service import local
from slicectl.service.controller import Controller
from tests.support.files import PAIR, RING, source

# Each of these reads only what is public, or gives only what is the caller's own.
FOR_ANY_USER = """Advertise DryRun EraseSalvage GetSalvage ListEvents ListImages ListSalvage ListSlices ListUsers
    RemoveImage ShowInventory Submit"""
ONLY_FOR_OPERATORS_WITH = {"Show": {"commands": True}, "Delete": {"force": True}, "ChangeUser": {"role": Role.OPERATOR}}


@pytest.fixture
def as_user(cli, monkeypatch):
    """A call that passes its check gives "done", and does nothing. The user `mine` has a slice of that name."""
    cli("inventory", "import", RING)

    def service(name):
        return local.LocalService(Controller(cli.state, "").acting_as(User(name, Role.EXPERIMENTER)))

    service("mine").call(Submit(source=source(PAIR.read_text()), name="mine"))
    monkeypatch.setattr(local, "load", lambda _: lambda *_: "done")
    return service


def test_every_call_is_refused_to_whoever_lacks_its_right(as_user):
    stranger, owner = as_user("stranger"), as_user("mine")
    assert sorted(kind.__name__ for kind in all_calls() if kind.right is Right.USER) == FOR_ANY_USER.split()
    for kind in (kind for kind in all_calls() if kind.right is not Right.USER):
        call = kind.model_construct(name="mine")
        with pytest.raises(Unknown if kind.right is Right.OWNER else Forbidden):
            stranger.call(call)
        if kind.right is not Right.OPERATOR:
            assert owner.call(call) == "done"
        if kind.right is Right.OPERATOR or kind.__name__ in ONLY_FOR_OPERATORS_WITH:
            with pytest.raises(Forbidden):
                owner.call(kind.model_construct(name="mine", **ONLY_FOR_OPERATORS_WITH.get(kind.__name__, {})))


@pytest.mark.parametrize("kind", all_calls(), ids=lambda kind: kind.__name__)
def test_a_use_case_takes_its_call_and_returns_its_reply(kind):
    use_case = load(f"slicectl.service.{kind.use_case}")
    _, argument = inspect.signature(use_case).parameters
    hints = typing.get_type_hints(use_case)
    assert (hints[argument], hints["return"]) == (kind, kind.reply_type())
