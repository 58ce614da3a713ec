"""Moves and plans as documents."""

from itertools import zip_longest

from slicectl.model.plan import Move, Plan
from slicectl.model.substrate import Substrate
from slicectl.replies.placements import ShiftDocument
from slicectl.replies.reconfiguration import MoveDocument, PlanDocument
from slicectl.service.describe.placements import describe_placement, short_names


def describe_move(substrate: Substrate, move: Move, is_made: bool) -> MoveDocument:
    shifts = [
        ShiftDocument(
            id=shift.component, resource=shift.resource, before=shift.before / limit, after=shift.after / limit
        )
        for shift in move.shifts
        if (limit := substrate.capacity.get((shift.component, shift.resource)))
    ]
    return MoveDocument(
        **vars(describe_placement(move.after)),
        names=short_names(substrate, move.before, move.after),
        slice=move.slice,
        why=move.why,
        made=is_made,
        before=describe_placement(move.before),
        guests=dict(move.guests),
        solver=move.after.solver,
        gain=round(move.gain, 6),
        cost=round(move.cost, 6),
        utilisation=sorted(shifts, key=lambda each: -max(each.before, each.after)),
    )


def describe_plan(substrate: Substrate, plan: Plan) -> PlanDocument:
    results = zip_longest(plan.moves, plan.results)
    return PlanDocument(
        number=plan.number or None,
        time=plan.time,
        trigger=plan.trigger,
        state=plan.state,
        reason=plan.reason,
        moves=[describe_move(substrate, move, failure == "") for move, failure in results if not failure],
        failed=list(filter(None, plan.results)),
        stuck=dict(plan.stuck),
    )
