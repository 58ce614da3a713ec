"""The inventory commands."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from slicectl.calls.testbed import Advertise, ImportInventory, RemoveDomain, ShowInventory
from slicectl.cli.connect import ask
from slicectl.cli.options import CapacityFlags
from slicectl.cli.output import exit_if_json, say, suggest, table, warn
from slicectl.cli.views.testbed import show_inventory
from slicectl.inputs.files import read_source
from slicectl.model.substrate import short_name
from slicectl.replies.testbed import InventoryUpdate
from slicectl.replies.wording import summary

Force = Annotated[bool, Option("--force", help="Delete the slices that would no longer fit.")]
DryRun = Annotated[bool, Option("--dry-run", help="Show what would change, and change nothing.")]
_CHANGES_SHOWN = 40


def import_(
    advertisements: Annotated[
        list[Path],
        Argument(metavar="AD...", help="Advertisements, or GraphML or GML files; - is standard input."),
    ],
    hosts: Annotated[Path | None, Option(metavar="HOSTS.yaml", help="How the hosts are reached.")] = None,
    *,
    capacities: CapacityFlags,
    replace: Annotated[bool, Option("--replace", help="Forget the other domains and all hosts files.")] = False,
    force: Force = False,
    dry_run: DryRun = False,
) -> None:
    """Example: slicectl inventory import inventory/ring.xml --hosts inventory/ring.hosts.yaml"""
    first, *more = map(read_source, advertisements)
    call = ImportInventory(
        source=first, more=more, hosts_file=hosts, replace=replace, force=force, dry_run=dry_run, **vars(capacities)
    )
    _report(update := ask(call, "Importing"), dry_run)
    if not dry_run:
        if not any(host.managed for host in update.hosts):
            say("Without --hosts, requests can be placed and reviewed, but not pushed.")
        suggest("inventory show", "submit REQUEST --name NAME")


def remove(
    domain: Annotated[str, Argument(metavar="DOMAIN", help="As `inventory show` names it.")],
    force: Force = False,
    dry_run: DryRun = False,
) -> None:
    """Example: slicectl inventory remove ring.example"""
    _report(ask(RemoveDomain(name=domain, force=force, dry_run=dry_run)), dry_run)


def _report(update: InventoryUpdate, dry_run: bool) -> None:
    exit_if_json(update)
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


def show() -> None:
    """Example: slicectl inventory show"""
    inventory = ask(ShowInventory())
    exit_if_json(inventory)
    say(f"The testbed has {summary(inventory)}.")
    show_inventory(inventory)


def advertise() -> None:
    """Example: slicectl inventory advertise > testbed.xml"""
    text = ask(Advertise())
    exit_if_json({"advertisement": text})
    sys.stdout.buffer.write(text.encode())
