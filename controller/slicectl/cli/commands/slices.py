"""Commands about slices that exist."""

import sys
from typing import Annotated

from typer import Argument, Option

from slicectl.calls.slices import Delete, GetManifest, ListEvents, ListSlices, Renew, Show
from slicectl.calls.testbed import ShowInventory
from slicectl.calls.times import read_when
from slicectl.cli.connect import ask, open_service
from slicectl.cli.options import Draw, Name, Until
from slicectl.cli.output import exit_if_json, say, suggest, table, warn, working
from slicectl.cli.session import server
from slicectl.cli.views.slices import (
    draw,
    is_to_come,
    lease,
    moment,
    show_allocation,
    show_guests,
    show_refusal,
    time_until,
)
from slicectl.client.service import every_page
from slicectl.model.errors import with_reason
from slicectl.model.printable import printable
from slicectl.model.slice import HOLDING
from slicectl.model.slice import State as SliceState
from slicectl.model.units import format_duration
from slicectl.replies.slices import AnySlice, ManifestDocument, RefusedSlice, SliceDocument

_OVERDUE = "its lease has ended: `serve` or `verify --repair` will remove it"


def list_slices(
    everything: Annotated[bool, Option("--all", help="Include slices that have ended or were refused.")] = False,
) -> None:
    """Example: slicectl list --all"""

    def row(slice_: AnySlice) -> list[str]:
        left, state = time_until(slice_.ends), slice_.state
        waits = f"starts in {format_duration(time_until(slice_.starts))}"
        time = "" if state not in HOLDING else waits if is_to_come(slice_.starts) else format_duration(left)
        sizes = (str(len(slice_.nodes)), str(len(slice_.links))) if isinstance(slice_, SliceDocument) else ("", "")
        owner = [slice_.owner or ""] if has_owners else []
        overdue = _OVERDUE if left.total_seconds() <= 0 else ""
        return [slice_.name, *owner, state, *sizes, time, slice_.reason or overdue]

    slices = every_page(open_service(), ListSlices(everything=everything))
    has_owners = any(each.owner for each in slices)
    exit_if_json(slices)
    if not slices:
        say("There are no slices." if everything else "No slice holds capacity. Add --all for those that have ended.")
    else:
        table(
            ["Slice", *(["Owner"] if has_owners else []), "State", "Nodes", "Links", "Time left", ""], map(row, slices)
        )


def show(
    name: Name,
    commands: Annotated[bool, Option("--commands", help="Also show what is pushed to each host.")] = False,
    drawing: Draw = None,
) -> None:
    """Example: slicectl show demo"""
    with working("Looking at the slice"):
        slice_ = (service := open_service()).call(Show(name=name, commands=commands))
    if drawing:
        draw(drawing, slice_, lambda: service.call(ShowInventory()))
    exit_if_json(slice_)
    warn(slice_.warnings)
    if isinstance(slice_, RefusedSlice):
        show_refusal(slice_)
        return
    say(f'Slice "{name}" is {with_reason(slice_.state, slice_.reason.rstrip("."))}.')
    if slice_.state in HOLDING:
        say(lease(slice_.starts, slice_.ends))
    if slice_.pinned or slice_.priority:
        say(f"It is {'pinned' if slice_.pinned else 'not pinned'}, and has priority {slice_.priority}.")
    show_allocation(slice_)
    show_guests(slice_)
    if slice_.state is SliceState.DEPLOYING:
        say(f"If its approval was interrupted, `slicectl approve {name}` finishes it.")
    for host, script in slice_.commands.items():
        say()
        say(f"# On {slice_.names[host]}")
        print("\n".join(map(printable, script.split("\n"))))


def manifest(name: Name) -> None:
    """Example: slicectl manifest demo > manifest.xml"""
    text = ask(GetManifest(name=name))
    exit_if_json(ManifestDocument(name=name, manifest=text))
    sys.stdout.buffer.write(text.encode())


def renew(
    name: Name,
    length: Annotated[
        str | None,
        Option("--for", metavar="TIME", help="It then ends this long from now, or from a later start."),
    ] = None,
    until: Until = None,
) -> None:
    """If that cannot be granted, it says what can, and exits with 3.

    Example: slicectl renew demo --for 2h
    """
    slice_ = ask(Renew(name=name, length=length, until=read_when(None, length, until).until_text))
    exit_if_json(slice_)
    warn(slice_.warnings)
    say(f'The lease of "{name}" now ends at {moment(slice_.ends)}.')


def delete(
    name: Name, force: Annotated[bool, Option("--force", help="Free it even if a host cannot be cleaned.")] = False
) -> None:
    """Example: slicectl delete demo"""
    slice_ = ask(Delete(name=name, force=force), "Cleaning the hosts")
    exit_if_json(slice_)
    say(f'Slice "{name}" is {slice_.state}, and its capacity is free.')
    if force:
        say(f"It was {slice_.reason}.")


def events(name: Annotated[str | None, Argument(metavar="[NAME]", help="Only this slice's.")] = None) -> None:
    """Example: slicectl events demo"""
    history = every_page(open_service(), ListEvents(name=name or None))
    exit_if_json(history)
    if history:
        rows = ([moment(e.time), e.actor, e.slice or "", e.action, e.detail] for e in history)
        table(["When", "Who", "Slice", "What", "Why"], rows)
    else:
        say("Nothing has happened yet.")
        if not server():
            suggest("inventory import AD", "lab up AD")
