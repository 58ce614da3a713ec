"""Commands for trying slicectl with no hardware."""

from enum import StrEnum
from typing import Annotated

from typer import Argument, Exit, Option

from slicectl.calls.testbed import ShowInventory
from slicectl.cli.local import open_controller
from slicectl.cli.options import Advertisement, CapacityFlags, Command
from slicectl.cli.output import exit_if_json, say, suggest, working
from slicectl.inputs.files import read_source
from slicectl.lab import image
from slicectl.lab.tools import FOR_VMS, NEEDED, USEFUL, fetch, tools_folder
from slicectl.model.units import read_capacities
from slicectl.replies.wording import summary
from slicectl.service.local import LocalService
from slicectl.service.testbed import labs


class GuestKind(StrEnum):
    CONTAINER = "container"
    VM = "vm"


Guests = Annotated[GuestKind, Option("--guests", case_sensitive=False, help="VMs are emulated, and need root.")]


def up(
    advertisement: Advertisement,
    guests: Guests = GuestKind.CONTAINER,
    passive_switches: Annotated[
        bool, Option("--passive-switches", help="Make switches plain bridges with no SSH.")
    ] = False,
    *,
    capacities: CapacityFlags,
) -> None:
    """Example: slicectl lab up inventory/ring.xml"""
    capacity, source, controller = read_capacities(vars(capacities)), read_source(advertisement), open_controller()
    with working("Building the lab"):
        labs.lab_up(controller, source, capacity, passive_switches, guests is GuestKind.VM)
    inventory = LocalService(controller).call(ShowInventory())
    exit_if_json(inventory)
    say(f"The lab is up, with {summary(inventory)}.")
    suggest("submit REQUEST --name NAME", "lab down")


def down() -> None:
    """Example: slicectl lab down"""
    removed = labs.lab_down(open_controller())
    exit_if_json({"removed": removed})
    say("The lab is gone." if removed else "There was no lab.")


def exec_on_host(host: Annotated[str, Argument(metavar="HOST")], command: Command) -> None:
    """Example: slicectl lab exec h1 -- ip -s link"""
    raise Exit(labs.lab_exec(open_controller(), host, command))


def tools(guests: Guests = GuestKind.CONTAINER) -> None:
    """It uses apt, needs no root, installs nothing and starts no service.

    Example: slicectl lab tools
    """
    with working("Fetching packages"):
        packages = fetch(NEEDED | USEFUL | (FOR_VMS if guests is GuestKind.VM else {}))
        if guests is GuestKind.VM and image.build():
            packages.append("an image for VMs")
    say(f"Unpacked {', '.join(packages)} into {tools_folder()}." if packages else "The lab has all its programs.")
