"""The operator's commands."""

import shlex
from typing import Annotated

import typer

from slicectl.cli.options import Json, Name, State, open_desk
from slicectl.cli.output import print_json, say, suggest, table, warn, working
from slicectl.model.substrate import short_name


def review(as_json: Json = False, state: State = None) -> None:
    """Show each allocation and plan that awaits a decision.

    Example: slicectl review
    """
    from slicectl.cli import plan_views, views

    desk = open_desk(state)
    pending = desk.review()[0]
    if as_json:
        print_json(pending)
        return
    for slice_ in pending:
        name, owner = slice_["name"], f" of {slice_['owner']}" if slice_["owner"] else ""
        say(f'Slice "{name}"{owner}. {views.lease(slice_)} Decide by {views.moment(slice_["decide_by"])}.')
        warn(slice_["warnings"])
        views.show_allocation(slice_)
        views.show_services(slice_)
        views.show_effect(slice_)
        suggest(f"approve {name}" + f" --revision {slice_['revision']}" * bool(owner), f"reject {name} --reason TEXT")
        say()
    for plan in (proposed := desk.proposed_plans()):
        plan_views.show_plan(plan)
        suggest(f"plans approve {plan['number']}", f"plans reject {plan['number']}")
        say()
    if not pending and not proposed:
        say("Nothing awaits review.")


def approve(
    name: Name,
    revision: Annotated[
        str | None,
        typer.Option("--revision", metavar="TEXT", help="From `review`: only if it is still as it was then."),
    ] = None,
    as_json: Json = False,
    state: State = None,
) -> None:
    """Bring a pending slice up, or book it for its start.

    Example: slicectl approve demo
    """
    from slicectl.cli import views

    with working("Pushing to the hosts, and waiting for the guests"):
        slice_ = open_desk(state).approve(name, revision)
    if as_json:
        print_json(slice_)
        return
    warn(slice_["warnings"])
    if slice_["state"] == "approved":
        say(f'Slice "{name}" is approved, and is {slice_["reason"]}. {views.lease(slice_)}')
        say("`slicectl serve` starts it.")
        return
    say(f'Slice "{name}" is {slice_["state"]}.')
    views.show_guests(slice_)
    suggest(f"exec {name} {shlex.quote(slice_['nodes'][0]['id'])} -- ip address", f"manifest {name}")


def reject(
    name: Name,
    reason: Annotated[str, typer.Option("--reason", metavar="TEXT", help="What the experimenter will be told.")],
    as_json: Json = False,
    state: State = None,
) -> None:
    """Turn down a pending slice, and free its capacity.

    Example: slicectl reject demo --reason "Too long a lease"
    """
    slice_ = open_desk(state).reject(name, reason)
    if as_json:
        print_json(slice_)
    else:
        say(f'Slice "{name}" is rejected, and its capacity is free.')


def verify(
    repair: Annotated[bool, typer.Option("--repair", help="Put right what differs.")] = False,
    as_json: Json = False,
    state: State = None,
) -> None:
    """Check the books, and the hosts against them.

    Exits with 1 if a difference remains.

    Example: slicectl verify --repair
    """
    with working("Looking at the hosts"):
        report = open_desk(state).verify(repair)
    if as_json:
        print_json(report)
    else:
        warn(report.get("warnings", ()))
        for heading, listed in (("Repaired", report["repaired"]), ("Difference", report["differences"])):
            rows = ([each["slice"] or "", short_name(each["host"] or ""), each["message"]] for each in listed)
            table(["Slice", "Host", heading], rows)
        if not report["differences"]:
            say("The books add up, and the hosts match them.")
        elif not repair:
            suggest("verify --repair")
    raise typer.Exit(1 if report["differences"] else 0)
