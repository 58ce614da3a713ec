"""Commands that check the hosts and the clock."""

from datetime import timedelta
from typing import Annotated

import typer

from slicectl.calls.testbed import CheckClock, Probe, Verify
from slicectl.cli.connect import open_service
from slicectl.cli.options import Json
from slicectl.cli.output import print_json, say, suggest, table, warn, working
from slicectl.cli.session import State
from slicectl.cli.views.slices import moment
from slicectl.documents.base import as_json
from slicectl.model.errors import quoted
from slicectl.model.substrate import short_name
from slicectl.model.units import format_duration


def verify(
    repair: Annotated[bool, typer.Option("--repair", help="Put right what differs.")] = False,
    in_json: Json = False,
    state: State = None,
) -> None:
    """Exits with 1 if a difference remains.

    Example: slicectl verify --repair
    """
    with working("Looking at the hosts"):
        report = open_service(state).call(Verify(repair=repair))
    if in_json:
        print_json(as_json(report))
    else:
        warn(report.warnings)
        for heading, listed in (("Repaired", report.repaired), ("Difference", report.differences)):
            rows = ([each.slice or "", short_name(each.host or ""), each.message] for each in listed)
            table(["Slice", "Host", heading], rows)
        if not report.differences:
            say("The books add up, and the hosts match them.")
        elif not repair:
            suggest("verify --repair")
    raise typer.Exit(1 if report.differences else 0)


def probe(in_json: Json = False, state: State = None) -> None:
    """Exits with 1 if one falls short.

    Example: slicectl inventory probe
    """
    with working("Asking the hosts"):
        report = open_service(state).call(Probe())
    if in_json:
        print_json(as_json(report))
    elif report.differences:
        table(["Host", "Difference"], ([short_name(e.host or ""), e.message] for e in report.differences))
    else:
        say("All hosts match the inventory, and have what slicectl needs.")
    raise typer.Exit(1 if report.differences else 0)


def clock(
    accept: Annotated[bool, typer.Option("--accept", help="The clock is right now: go on by it.")] = False,
    shift: Annotated[bool, typer.Option("--shift", help="With --accept: leases keep their time left.")] = False,
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl clock --accept"""

    report = open_service(state).call(CheckClock(accept=accept, shift=shift))
    if in_json:
        print_json(as_json(report))
        return
    say(f"By the controller's clock it is {moment(report.now)}.")
    if not report.jump:
        say("It has not jumped.")
        return
    step = format_duration(timedelta(seconds=abs(report.jump))) + (" forward" if report.jump > 0 else " back")
    say(f"Its jump of {step} is accepted." if accept else f"It has jumped {step}. If that is wrong, set it right.")
    if report.overdue:
        say(f"By this clock the time is up for {quoted(report.overdue)}.")
    if not accept:
        say("If it is right, accept it. Leases then keep their dates or, with --shift, the time that they had left.")
        suggest("clock --accept", "clock --accept --shift")
