"""Commands for trying slicectl with no hardware."""

from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from slicectl.calls.testbed import ShowInventory
from slicectl.cli.local import open_controller
from slicectl.cli.options import Advertisement, CapacityFlags, Command
from slicectl.cli.output import exit_if_json, say, suggest, working
from slicectl.inputs.files import read_source
from slicectl.lab.design import DEBIAN_RELEASES, Design
from slicectl.lab.images import choice
from slicectl.lab.lab import why_unsuited
from slicectl.lab.tools import tools_folder
from slicectl.model.errors import BadInput, Failure
from slicectl.model.units import read_capacities
from slicectl.replies.wording import summary
from slicectl.service.local import LocalService
from slicectl.service.testbed import labs


class GuestKind(StrEnum):
    CONTAINER = "container"
    VM = "vm"


@dataclass(frozen=True)
class Parts:
    guests: Annotated[GuestKind, Option("--guests", case_sensitive=False, help="VMs are emulated, and need root.")] = (
        GuestKind.CONTAINER
    )
    cloud_init: Annotated[bool, Option("--cloud-init", help="VMs boot Debian with cloud-init, which is slower.")] = (
        False
    )
    machines: Annotated[bool, Option("--machines", help="Hosts are stock Debian machines in QEMU. Needs root.")] = False
    debian: Annotated[int | None, Option("--debian", metavar="12|13", help="The release of both. By default, 12.")] = (
        None
    )

    def design(self, passive_switches: bool = False) -> Design:
        if self.cloud_init and self.guests is not GuestKind.VM:
            raise BadInput("--cloud-init goes with --guests vm.")
        if self.debian is not None and not (self.machines or self.cloud_init):
            raise BadInput("--debian goes with --machines or --cloud-init.")
        if self.debian not in (None, *DEBIAN_RELEASES):
            raise BadInput(f"--debian: a lab can be built of {' or '.join(map(str, DEBIAN_RELEASES))}.")
        vms = self.guests is GuestKind.VM
        return Design(passive_switches, vms, self.cloud_init, self.machines, self.debian or Design.debian)


def up(
    advertisement: Advertisement,
    passive_switches: Annotated[
        bool, Option("--passive-switches", help="Make switches plain bridges with no SSH.")
    ] = False,
    outside: Annotated[
        Path | None,
        Option("--outside", metavar="DIR", help="Give the lab an outside, whose web server has this folder."),
    ] = None,
    online: Annotated[bool, Option("--online", help="Let the lab reach this machine's own network.")] = False,
    *,
    parts: Parts,
    capacities: CapacityFlags,
) -> None:
    """Example: slicectl lab up inventory/ring.xml"""
    if outside and not outside.is_dir():
        raise BadInput(f"--outside: {outside} is not a folder.")
    if outside and online:
        raise BadInput("Give either --outside or --online.")
    design = replace(parts.design(passive_switches), outside=outside and outside.absolute(), online=online)
    capacity = read_capacities(vars(capacities))
    source, controller = read_source(advertisement), open_controller()
    labs.lab_up(controller, source, capacity, design, working)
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


def tools(*, parts: Parts) -> None:
    """It uses apt, installs nothing and starts no service. Only Debian's images need root.

    Example: slicectl lab tools
    """
    design = parts.design()
    if (design.machines or design.cloud_init) and (why := why_unsuited(design)):
        raise Failure(f"No lab can be built: {why}.")
    with working("Fetching packages"):
        packages = choice.fetch(design)
    say(f"Unpacked {', '.join(packages)} into {tools_folder()}." if packages else "The lab has all its programs.")
