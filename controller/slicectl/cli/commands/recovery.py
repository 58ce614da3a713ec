"""Commands for when the books are lost."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from slicectl.cli.local import open_controller
from slicectl.cli.output import exit_if_json, say, suggest, table, warn, working
from slicectl.service.recovery import backups
from slicectl.service.recovery import take_over as service
from slicectl.service.recovery.backups import back_up

BackupFile = Annotated[Path, Argument(metavar="FILE")]


def backup(file: BackupFile) -> None:
    """Example: slicectl backup testbed.backup"""
    with working("Backing up"):
        back_up(open_controller(), file)
    exit_if_json({"backup": str(file)})
    say(f"The backup is in {file}. It holds keys, so only you can read it.")


def restore(
    file: BackupFile, force: Annotated[bool, Option("--force", help="Replace the books of a testbed in use.")] = False
) -> None:
    """Example: slicectl restore testbed.backup"""
    with working("Restoring"):
        warnings, leads = backups.restore(open_controller(), file, force)
    exit_if_json({"restored": str(file), "leads": leads, "warnings": warnings})
    warn(warnings)
    say("The books are as they were at the backup.")
    suggest("verify" if leads else "take-over")


def take_over(
    apply: Annotated[bool, Option("--apply", help="Make the hosts obey these books, and no others.")] = False,
    mark: Annotated[str | None, Option("--mark", metavar="MARK", help="Of lost books, as `verify` reports it.")] = None,
) -> None:
    """Slices that are found running are adopted. What cannot be is set aside, and nothing is erased.

    Example: slicectl take-over --apply
    """
    with working("Taking over" if apply else "Looking at the hosts"):
        outcome = service.take_over(open_controller(), apply, mark)
    changes = [[each.name, each.fate.value, each.detail] for each in outcome.verdicts if each.detail]
    listed = [{"slice": name, "change": change, "detail": detail} for name, change, detail in changes]
    exit_if_json({"mark": outcome.mark, "applied": apply, "changes": listed, "warnings": outcome.warnings})
    warn(outcome.warnings)
    if apply:
        say(f"These books now lead the hosts, under the mark {outcome.mark}.")
    else:
        say(f"These books would lead the hosts under the mark {outcome.mark}, and any others would be locked out.")
    if not changes:
        say("The hosts have what the books say, so no slice changes.")
    table(["Slice", "Is" if apply else "Would be", ""], changes)
    suggest("verify" if apply else f"take-over --mark {mark} --apply" if mark else "take-over --apply")
