"""The documents of slices, allocations and refusals, as people read them."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TypeGuard

from slicectl.cli.output import say, table, warn
from slicectl.inputs.files import replacing
from slicectl.lazy import deferred
from slicectl.model.allocation import Outlook
from slicectl.model.errors import quoted
from slicectl.model.printable import printable
from slicectl.model.slice import RUNNING
from slicectl.model.units import format_moment
from slicectl.replies.placements import (
    AllocationDocument,
    EffectDocument,
    PlannedDryRun,
    RefusalDocument,
    RefusedDryRun,
)
from slicectl.replies.slices import AnySlice, RefusedSlice, SliceDocument
from slicectl.replies.testbed import InventoryDocument
from slicectl.replies.wording import OUTLOOKS, method, path, rate, size

_sheet: Callable[..., str] = deferred("slicectl.draw.sheet:sheet")
_EFFECTS_SHOWN = 12
_OUTPUT_LINES = 10


def moment(instant: datetime) -> str:
    """In this machine's zone."""
    return format_moment(instant.astimezone())


def time_until(instant: datetime) -> timedelta:
    return instant - datetime.now(UTC)


def is_to_come(starts: datetime | None) -> TypeGuard[datetime]:
    return starts is not None and time_until(starts) > timedelta(0)


def lease(starts: datetime, ends: datetime) -> str:
    return (
        f"Its lease runs from {moment(starts)} to {moment(ends)}."
        if is_to_come(starts)
        else f"Its lease ends at {moment(ends)}."
    )


def show_allocation(placed: AllocationDocument) -> None:
    say(f"{method(placed)}.")
    names = placed.names
    table(
        ["Node", "Host", "Size", "Addresses"],
        (
            [
                node.id,
                names[placed.hosts[node.id]],
                size(node, placed),
                " ".join(placed.addresses[node.id]),
            ]
            for node in placed.nodes
        ),
    )
    table(
        ["Link", "Bandwidth", "Path"],
        ([link, rate(flow.kbps), path(flow, names)] for link, route in placed.routes.items() for flow in route),
    )


def show_guests(slice_: SliceDocument) -> None:
    guests = slice_.guests
    if (stopped := [node for node, guest in guests.items() if guest.stopped]) and slice_.state in RUNNING:
        say()
        say(f"Stopped: {quoted(stopped)}.")
    if logins := {node: guest.login for node, guest in guests.items() if guest.login}:
        say()
        say("To log in:")
    for node, login in logins.items():
        print(printable(f"  {login.command}  # {node}"))  # never wrapped, so that it can be copied
    if logins and slice_.account:
        say(f'The same keys open the account "{slice_.account}".')
    for name, password in slice_.passwords.items():
        say(f"Password {name}: {password}")
    show_services(slice_)
    _show_startup(slice_)


def _show_startup(slice_: SliceDocument) -> None:
    if slice_.startup == "waiting" or not any(guest.services for guest in slice_.guests.values()):
        return
    say()
    if failed := [node for node, guest in slice_.guests.items() if any(s.state == "failed" for s in guest.services)]:
        say(f"Start-up has FAILED on {quoted(failed)}. The whole output is in the guest's /var/log/slicectl.")
    if running := [node for node, guest in slice_.guests.items() if guest.startup == "running"]:
        say(f"Start-up is still running on {quoted(running)}.")
    elif not failed:
        say("Start-up has finished.")


def show_services(slice_: SliceDocument) -> None:
    published = (
        [node, str(each.port), f"{each.address}:{each.host_port}"]
        for node, guest in slice_.guests.items()
        for each in guest.published
    )
    table(["Node", "TCP port", "Published at"], published)
    for node, guest in slice_.guests.items():
        if guest.services:
            say()
            say(f'Services of "{node}":')
        for service in guest.services:
            status = f" with status {service.status}" if service.status else ""
            say(f"  {service.action} {service.what}: {service.state}{status}")
            for line in service.output.expandtabs().splitlines()[-_OUTPUT_LINES:]:
                say(f"    | {line}")


def show_effect(placed: SliceDocument | PlannedDryRun) -> None:
    def warning(each: EffectDocument) -> str:
        return f"past the {each.threshold:.0%} threshold" if each.after > each.threshold else ""

    effects = placed.utilisation
    shown = [each for index, each in enumerate(effects) if index < _EFFECTS_SHOWN or warning(each)]
    table(
        ["Utilisation of", "Resource", "Before", "After", ""],
        (
            [
                placed.names[each.id],
                each.resource,
                f"{each.before:.0%}",
                f"{each.after:.0%}",
                warning(each),
            ]
            for each in shown
        ),
    )
    if len(shown) < len(effects):
        say(f"and {len(effects) - len(shown)} more, at {effects[len(shown)].after:.0%} or less")


def show_refusal(refusal: RefusedSlice | RefusedDryRun) -> None:
    if refusal.outlook is Outlook.NOT_NOW and is_to_come(refusal.starts):
        say(f"Refused: it does not fit from {moment(refusal.starts)}.")
    else:
        say(f"Refused: {OUTLOOKS[refusal.outlook]}")
    for reason in refusal.reasons:
        say(f"  {reason.message}")
    for hint in refusal.hints:
        say(f"  - {hint}")


def draw(
    file: Path, placed: AnySlice | PlannedDryRun | RefusedDryRun, inventory: Callable[[], InventoryDocument]
) -> None:
    if isinstance(placed, RefusalDocument):
        warn([f"{file} was not drawn, since the request was refused."])
        return
    with replacing(file) as out:
        out.write(_sheet(placed, inventory()))
