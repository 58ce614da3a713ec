"""Commands for trying slicectl with no hardware."""

from enum import StrEnum
from typing import Annotated

import typer

from slicectl.calls.testbed import ShowInventory
from slicectl.cli import options
from slicectl.cli.local import open_controller
from slicectl.cli.options import Advertisement, Command, Json
from slicectl.cli.output import print_json, say, suggest, working
from slicectl.cli.session import State
from slicectl.documents.base import as_json
from slicectl.documents.wording import summary
from slicectl.inputs.files import read_source
from slicectl.lab import image
from slicectl.lab.tools import FOR_VMS, NEEDED, USEFUL, fetch, tools_folder
from slicectl.model.units import read_capacities
from slicectl.service.local import LocalService
from slicectl.service.testbed import labs


class GuestKind(StrEnum):
    CONTAINER = "container"
    VM = "vm"


Guests = Annotated[GuestKind, typer.Option("--guests", case_sensitive=False, help="VMs are emulated, and need root.")]


def up(
    advertisement: Advertisement,
    guests: Guests = GuestKind.CONTAINER,
    passive_switches: Annotated[
        bool, typer.Option("--passive-switches", help="Make switches plain bridges with no SSH.")
    ] = False,
    cores: options.Cores = None,
    memory: options.Memory = None,
    storage: options.Storage = None,
    vms: options.Vms = None,
    bandwidth: options.Bandwidth = None,
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl lab up inventory/ring.xml"""

    given = {"cores": cores, "memory": memory, "storage": storage, "vms": vms, "bandwidth": bandwidth}
    capacity, source, controller = read_capacities(given), read_source(advertisement), open_controller(state)
    with working("Building the lab"):
        labs.lab_up(controller, source, capacity, passive_switches, guests is GuestKind.VM)
    inventory = LocalService(controller).call(ShowInventory())
    if in_json:
        print_json(as_json(inventory))
    else:
        say(f"The lab is up, with {summary(inventory)}.")
        suggest("submit REQUEST --name NAME", "lab down")


def down(in_json: Json = False, state: State = None) -> None:
    """Example: slicectl lab down"""

    removed = labs.lab_down(open_controller(state))
    if in_json:
        print_json({"removed": removed})
    else:
        say("The lab is gone." if removed else "There was no lab.")


def exec_on_host(host: Annotated[str, typer.Argument(metavar="HOST")], command: Command, state: State = None) -> None:
    """Example: slicectl lab exec h1 -- ip -s link"""

    raise typer.Exit(labs.lab_exec(open_controller(state), host, command))


def tools(guests: Guests = GuestKind.CONTAINER) -> None:
    """It uses apt, needs no root, installs nothing and starts no service.

    Example: slicectl lab tools
    """

    with working("Fetching packages"):
        packages = fetch(NEEDED | USEFUL | (FOR_VMS if guests is GuestKind.VM else {}))
        if guests is GuestKind.VM and image.build():
            packages.append("an image for VMs")
    say(f"Unpacked {', '.join(packages)} into {tools_folder()}." if packages else "The lab has all its programs.")
