"""Commands that move slices, or say whether they may be moved."""

import shlex
import sys
from typing import Annotated, Any

import typer

from slicectl.cli import completion
from slicectl.cli.options import Json, Name, State, open_desk
from slicectl.cli.output import print_json, say, suggest, table, working
from slicectl.cli.requests import DOES_NOT_FIT
from slicectl.model.printable import printable

Apply = Annotated[bool, typer.Option("--apply", help="Make the moves.")]
Component = Annotated[
    str,
    typer.Argument(
        metavar="HOST", autocompletion=completion.hosts_and_links, help="A host or a link, by its id or short name."
    ),
]
Number = Annotated[int, typer.Argument(metavar="NUMBER", min=0, max=2**31 - 1, help="The plan's number.")]


def _tell(move: dict[str, Any]) -> None:
    from slicectl.cli.plan_views import show_move

    show_move(move)
    say()


def _report(plan: dict[str, Any], as_json: bool, idle: str = "") -> None:
    """Of a plan that was drawn up or applied just now. `idle` is said if it has nothing in it."""
    from slicectl.cli.plan_views import show_stuck

    for failure in plan["failed"]:
        print(f"Error: {printable(failure)}", file=sys.stderr)
    if as_json:
        print_json(plan)
        return
    for move in (move for move in plan["moves"] if not move["made"]):
        _tell(move)
    show_stuck(plan)
    if not (plan["moves"] or plan["stuck"] or plan["failed"]):
        say(idle)


def reconfigure(apply: Apply = False, as_json: Json = False, state: State = None) -> None:
    """Show the moves that the policy calls for, or make them.

    Example: slicectl reconfigure --apply
    """
    with working("Reconfiguring" if apply else "Planning moves"):
        plan = open_desk(state).reconfigure(apply, None if as_json else _tell)
    idle = "No move would gain more than it costs. Slices that are pinned, end soon or moved lately are left alone."
    _report(plan, as_json, idle)
    if plan["moves"] and not (apply or as_json):
        suggest("reconfigure --apply")
    raise typer.Exit(1 if plan["failed"] else 0)


def drain(
    component: Component,
    apply: Apply = False,
    dead: Annotated[bool, typer.Option("--dead", help="The host is off: start its guests afresh elsewhere.")] = False,
    as_json: Json = False,
    state: State = None,
) -> None:
    """Take a host or link out of service, and move slices off it.

    Without --apply it changes nothing. With it, it exits with 3 if a slice has to stay.

    Example: slicectl drain h2 --apply
    """
    with working("Draining" if apply else "Planning moves"):
        plan = open_desk(state).drain(component, dead, apply, None if as_json else _tell)
    word, done = shlex.quote(component), not (plan["stuck"] or plan["failed"])
    _report(plan, as_json, f"No slice uses {component}.")
    if not as_json:
        if apply:
            say(f"{component} is out of service, {'and empty' if done else 'but not empty yet'}.")
        suggest(f"undrain {word}" if apply else f"drain {word}{' --dead' * dead} --apply")
    raise typer.Exit(1 if plan["failed"] else DOES_NOT_FIT if apply and plan["stuck"] else 0)


def undrain(component: Component, as_json: Json = False, state: State = None) -> None:
    """Put a host or link back into service.

    Example: slicectl undrain h2
    """
    report = open_desk(state).undrain(component)
    if as_json:
        print_json(report)
    else:
        say(f"{component} is no longer drained." if report["was_drained"] else f"{component} was not drained.")


def _standing(name: str, as_json: bool, state: State, pinned: bool | None = None, level: int | None = None) -> None:
    slice_ = open_desk(state).set_standing(name, pinned, level)
    if as_json:
        print_json(slice_)
    else:
        standing = "pinned" if slice_["pinned"] else "not pinned"
        say(f'Slice "{name}" is {standing}, and has priority {slice_["priority"]}.')


def pin(name: Name, as_json: Json = False, state: State = None) -> None:
    """Never move this slice, even for a drain.

    Example: slicectl pin demo
    """
    _standing(name, as_json, state, pinned=True)


def unpin(name: Name, as_json: Json = False, state: State = None) -> None:
    """Let a pinned slice be moved again.

    Example: slicectl unpin demo
    """
    _standing(name, as_json, state, pinned=False)


def priority(
    name: Name,
    level: Annotated[int, typer.Argument(metavar="LEVEL", min=0, max=100, help="0, as at first, to 100.")],
    as_json: Json = False,
    state: State = None,
) -> None:
    """Disturb this slice only after those of lower priority.

    Example: slicectl priority demo 2
    """
    _standing(name, as_json, state, level=level)


def list_plans(
    most: Annotated[int, typer.Option("--last", metavar="N", min=1, max=1000, help="How many.")] = 20,
    as_json: Json = False,
    state: State = None,
) -> None:
    """Show the schedule, and the runs so far.

    Example: slicectl plans list
    """
    from slicectl.cli.views import moment

    runs = open_desk(state).plans(most)
    if as_json:
        print_json(runs)
        return
    due = runs["next_run"] and f" Under `serve`, the next run is due at {moment(runs['next_run'])}."
    when = due or " Runs are paused." * runs["paused"]
    say(f"The mode is {runs['mode']}, and the policy is to {runs['policy']}.{when}")
    table(
        ["Plan", "When", "Trigger", "Moves", "Gain", "State", ""],
        (
            [
                str(each["number"]),
                moment(each["time"]),
                each["trigger"],
                str(len(each["moves"])),
                f"{sum(move['gain'] for move in each['moves']):.2f}",
                each["state"],
                each["reason"],
            ]
            for each in runs["plans"]
        ),
    )


def show_plan(number: Number, as_json: Json = False, state: State = None) -> None:
    """Show a plan's moves: their reasons, costs, and effect on utilisation.

    Example: slicectl plans show 3
    """
    from slicectl.cli import plan_views

    plan = open_desk(state).one_plan(number)
    if as_json:
        print_json(plan)
    else:
        plan_views.show_plan(plan)
        if plan["state"] == "proposed":
            suggest(f"plans approve {number}", f"plans reject {number}")


def approve_plan(number: Number, as_json: Json = False, state: State = None) -> None:
    """Make the moves of a proposed plan, unless it has become stale.

    Example: slicectl plans approve 3
    """
    with working("Reconfiguring"):
        plan = open_desk(state).approve_plan(number, None if as_json else _tell)
    _report(plan, as_json)
    raise typer.Exit(1 if plan["failed"] else 0)


def reject_plan(
    number: Number,
    reason: Annotated[str, typer.Option("--reason", metavar="TEXT", help="For the history.")] = "",
    as_json: Json = False,
    state: State = None,
) -> None:
    """Turn down a proposed plan. Its slices rest as if they had moved.

    Example: slicectl plans reject 3 --reason "They are measuring"
    """
    plan = open_desk(state).reject_plan(number, reason)
    if as_json:
        print_json(plan)
    else:
        say(f"Plan {number} is rejected.")


def _set_paused(paused: bool, as_json: bool, state: State) -> None:
    report = open_desk(state).set_paused(paused)
    if as_json:
        print_json(report)
    else:
        say("No further run starts by itself." if paused else "Runs start by themselves again.")


def pause(as_json: Json = False, state: State = None) -> None:
    """Start no run by the schedule, a failure or a refusal.

    Example: slicectl plans pause
    """
    _set_paused(True, as_json, state)


def resume(as_json: Json = False, state: State = None) -> None:
    """End a pause.

    Example: slicectl plans resume
    """
    _set_paused(False, as_json, state)
