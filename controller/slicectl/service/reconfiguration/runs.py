"""What an operator asks of reconfiguration: a run, a verdict on a plan, a pause."""

from dataclasses import replace

from slicectl.calls.reconfiguration import (
    ApprovePlan,
    ListPlans,
    Pause,
    ProposeMoves,
    Reconfigure,
    RejectPlan,
    Resume,
    ReviewPlans,
    ShowPlan,
)
from slicectl.model.errors import Conflict, with_reason
from slicectl.model.plan import Plan, PlanState
from slicectl.replies.reconfiguration import PauseDocument, PlanDocument, ScheduleDocument
from slicectl.service.controller import Controller, current_inventory
from slicectl.service.describe.plans import describe_plan
from slicectl.service.reconfiguration import plans, triggers
from slicectl.service.reconfiguration.fencing import catch_up
from slicectl.settings.reconfigure import Mode


def _described(controller: Controller, plan: Plan) -> PlanDocument:
    return describe_plan(current_inventory(controller).substrate, plan)


def reconfigure(controller: Controller, call: Reconfigure) -> PlanDocument:
    if not call.apply:
        return _described(controller, plans.draw_up(controller, "operator"))
    with plans.run_lock(controller):
        catch_up(controller)
        plan = plans.file_plan(controller, plans.draw_up(controller, "operator"))
        return _described(controller, plans.apply(controller, plan, call.on_move))


def propose_moves(controller: Controller, _: ProposeMoves) -> PlanDocument:
    return _described(controller, plans.file_plan(controller, plans.draw_up(controller, "operator")))


def list_plans(controller: Controller, call: ListPlans) -> ScheduleDocument:
    history, timing, paused = (
        plans.history(controller, call.last),
        controller.config.reconfigure,
        triggers.is_paused(controller),
    )
    return ScheduleDocument(
        mode=timing.mode.value,
        policy=timing.policy.value,
        paused=paused,
        next_run=None if timing.mode is Mode.OFF or paused else triggers.next_scheduled(controller),
        plans=[_described(controller, plan) for plan in history],
    )


def proposed_plans(controller: Controller, _: ReviewPlans) -> list[PlanDocument]:
    return [_described(controller, plan) for plan in plans.awaiting_review(controller)]


def show_plan(controller: Controller, call: ShowPlan) -> PlanDocument:
    return _described(controller, plans.one_plan(controller, call.number))


def approve_plan(controller: Controller, call: ApprovePlan) -> PlanDocument:
    with plans.run_lock(controller):
        return _described(controller, plans.apply(controller, _proposed(controller, call.number), call.on_move))


def reject_plan(controller: Controller, call: RejectPlan) -> PlanDocument:
    """Its slices then rest, as they would after a move."""
    with plans.run_lock(controller):
        plan = _proposed(controller, call.number)
        with controller.store.writing() as books:
            for slice_ in filter(None, (books.named(move.slice) for move in plan.moves)):
                books.save(replace(slice_, moved=controller.now()))
            plan = plans.close(
                controller, books, plan, PlanState.REJECTED, call.reason.encode(errors="replace").decode()
            )
    return _described(controller, plan)


def _proposed(controller: Controller, number: int) -> Plan:
    if (plan := plans.one_plan(controller, number)).state is not PlanState.PROPOSED:
        raise Conflict(f"Plan {number} is {with_reason(plan.state, plan.reason)}.")
    return plan


def pause(controller: Controller, _: Pause) -> PauseDocument:
    return _set_paused(controller, True)


def resume(controller: Controller, _: Resume) -> PauseDocument:
    return _set_paused(controller, False)


def _set_paused(controller: Controller, paused: bool) -> PauseDocument:
    with controller.store.writing() as books:
        if books.is_paused() != paused:
            books.set_paused(paused)
            controller.record(books, None, "reconfiguration paused" if paused else "reconfiguration resumed")
    return PauseDocument(paused=paused)
