"""Commands about slices that exist."""

import sys
from typing import Annotated

import typer

from slicectl.cli.options import Draw, Json, Name, State, Until, open_desk, server
from slicectl.cli.output import print_json, say, suggest, table, warn, working
from slicectl.model.printable import printable

_OVERDUE = "its lease has ended: `serve` or `verify --repair` will remove it"


def list_slices(
    everything: Annotated[bool, typer.Option("--all", help="Include slices that have ended or were refused.")] = False,
    as_json: Json = False,
    state: State = None,
) -> None:
    """List the slices that hold capacity.

    Example: slicectl list --all
    """
    from slicectl.cli import views
    from slicectl.model.slice import HOLDING
    from slicectl.model.units import format_duration

    def row(slice_: views.Document) -> list[str]:
        left, state = views.time_until(slice_["ends"]), slice_["state"]
        waits = f"starts in {format_duration(views.time_until(slice_['starts']))}"
        time = "" if state not in HOLDING else waits if views.is_reservation(slice_) else format_duration(left)
        sizes = (str(len(slice_[parts])) if parts in slice_ else "" for parts in ("nodes", "links"))
        owner = [slice_["owner"] or ""] * has_owners
        return [slice_["name"], *owner, state, *sizes, time, slice_["reason"] or _OVERDUE * (left.total_seconds() <= 0)]

    slices = open_desk(state).slices(everything)[0]
    has_owners = any(each["owner"] for each in slices)
    if as_json:
        print_json(slices)
    elif not slices:
        say("There are no slices." if everything else "No slice holds capacity. Add --all for those that have ended.")
    else:
        table(["Slice", *["Owner"] * has_owners, "State", "Nodes", "Links", "Time left", ""], map(row, slices))


def show(
    name: Name,
    commands: Annotated[bool, typer.Option("--commands", help="Also show what is pushed to each host.")] = False,
    drawing: Draw = None,
    as_json: Json = False,
    state: State = None,
) -> None:
    """Show a slice: its state, hosts, paths, logins and services.

    Example: slicectl show demo
    """
    from slicectl.cli import views
    from slicectl.model.slice import HOLDING

    with working("Looking at the slice"):
        slice_ = (desk := open_desk(state)).show(name, commands)
    if drawing:
        views.draw(drawing, slice_, desk.inventory)
    if as_json:
        print_json(slice_)
        return
    warn(slice_["warnings"])
    if slice_["state"] == "refused":
        views.show_refusal(slice_)
        return
    say(f'Slice "{name}" is {slice_["state"]}{": " * bool(slice_["reason"])}{slice_["reason"].rstrip(".")}.')
    if slice_["state"] in HOLDING:
        say(views.lease(slice_))
    if slice_["pinned"] or slice_["priority"]:
        say(f"It is {'pinned' if slice_['pinned'] else 'not pinned'}, and has priority {slice_['priority']}.")
    views.show_allocation(slice_)
    views.show_guests(slice_)
    if slice_["state"] == "deploying":
        say(f"If its approval was interrupted, `slicectl approve {name}` finishes it.")
    for host, script in slice_.get("commands", {}).items():
        say()
        say(f"# On {slice_['names'][host]}")
        print("\n".join(map(printable, script.split("\n"))))


def manifest(name: Name, as_json: Json = False, state: State = None) -> None:
    """Print a slice's GENI v3 manifest.

    Example: slicectl manifest demo > manifest.xml
    """
    text = open_desk(state).manifest(name)
    if as_json:
        print_json({"name": name, "manifest": text})
    else:
        sys.stdout.buffer.write(text.encode())


def renew(
    name: Name,
    length: Annotated[
        str | None,
        typer.Option("--for", metavar="TIME", help="It then ends this long from now, or from a later start."),
    ] = None,
    until: Until = None,
    as_json: Json = False,
    state: State = None,
) -> None:
    """Change when a slice's lease ends.

    If that cannot be granted, it says what can, and exits with 3.

    Example: slicectl renew demo --for 2h
    """
    from slicectl.cli.views import moment
    from slicectl.service.orders import read_when

    slice_ = open_desk(state).renew(name, read_when(None, length, until))
    if as_json:
        print_json(slice_)
    else:
        warn(slice_["warnings"])
        say(f'The lease of "{name}" now ends at {moment(slice_["ends"])}.')


def delete(
    name: Name,
    force: Annotated[bool, typer.Option("--force", help="Free it even if a host cannot be cleaned.")] = False,
    as_json: Json = False,
    state: State = None,
) -> None:
    """Remove a slice from the hosts, and free its capacity.

    Example: slicectl delete demo
    """
    with working("Cleaning the hosts"):
        slice_ = open_desk(state).delete(name, force)
    if as_json:
        print_json(slice_)
    else:
        say(f'Slice "{name}" is {slice_["state"]}, and its capacity is free.')
        if force:
            say(f"It was {slice_['reason']}.")


def events(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Only this slice's.")] = None,
    as_json: Json = False,
    state: State = None,
) -> None:
    """Show what has happened: when, who, what and why.

    Example: slicectl events demo
    """
    from slicectl.cli.views import moment

    history = open_desk(state).events(name)[0]
    if as_json:
        print_json(history)
    elif history:
        rows = ([moment(e["time"]), e["actor"], e["slice"] or "", e["action"], e["detail"]] for e in history)
        table(["When", "Who", "Slice", "What", "Why"], rows)
    else:
        say("Nothing has happened yet.")
        if not server():
            suggest("inventory import AD", "lab up AD")
