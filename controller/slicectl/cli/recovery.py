"""Commands for when the books are lost or the clock is wrong."""

from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from slicectl.cli.options import Json, State, open_controller, open_desk
from slicectl.cli.output import print_json, say, suggest, table, warn, working
from slicectl.model.errors import quoted
from slicectl.model.units import format_duration

BackupFile = Annotated[Path, typer.Argument(metavar="FILE")]


def backup(file: BackupFile, as_json: Json = False, state: State = None) -> None:
    """Write the books and settings to a file, even while serving.

    Example: slicectl backup testbed.backup
    """
    from slicectl.service.backups import back_up

    with working("Backing up"):
        back_up(open_controller(state), file)
    if as_json:
        print_json({"backup": str(file)})
    else:
        say(f"The backup is in {file}. It holds keys, so only you can read it.")


def restore(
    file: BackupFile,
    force: Annotated[bool, typer.Option("--force", help="Replace the books of a testbed in use.")] = False,
    as_json: Json = False,
    state: State = None,
) -> None:
    """Load a backup into this store, whether SQLite or PostgreSQL.

    Example: slicectl restore testbed.backup
    """
    from slicectl.service import backups

    with working("Restoring"):
        warnings, leads = backups.restore(open_controller(state), file, force)
    if as_json:
        print_json({"restored": str(file), "leads": leads, "warnings": warnings})
    else:
        warn(warnings)
        say("The books are as they were at the backup.")
        suggest("verify" if leads else "take-over")


def take_over(
    apply: Annotated[bool, typer.Option("--apply", help="Make the hosts obey these books, and no others.")] = False,
    mark: Annotated[
        str | None, typer.Option("--mark", metavar="MARK", help="Of lost books, as `verify` reports it.")
    ] = None,
    as_json: Json = False,
    state: State = None,
) -> None:
    """Show what would change if these books led the hosts, or make them lead.

    Slices that are found running are adopted. What cannot be is set aside, and nothing is erased.

    Example: slicectl take-over --apply
    """
    from slicectl.service import take_over as service

    with working("Taking over" if apply else "Looking at the hosts"):
        outcome = service.take_over(open_controller(state), apply, mark)
    changes = [[each.name, each.fate.value, each.detail] for each in outcome.verdicts if each.detail]
    if as_json:
        listed = [{"slice": name, "change": change, "detail": detail} for name, change, detail in changes]
        print_json({"mark": outcome.mark, "applied": apply, "changes": listed, "warnings": outcome.warnings})
        return
    warn(outcome.warnings)
    if apply:
        say(f"These books now lead the hosts, under the mark {outcome.mark}.")
    else:
        say(f"These books would lead the hosts under the mark {outcome.mark}, and any others would be locked out.")
    if not changes:
        say("The hosts have what the books say, so no slice changes.")
    table(["Slice", "Is" if apply else "Would be", ""], changes)
    suggest("verify" if apply else f"take-over --mark {mark} --apply" if mark else "take-over --apply")


def clock(
    accept: Annotated[bool, typer.Option("--accept", help="The clock is right now: go on by it.")] = False,
    shift: Annotated[bool, typer.Option("--shift", help="With --accept: leases keep their time left.")] = False,
    as_json: Json = False,
    state: State = None,
) -> None:
    """Show whether the controller's clock has jumped, or go on after a jump.

    Example: slicectl clock --accept
    """
    from slicectl.cli.views import moment

    report = open_desk(state).clock(accept, shift)
    if as_json:
        print_json(report)
        return
    say(f"By the controller's clock it is {moment(report['now'])}.")
    if not report["jump"]:
        say("It has not jumped.")
        return
    step = format_duration(timedelta(seconds=abs(report["jump"]))) + (" forward" if report["jump"] > 0 else " back")
    say(f"Its jump of {step} is accepted." if accept else f"It has jumped {step}. If that is wrong, set it right.")
    if report["overdue"]:
        say(f"By this clock the time is up for {quoted(report['overdue'])}.")
    if not accept:
        say("If it is right, accept it. Leases then keep their dates or, with --shift, the time that they had left.")
        suggest("clock --accept", "clock --accept --shift")
