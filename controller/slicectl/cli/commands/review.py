"""Reviewing pending slices."""

import shlex
from typing import Annotated

import typer

from slicectl.calls.reconfiguration import ReviewPlans
from slicectl.calls.slices import Approve, Reject, Review
from slicectl.cli.connect import open_service
from slicectl.cli.options import Json, Name
from slicectl.cli.output import print_json, say, suggest, warn, working
from slicectl.cli.session import State
from slicectl.cli.views.plans import show_whole_plan
from slicectl.cli.views.slices import lease, moment, show_allocation, show_effect, show_guests, show_services
from slicectl.client.service import every_page
from slicectl.documents.base import as_json
from slicectl.model.slice import State as SliceState


def review(in_json: Json = False, state: State = None) -> None:
    """Example: slicectl review"""

    service = open_service(state)
    pending = every_page(service, Review())
    if in_json:
        print_json(as_json(pending))
        return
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
        typer.Option("--revision", metavar="TEXT", help="From `review`: only if it is still as it was then."),
    ] = None,
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl approve demo"""

    with working("Pushing to the hosts, and waiting for the guests"):
        slice_ = open_service(state).call(Approve(name=name, revision=revision))
    if in_json:
        print_json(as_json(slice_))
        return
    warn(slice_.warnings)
    if slice_.state is SliceState.APPROVED:
        say(f'Slice "{name}" is approved, and is {slice_.reason}. {lease(slice_.starts, slice_.ends)}')
        say("`slicectl serve` starts it.")
        return
    say(f'Slice "{name}" is {slice_.state}.')
    show_guests(slice_)
    suggest(f"exec {name} {shlex.quote(slice_.nodes[0].id)} -- ip address", f"manifest {name}")


def reject(
    name: Name,
    reason: Annotated[str, typer.Option("--reason", metavar="TEXT", help="What the experimenter will be told.")],
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl reject demo --reason "Too long a lease" """
    slice_ = open_service(state).call(Reject(name=name, reason=reason))
    if in_json:
        print_json(as_json(slice_))
    else:
        say(f'Slice "{name}" is rejected, and its capacity is free.')
