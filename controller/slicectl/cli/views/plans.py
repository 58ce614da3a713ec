"""Plans and their moves as people read them."""

from slicectl.cli.output import say, table
from slicectl.cli.views.slices import moment
from slicectl.model.errors import counted, with_reason
from slicectl.replies.reconfiguration import MoveDocument, PlanDocument
from slicectl.replies.wording import route

_SHIFTS_SHOWN = 8


def show_whole_plan(plan: PlanDocument) -> None:
    state = with_reason(plan.state, plan.reason.rstrip("."))
    size = counted(len(plan.moves) + len(plan.failed), "move")
    say(f"Plan {plan.number} ({plan.trigger}, {moment(plan.time)}) has {size} and is {state}.")
    for move in plan.moves:
        say()
        show_move(move)
    for failure in plan.failed:
        say()
        say(failure)
    show_stuck(plan)


def show_stuck(plan: PlanDocument) -> None:
    table(["Cannot be moved", "Why"], plan.stuck.items())


def show_move(move: MoveDocument) -> None:
    before, names, shifts = move.before, move.names, move.utilisation
    verb = "Moved" if move.made else "Would move"
    say(f'{verb} "{move.slice}": {move.why}. Gain {move.gain:.2f}, cost {move.cost:.2f}.')
    guests = [
        [node, names[before.hosts[node]], f"{names[move.hosts[node]]} ({how})"] for node, how in move.guests.items()
    ]
    links = [
        [link, route(flows, names), route(move.routes[link], names)]
        for link, flows in before.routes.items()
        if flows != move.routes[link]
    ]
    table(["", "From", "To"], guests + links)
    rows = ([names[each.id], each.resource, f"{each.before:.0%}", f"{each.after:.0%}"] for each in shifts)
    table(["Utilisation of", "Resource", "Before", "After"], list(rows)[:_SHIFTS_SHOWN])
    if len(shifts) > _SHIFTS_SHOWN:
        say(f"and {len(shifts) - _SHIFTS_SHOWN} more, which are less full")
