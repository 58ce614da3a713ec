"""Reconfiguration: the schedule, plans and drains."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Path, Request, Response

from slicectl.calls.base import LARGEST_NUMBER
from slicectl.calls.reconfiguration import (
    ApprovePlan,
    Drain,
    ListPlans,
    Pause,
    ProposeMoves,
    RejectPlan,
    Resume,
    ReviewPlans,
    ShowPlan,
    Undrain,
)
from slicectl.draw.slices import before_and_after
from slicectl.draw.svg import Picture
from slicectl.model.errors import Unknown, counted
from slicectl.replies.reconfiguration import PlanDocument
from slicectl.replies.testbed import InventoryDocument
from slicectl.service.local import LocalService
from slicectl.web.authentication import Form, Visitor
from slicectl.web.pages.overview import inventory_of
from slicectl.web.rendering import go, page

router = APIRouter(prefix="/reconfiguration")

_RUNS_SHOWN, _MOVES_DRAWN = 30, 20


_Number = Annotated[int, Path(ge=0, le=LARGEST_NUMBER)]


def _pictures(
    plans: Sequence[PlanDocument], inventory: InventoryDocument
) -> dict[int | None, list[tuple[Picture, Picture]]]:
    """By the plan's number, before and after each of its first moves."""
    return {plan.number: [before_and_after(move, inventory) for move in plan.moves[:_MOVES_DRAWN]] for plan in plans}


def _reconfiguration(request: Request, service: LocalService, status: int = 200, **notice: object) -> Response:
    runs, proposed, inventory = (
        service.call(ListPlans(last=_RUNS_SHOWN)),
        service.call(ReviewPlans()),
        inventory_of(service),
    )
    values = {
        "runs": runs,
        "proposed": proposed,
        "pictures": _pictures(proposed, inventory),
        "timing": service.controller.config.reconfigure,
    }
    return page(request, "reconfiguration", status, parts=[*inventory.hosts, *inventory.links], **values, **notice)


@router.get("")
def reconfiguration_page(request: Request, service: Visitor) -> Response:
    return _reconfiguration(request, service)


@router.post("/run")
def run_now(service: Visitor, _: Form) -> Response:
    moves = len(service.call(ProposeMoves()).moves)
    return go(
        router.prefix, f"{counted(moves, 'move')} to review." if moves else "No move would gain more than it costs."
    )


@router.post("/pause")
def pause_runs(service: Visitor, fields: Form) -> Response:
    paused = service.call(Pause() if "paused" in fields else Resume()).paused
    return go(router.prefix, "No further run starts by itself." if paused else "Runs start by themselves again.")


@router.get("/drain")
def drain_preview(request: Request, service: Visitor, component: str = "") -> Response:
    try:
        plan = service.call(Drain(component=component))
    except Unknown as error:
        return _reconfiguration(request, service, 404, notice=str(error), is_error=True)
    return page(request, "drain", component=component, plan=plan, pictures=_pictures([plan], inventory_of(service)))


def _after(plan: PlanDocument) -> Response:
    made = f"{counted(len(plan.moves), 'move')} made."
    notice = " ".join([made, *plan.failed, *([f"{plan.reason}."] if plan.stuck else [])])
    return go(f"{router.prefix}/plans/{plan.number}", notice, bool(plan.failed or plan.stuck))


@router.post("/drain")
def drain_now(service: Visitor, fields: Form) -> Response:
    return _after(service.call(Drain(component=fields.get("component", ""), apply=True)))


@router.post("/undrain")
def undrain_now(service: Visitor, fields: Form) -> Response:
    service.call(Undrain(component=fields.get("component", "")))
    return go(router.prefix, "It is back in service.")


@router.get("/plans/{number}")
def plan_page(request: Request, service: Visitor, number: _Number) -> Response:
    plan = service.call(ShowPlan(number=number))
    return page(request, "plan", plan=plan, pictures=_pictures([plan], inventory_of(service)))


@router.post("/plans/{number}/approve")
def approve_moves(service: Visitor, number: _Number, _: Form) -> Response:
    return _after(service.call(ApprovePlan(number=number)))


@router.post("/plans/{number}/reject")
def reject_moves(service: Visitor, number: _Number, fields: Form) -> Response:
    service.call(RejectPlan(number=number, reason=fields.get("reason", "")))
    return go(router.prefix, f"Plan {number} is rejected.")
