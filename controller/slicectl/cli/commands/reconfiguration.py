"""Commands that move slices, or say whether they may be moved."""

import shlex
import sys
from typing import Annotated

import typer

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
from slicectl.cli.connect import open_service
from slicectl.cli.options import Json, Name
from slicectl.cli.output import DOES_NOT_FIT, print_json, say, suggest, table, working
from slicectl.cli.session import State
from slicectl.cli.views.plans import show_move, show_stuck, show_whole_plan
from slicectl.cli.views.slices import moment
from slicectl.documents.base import as_json
from slicectl.documents.reconfiguration import MoveDocument, PlanDocument
from slicectl.model.plan import PlanState
from slicectl.model.printable import printable

Apply = Annotated[bool, typer.Option("--apply", help="Make the moves.")]
Component = Annotated[
    str,
    typer.Argument(
        metavar="HOST", autocompletion=completion.hosts_and_links, help="A host or a link, by its id or short name."
    ),
]
Number = Annotated[int, typer.Argument(metavar="NUMBER", min=0, max=2**31 - 1, help="The plan's number.")]


def _show_move(move: MoveDocument) -> None:

    show_move(move)
    say()


def _report(plan: PlanDocument, in_json: bool, idle: str = "") -> None:
    """Of a plan that was drawn up or applied just now. `idle` is said if it has nothing in it."""

    for failure in plan.failed:
        print(f"Error: {printable(failure)}", file=sys.stderr)
    if in_json:
        print_json(as_json(plan))
        return
    for move in (move for move in plan.moves if not move.made):
        _show_move(move)
    show_stuck(plan)
    if not (plan.moves or plan.stuck or plan.failed):
        say(idle)


def reconfigure(apply: Apply = False, in_json: Json = False, state: State = None) -> None:
    """Example: slicectl reconfigure --apply"""
    with working("Reconfiguring" if apply else "Planning moves"):
        plan = open_service(state).call(Reconfigure(apply=apply, on_move=None if in_json else _show_move))
    idle = "No move would gain more than it costs. Slices that are pinned, end soon or moved lately are left alone."
    _report(plan, in_json, idle)
    if plan.moves and not (apply or in_json):
        suggest("reconfigure --apply")
    raise typer.Exit(1 if plan.failed else 0)


def drain(
    component: Component,
    apply: Apply = False,
    dead: Annotated[bool, typer.Option("--dead", help="The host is off: start its guests afresh elsewhere.")] = False,
    in_json: Json = False,
    state: State = None,
) -> None:
    """Without --apply it changes nothing. With it, it exits with 3 if a slice has to stay.

    Example: slicectl drain h2 --apply
    """
    with working("Draining" if apply else "Planning moves"):
        plan = open_service(state).call(
            Drain(component=component, dead=dead, apply=apply, on_move=None if in_json else _show_move)
        )
    word, done = shlex.quote(component), not (plan.stuck or plan.failed)
    _report(plan, in_json, f"No slice uses {component}.")
    if not in_json:
        if apply:
            say(f"{component} is out of service, {'and empty' if done else 'but not empty yet'}.")
        suggest(f"undrain {word}" if apply else f"drain {word}{' --dead' if dead else ''} --apply")
    raise typer.Exit(1 if plan.failed else DOES_NOT_FIT if apply and plan.stuck else 0)


def undrain(component: Component, in_json: Json = False, state: State = None) -> None:
    """Example: slicectl undrain h2"""
    report = open_service(state).call(Undrain(component=component))
    if in_json:
        print_json(as_json(report))
    else:
        say(f"{component} is no longer drained." if report.was_drained else f"{component} was not drained.")


def _set_priority(name: str, in_json: bool, state: State, pinned: bool | None = None, level: int | None = None) -> None:
    slice_ = open_service(state).call(SetPriority(name=name, pinned=pinned, priority=level))
    if in_json:
        print_json(as_json(slice_))
    else:
        pin_words = "pinned" if slice_.pinned else "not pinned"
        say(f'Slice "{name}" is {pin_words}, and has priority {slice_.priority}.')


def pin(name: Name, in_json: Json = False, state: State = None) -> None:
    """Example: slicectl pin demo"""
    _set_priority(name, in_json, state, pinned=True)


def unpin(name: Name, in_json: Json = False, state: State = None) -> None:
    """Example: slicectl unpin demo"""
    _set_priority(name, in_json, state, pinned=False)


def priority(
    name: Name,
    level: Annotated[int, typer.Argument(metavar="LEVEL", min=0, max=100, help="0, as at first, to 100.")],
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl priority demo 2"""
    _set_priority(name, in_json, state, level=level)


def list_plans(
    most: Annotated[int, typer.Option("--last", metavar="N", min=1, max=1000, help="How many.")] = 20,
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl plans list"""

    runs = open_service(state).call(ListPlans(last=most))
    if in_json:
        print_json(as_json(runs))
        return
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


def show_plan(number: Number, in_json: Json = False, state: State = None) -> None:
    """Example: slicectl plans show 3"""

    plan = open_service(state).call(ShowPlan(number=number))
    if in_json:
        print_json(as_json(plan))
    else:
        show_whole_plan(plan)
        if plan.state is PlanState.PROPOSED:
            suggest(f"plans approve {number}", f"plans reject {number}")


def approve_plan(number: Number, in_json: Json = False, state: State = None) -> None:
    """Example: slicectl plans approve 3"""
    with working("Reconfiguring"):
        plan = open_service(state).call(ApprovePlan(number=number, on_move=None if in_json else _show_move))
    _report(plan, in_json)
    raise typer.Exit(1 if plan.failed else 0)


def reject_plan(
    number: Number,
    reason: Annotated[str, typer.Option("--reason", metavar="TEXT", help="For the history.")] = "",
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl plans reject 3 --reason "They are measuring" """
    plan = open_service(state).call(RejectPlan(number=number, reason=reason))
    if in_json:
        print_json(as_json(plan))
    else:
        say(f"Plan {number} is rejected.")


def _set_paused(paused: bool, in_json: bool, state: State) -> None:
    report = open_service(state).call(Pause() if paused else Resume())
    if in_json:
        print_json(as_json(report))
    else:
        say("No further run starts by itself." if paused else "Runs start by themselves again.")


def pause(in_json: Json = False, state: State = None) -> None:
    """Example: slicectl plans pause"""
    _set_paused(True, in_json, state)


def resume(in_json: Json = False, state: State = None) -> None:
    """Example: slicectl plans resume"""
    _set_paused(False, in_json, state)
