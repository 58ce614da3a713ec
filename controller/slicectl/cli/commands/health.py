"""Commands that check the hosts and the clock."""

from datetime import timedelta
from typing import Annotated

from typer import Exit, Option

from slicectl.calls.testbed import CheckClock, Probe, Verify
from slicectl.cli.connect import ask
from slicectl.cli.output import exit_if_json, say, suggest, table, warn
from slicectl.cli.views.slices import moment
from slicectl.model.errors import quoted
from slicectl.model.substrate import short_name
from slicectl.model.units import format_duration


def verify(repair: Annotated[bool, Option("--repair", help="Put right what differs.")] = False) -> None:
    """Exits with 1 if a difference remains.

    Example: slicectl verify --repair
    """
    report = ask(Verify(repair=repair), "Looking at the hosts")
    exit_if_json(report, status := 1 if report.differences else 0)
    warn(report.warnings)
    for heading, listed in (("Repaired", report.repaired), ("Difference", report.differences)):
        rows = ([each.slice or "", short_name(each.host or ""), each.message] for each in listed)
        table(["Slice", "Host", heading], rows)
    if not report.differences:
        say("The books add up, and the hosts match them.")
    elif not repair:
        suggest("verify --repair")
    raise Exit(status)


def probe() -> None:
    """Exits with 1 if one falls short.

    Example: slicectl inventory probe
    """
    report = ask(Probe(), "Asking the hosts")
    exit_if_json(report, status := 1 if report.differences else 0)
    if report.differences:
        table(["Host", "Difference"], ([short_name(e.host or ""), e.message] for e in report.differences))
    else:
        say("All hosts match the inventory, and have what slicectl needs.")
    raise Exit(status)


def clock(
    accept: Annotated[bool, Option("--accept", help="The clock is right now: go on by it.")] = False,
    shift: Annotated[bool, Option("--shift", help="With --accept: leases keep their time left.")] = False,
) -> None:
    """Example: slicectl clock --accept"""
    report = ask(CheckClock(accept=accept, shift=shift))
    exit_if_json(report)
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
