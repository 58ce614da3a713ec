"""The documents of slices, allocations and refusals, as people read them."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from slicectl.cli.output import say, table, warn
from slicectl.desk.wording import OUTLOOKS, method, path, rate, size
from slicectl.model.errors import quoted
from slicectl.model.printable import printable
from slicectl.model.slice import RUNNING
from slicectl.model.units import format_moment

Document = Mapping[str, Any]

_EFFECTS_SHOWN = 12
_OUTPUT_LINES = 10


def moment(instant: str) -> str:
    """In this machine's zone."""
    return format_moment(datetime.fromisoformat(instant).astimezone())


def time_until(instant: str) -> timedelta:
    return datetime.fromisoformat(instant) - datetime.now(UTC)


def is_reservation(slice_: Document) -> bool:
    return "starts" in slice_ and time_until(slice_["starts"]) > timedelta(0)


def lease(slice_: Document) -> str:
    ends = moment(slice_["ends"])
    return (
        f"Its lease runs from {moment(slice_['starts'])} to {ends}."
        if is_reservation(slice_)
        else f"Its lease ends at {ends}."
    )


def show_allocation(placed: Document) -> None:
    say(f"{method(placed)}.")
    names = placed["names"]
    table(
        ["Node", "Host", "Size", "Addresses"],
        (
            [
                node["id"],
                names[placed["hosts"][node["id"]]],
                size(node, placed),
                " ".join(placed["addresses"][node["id"]]),
            ]
            for node in placed["nodes"]
        ),
    )
    table(
        ["Link", "Bandwidth", "Path"],
        ([link, rate(flow["kbps"]), path(flow, names)] for link, route in placed["routes"].items() for flow in route),
    )


def show_guests(slice_: Document) -> None:
    guests = slice_["guests"]
    if (stopped := [node for node, guest in guests.items() if guest["stopped"]]) and slice_["state"] in RUNNING:
        say()
        say(f"Stopped: {quoted(stopped)}.")
    if logins := {node: guest["login"] for node, guest in guests.items() if guest["login"]}:
        say()
        say("To log in:")
    for node, login in logins.items():
        print(printable(f"  {login['command']}  # {node}"))  # never wrapped, so that it can be copied
    show_services(slice_)


def show_services(slice_: Document) -> None:
    for node, guest in slice_["guests"].items():
        if guest["services"]:
            say()
            say(f'Services of "{node}":')
        for service in guest["services"]:
            status = f" with status {service['status']}" if service["status"] else ""
            say(f"  {service['action']} {service['what']}: {service['state']}{status}")
            for line in service["output"].expandtabs().splitlines()[-_OUTPUT_LINES:]:
                say(f"    | {line}")


def show_effect(placed: Document) -> None:
    def warning(each: Document) -> str:
        return f"past the {each['threshold']:.0%} threshold" if each["after"] > each["threshold"] else ""

    effects = placed["utilisation"]
    shown = [each for index, each in enumerate(effects) if index < _EFFECTS_SHOWN or warning(each)]
    table(
        ["Utilisation of", "Resource", "Before", "After", ""],
        (
            [
                placed["names"][each["id"]],
                each["resource"],
                f"{each['before']:.0%}",
                f"{each['after']:.0%}",
                warning(each),
            ]
            for each in shown
        ),
    )
    if len(shown) < len(effects):
        say(f"and {len(effects) - len(shown)} more, at {effects[len(shown)]['after']:.0%} or less")


def show_refusal(refusal: Document) -> None:
    is_later = refusal["outlook"] == "not_now" and is_reservation(refusal)
    say(
        f"Refused: it does not fit from {moment(refusal['starts'])}."
        if is_later
        else f"Refused: {OUTLOOKS[refusal['outlook']]}"
    )
    for reason in refusal["reasons"]:
        say(f"  {reason['message']}")
    for hint in refusal["hints"]:
        say(f"  - {hint}")


def draw(file: Path, placed: Document, inventory: Callable[[], Document]) -> None:
    from slicectl.draw.sheet import sheet
    from slicectl.inputs.files import replacing

    if placed["state"] == "refused":
        warn([f"{file} was not drawn, since the request was refused."])
        return
    with replacing(file) as out:
        out.write(sheet(placed, inventory()))
