"""Commands that move slices, or say whether they may be moved."""

import shlex
import sys
from typing import Annotated

from typer import Argument, Exit, Option

from slicectl.calls.reconfiguration import (
    ApprovePlan,
    Drain,
    ListPlans,
    Pause,
    Reconfigure,
    RejectPlan,
    Resume,
    SetPriority,
    ShowPlan,
    Undrain,
)
from slicectl.cli import completion
from slicectl.cli.connect import ask
from slicectl.cli.options import Name
from slicectl.cli.output import DOES_NOT_FIT, exit_if_json, say, suggest, table
from slicectl.cli.session import flags
from slicectl.cli.views.plans import show_move, show_stuck, show_whole_plan
from slicectl.cli.views.slices import moment
from slicectl.model.plan import PlanState
from slicectl.model.printable import printable
from slicectl.replies.reconfiguration import MoveDocument, PlanDocument

Apply = Annotated[bool, Option("--apply", help="Make the moves.")]
Component = Annotated[
    str,
    Argument(
        metavar="HOST", autocompletion=completion.hosts_and_links, help="A host or a link, by its id or short name."
    ),
]
Number = Annotated[int, Argument(metavar="NUMBER", min=0, max=2**31 - 1, help="The plan's number.")]


def _show_move(move: MoveDocument) -> None:
    if not flags.in_json:
        show_move(move)
        say()


def _report(plan: PlanDocument, idle: str = "", if_stuck: int = 0) -> int:
    """Shows a plan that was made just now, or says `idle` if it has nothing in it. Returns the exit status."""
    for failure in plan.failed:
        print(f"Error: {printable(failure)}", file=sys.stderr)
    exit_if_json(plan, status := 1 if plan.failed else if_stuck if plan.stuck else 0)
    for move in (move for move in plan.moves if not move.made):
        _show_move(move)
    show_stuck(plan)
    if not (plan.moves or plan.stuck or plan.failed):
        say(idle)
    return status


def reconfigure(apply: Apply = False) -> None:
    """Example: slicectl reconfigure --apply"""
    plan = ask(Reconfigure(apply=apply, on_move=_show_move), "Reconfiguring" if apply else "Planning moves")
    idle = "No move would gain more than it costs. Slices that are pinned, end soon or moved lately are left alone."
    status = _report(plan, idle)
    if plan.moves and not apply:
        suggest("reconfigure --apply")
    raise Exit(status)


def drain(
    component: Component,
    apply: Apply = False,
    dead: Annotated[bool, Option("--dead", help="The host is off: start its guests afresh elsewhere.")] = False,
) -> None:
    """Without --apply it changes nothing. With it, it exits with 3 if a slice has to stay.

    Example: slicectl drain h2 --apply
    """
    call = Drain(component=component, dead=dead, apply=apply, on_move=_show_move)
    plan = ask(call, "Draining" if apply else "Planning moves")
    status, word = _report(plan, f"No slice uses {component}.", DOES_NOT_FIT if apply else 0), shlex.quote(component)
    if apply:
        say(f"{component} is out of service, {'but not empty yet' if status else 'and empty'}.")
    suggest(f"undrain {word}" if apply else f"drain {word}{' --dead' if dead else ''} --apply")
    raise Exit(status)


def undrain(component: Component) -> None:
    """Example: slicectl undrain h2"""
    report = ask(Undrain(component=component))
    exit_if_json(report)
    say(f"{component} is no longer drained." if report.was_drained else f"{component} was not drained.")


def _set_priority(name: str, pinned: bool | None = None, level: int | None = None) -> None:
    slice_ = ask(SetPriority(name=name, pinned=pinned, priority=level))
    exit_if_json(slice_)
    pin_words = "pinned" if slice_.pinned else "not pinned"
    say(f'Slice "{name}" is {pin_words}, and has priority {slice_.priority}.')


def pin(name: Name) -> None:
    """Example: slicectl pin demo"""
    _set_priority(name, pinned=True)


def unpin(name: Name) -> None:
    """Example: slicectl unpin demo"""
    _set_priority(name, pinned=False)


def priority(
    name: Name, level: Annotated[int, Argument(metavar="LEVEL", min=0, max=100, help="0, as at first, to 100.")]
) -> None:
    """Example: slicectl priority demo 2"""
    _set_priority(name, level=level)


def list_plans(most: Annotated[int, Option("--last", metavar="N", min=1, max=1000, help="How many.")] = 20) -> None:
    """Example: slicectl plans list"""
    runs = ask(ListPlans(last=most))
    exit_if_json(runs)
    due = runs.next_run and f" Under `serve`, the next run is due at {moment(runs.next_run)}."
    when = due or (" Runs are paused." if runs.paused else "")
    say(f"The mode is {runs.mode}, and the policy is to {runs.policy}.{when}")
    table(
        ["Plan", "When", "Trigger", "Moves", "Gain", "State", ""],
        (
            [
                str(each.number),
                moment(each.time),
                each.trigger,
                str(len(each.moves)),
                f"{sum(move.gain for move in each.moves):.2f}",
                each.state,
                each.reason,
            ]
            for each in runs.plans
        ),
    )


def show_plan(number: Number) -> None:
    """Example: slicectl plans show 3"""
    plan = ask(ShowPlan(number=number))
    exit_if_json(plan)
    show_whole_plan(plan)
    if plan.state is PlanState.PROPOSED:
        suggest(f"plans approve {number}", f"plans reject {number}")


def approve_plan(number: Number) -> None:
    """Example: slicectl plans approve 3"""
    raise Exit(_report(ask(ApprovePlan(number=number, on_move=_show_move), "Reconfiguring")))


def reject_plan(
    number: Number, reason: Annotated[str, Option("--reason", metavar="TEXT", help="For the history.")] = ""
) -> None:
    """Example: slicectl plans reject 3 --reason "They are measuring" """
    plan = ask(RejectPlan(number=number, reason=reason))
    exit_if_json(plan)
    say(f"Plan {number} is rejected.")


def _set_paused(paused: bool) -> None:
    report = ask(Pause() if paused else Resume())
    exit_if_json(report)
    say("No further run starts by itself." if paused else "Runs start by themselves again.")


def pause() -> None:
    """Example: slicectl plans pause"""
    _set_paused(True)


def resume() -> None:
    """Example: slicectl plans resume"""
    _set_paused(False)
