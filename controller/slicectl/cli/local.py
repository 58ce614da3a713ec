"""Opens the state folder. Whoever has the controller's shell is an operator."""

import getpass
import os
from functools import partial

from slicectl.calls.base import SHELL_ONLY
from slicectl.cli import session
from slicectl.cli.output import tell
from slicectl.model.errors import BadInput
from slicectl.service.controller import Controller
from slicectl.service.local import LocalService
from slicectl.service.safeguards.clock import reasons_to_hold


def open_controller() -> Controller:
    if url := session.server():
        raise BadInput(SHELL_ONLY.format(url=url))
    controller = Controller(session.state_folder(), _user())
    controller.tell = tell
    session.holds.append(partial(reasons_to_hold, controller))
    return controller


def open_local() -> LocalService:
    return LocalService(open_controller())


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return f"user {os.getuid()}"
