"""Reviewing pending slices."""

import shlex
import time
from typing import Annotated

from typer import Exit, Option

from slicectl.calls.reconfiguration import ReviewPlans
from slicectl.calls.slices import Approve, Reject, Review, Show
from slicectl.cli.connect import ask, open_service
from slicectl.cli.options import Name
from slicectl.cli.output import exit_if_json, say, suggest, tell, warn, working
from slicectl.cli.views.plans import show_whole_plan
from slicectl.cli.views.slices import lease, moment, show_allocation, show_effect, show_guests, show_services
from slicectl.client.service import every_page
from slicectl.model.errors import Conflict, quoted
from slicectl.model.slice import RUNNING
from slicectl.model.slice import State as SliceState
from slicectl.replies.slices import SliceDocument

_LONGEST_PAUSE = 3.0  # seconds


def review() -> None:
    """Example: slicectl review"""
    service = open_service()
    pending = every_page(service, Review())
    exit_if_json(pending)
    for slice_ in pending:
        name, owner = slice_.name, f" of {slice_.owner}" if slice_.owner else ""
        decide_by = moment(slice_.decide_by or slice_.ends)
        say(f'Slice "{name}"{owner}. {lease(slice_.starts, slice_.ends)} Decide by {decide_by}.')
        warn(slice_.warnings)
        show_allocation(slice_)
        show_services(slice_)
        show_effect(slice_)
        suggest(f"approve {name}" + (f" --revision {slice_.revision}" if owner else ""), f"reject {name} --reason TEXT")
        say()
    for plan in (proposed := service.call(ReviewPlans())):
        show_whole_plan(plan)
        suggest(f"plans approve {plan.number}", f"plans reject {plan.number}")
        say()
    if not pending and not proposed:
        say("Nothing awaits review.")


def approve(
    name: Name,
    revision: Annotated[
        str | None,
        Option("--revision", metavar="TEXT", help="From `review`: only if it is still as it was then."),
    ] = None,
    wait: Annotated[bool, Option("--wait", help="Until its start-up commands end. If one fails, exit with 1.")] = False,
) -> None:
    """Example: slicectl approve demo"""
    slice_ = ask(Approve(name=name, revision=revision), "Pushing to the hosts, and waiting for the guests")
    slice_ = _once_started_up(slice_) if wait else slice_
    exit_if_json(slice_, status := int(wait and slice_.startup == "failed"))
    warn(slice_.warnings)
    if slice_.state is SliceState.APPROVED:
        say(f'Slice "{name}" is approved, and is {slice_.reason}. {lease(slice_.starts, slice_.ends)}')
        say("`slicectl serve` starts it.")
        return
    say(f'Slice "{name}" is {slice_.state}.')
    show_guests(slice_)
    suggest(f"exec {name} {shlex.quote(slice_.nodes[0].id)} -- ip address", f"manifest {name}")
    raise Exit(status)


def _once_started_up(slice_: SliceDocument) -> SliceDocument:
    service, pause = open_service(), 0.1
    with working("Waiting for the start-up commands"):
        while slice_.startup == "running":
            tell(f"Waiting for {quoted(node for node, guest in slice_.guests.items() if guest.startup == 'running')}")
            time.sleep(pause := min(pause * 1.5, _LONGEST_PAUSE))
            if (
                not isinstance(shown := service.call(Show(name=slice_.name)), SliceDocument)
                or shown.state not in RUNNING
            ):
                raise Conflict(f'Slice "{slice_.name}" became {shown.state} before its start-up had finished.')
            slice_ = shown
    return slice_


def reject(
    name: Name, reason: Annotated[str, Option("--reason", metavar="TEXT", help="What the experimenter will be told.")]
) -> None:
    """Example: slicectl reject demo --reason "Too long a lease" """
    slice_ = ask(Reject(name=name, reason=reason))
    exit_if_json(slice_)
    say(f'Slice "{name}" is rejected, and its capacity is free.')
