"""The inventory commands."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from slicectl.calls.testbed import Advertise, ImportInventory, RemoveDomain, ShowInventory
from slicectl.cli import options
from slicectl.cli.connect import open_service
from slicectl.cli.options import Json
from slicectl.cli.output import print_json, say, suggest, table, warn, working
from slicectl.cli.session import State
from slicectl.cli.views.testbed import show_inventory
from slicectl.documents.base import as_json
from slicectl.documents.testbed import InventoryUpdate
from slicectl.documents.wording import summary
from slicectl.inputs.files import read_source
from slicectl.model.substrate import short_name

Force = Annotated[bool, typer.Option("--force", help="Delete the slices that would no longer fit.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would change, and change nothing.")]
_CHANGES_SHOWN = 40


def import_(
    advertisements: Annotated[
        list[Path],
        typer.Argument(metavar="AD...", help="Advertisements, or GraphML or GML files; - is standard input."),
    ],
    hosts: Annotated[Path | None, typer.Option(metavar="HOSTS.yaml", help="How the hosts are reached.")] = None,
    cores: options.Cores = None,
    memory: options.Memory = None,
    storage: options.Storage = None,
    vms: options.Vms = None,
    bandwidth: options.Bandwidth = None,
    replace: Annotated[bool, typer.Option("--replace", help="Forget the other domains and all hosts files.")] = False,
    force: Force = False,
    dry_run: DryRun = False,
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl inventory import inventory/ring.xml --hosts inventory/ring.hosts.yaml"""

    first, *more = map(read_source, advertisements)
    call = ImportInventory(
        source=first,
        more=more,
        hosts_file=hosts,
        cores=cores,
        memory=memory,
        storage=storage,
        vms=vms,
        bandwidth=bandwidth,
        replace=replace,
        force=force,
        dry_run=dry_run,
    )
    with working("Importing"):
        update = open_service(state).call(call)
    _report(update, dry_run, in_json)
    if not in_json and not dry_run:
        if not any(host.managed for host in update.hosts):
            say("Without --hosts, requests can be placed and reviewed, but not pushed.")
        suggest("inventory show", "submit REQUEST --name NAME")


def remove(
    domain: Annotated[str, typer.Argument(metavar="DOMAIN", help="As `inventory show` names it.")],
    force: Force = False,
    dry_run: DryRun = False,
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl inventory remove ring.example"""
    _report(open_service(state).call(RemoveDomain(name=domain, force=force, dry_run=dry_run)), dry_run, in_json)


def _report(update: InventoryUpdate, dry_run: bool, in_json: bool) -> None:

    if in_json:
        print_json(as_json(update))
        return
    warn(update.warnings)
    say(f"The testbed {'would have' if dry_run else 'has'} {summary(update)}.")
    names = {host.id: host.name for host in update.hosts} | {link.id: link.name for link in update.links}
    shown = sorted(update.changes, key=lambda each: each.change == "added")
    if not shown:
        say("Nothing differs from the last import.")
    elif names.keys() - {each.id for each in shown if each.change == "added"} or shown[0].change != "added":
        rows = ([c.change, c.element, names.get(c.id) or short_name(c.id), c.detail] for c in shown)
        table(["Change", "To", "Name", ""], list(rows)[:_CHANGES_SHOWN])
        if len(shown) > _CHANGES_SHOWN:
            say(f"and {len(shown) - _CHANGES_SHOWN:,} more; --json lists them all")
    table(["Would be deleted" if dry_run else "Deleted", "Why"], update.ended.items())


def show(in_json: Json = False, state: State = None) -> None:
    """Example: slicectl inventory show"""

    inventory = open_service(state).call(ShowInventory())
    if in_json:
        print_json(as_json(inventory))
    else:
        say(f"The testbed has {summary(inventory)}.")
        show_inventory(inventory)


def advertise(in_json: Json = False, state: State = None) -> None:
    """Example: slicectl inventory advertise > testbed.xml"""
    text = open_service(state).call(Advertise())
    if in_json:
        print_json({"advertisement": text})
    else:
        sys.stdout.buffer.write(text.encode())
