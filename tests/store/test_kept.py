"""State folders that released versions wrote, each with what that version said was in it. They are never remade."""

import json
import shutil
from pathlib import Path

import pytest

from slicectl.calls.reconfiguration import ListPlans
from slicectl.calls.slices import GetManifest, ListEvents, ListSlices
from slicectl.calls.testbed import ShowInventory
from slicectl.calls.users import ListUsers
from slicectl.service.controller import Controller
from slicectl.service.sessions import bearer
from tests.support.caller import Caller
from tests.support.files import request


def as_far_as(found, kept):
    """Later versions may add fields."""
    if isinstance(kept, dict):
        return {key: as_far_as(found[key], value) for key, value in kept.items()}
    return [as_far_as(*pair) for pair in zip(found, kept, strict=True)] if isinstance(kept, list) else found


@pytest.mark.parametrize("kept", sorted(Path(__file__).with_name("kept").iterdir()), ids=lambda path: path.name)
def test_a_kept_state_folder_opens_whole(cli, kept, database, monkeypatch):
    shutil.copytree(kept / "state", cli.state)
    if database:
        with monkeypatch.context() as patch:
            patch.delenv("SLICECTL_DATABASE_URL")
            cli("backup", cli.folder / "backup")
        cli("restore", cli.folder / "backup")
    contents, caller = json.loads((kept / "contents.json").read_text()), Caller(Controller(cli.state, "test"))
    assert bearer(caller.controller, contents.pop("token")).name == "lab1"
    found = {
        "slices": caller(ListSlices(everything=True)),
        "inventory": caller(ShowInventory()),
        "users": caller(ListUsers()),
        "plans": caller(ListPlans(last=9))["plans"],
        "events": caller(ListEvents())[: len(contents["events"])],
        "manifest": caller(GetManifest(name="reserved")),
    }
    assert as_far_as(found, contents) == contents
    assert cli.submit("new", request("x"))["state"] == "pending"
