"""Plans of moves: drawing them up, filing them and applying them. Runs never overlap."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from math import inf

from slicectl.model.errors import Conflict, Failure, Unknown, counted, with_reason
from slicectl.model.plan import Move, Plan, PlanState, Trouble
from slicectl.model.slice import ON_PAPER, RUNNING, Slice, State
from slicectl.reconfigure.evacuation import may_be_running
from slicectl.reconfigure.planner import plan_moves
from slicectl.reconfigure.terms import Tenant, Testbed
from slicectl.replies.reconfiguration import OnMove
from slicectl.service.controller import SCHEDULER, Controller, current_inventory, inventory_of, out_of_service
from slicectl.service.describe.plans import describe_move
from slicectl.service.reconfiguration.fencing import fence_verdicts
from slicectl.service.reconfiguration.moves import make_move, why_stale
from slicectl.service.safeguards.clock import reasons_to_hold
from slicectl.store.books import Books

PATIENCE_SECONDS = 10.0  # so that the scheduler's routine planning does not turn an operator away


@contextmanager
def run_lock(controller: Controller, wait: bool = False) -> Iterator[None]:
    if reasons := reasons_to_hold(controller):
        raise Conflict(" ".join(reasons))
    when_taken = None if wait else "Another reconfiguration is under way. Try again soon."
    with controller.store.lock("reconfigure", when_taken, patience=PATIENCE_SECONDS):
        with controller.store.writing() as books:
            # The move that was under way is finished or undone by the reconciler.
            for plan in books.plans([PlanState.APPLYING]):
                close(controller, books, plan, PlanState.FAILED, "it was interrupted")
        yield


def current_testbed(controller: Controller, also_out: Mapping[str, Trouble] | None = None) -> Testbed:
    now = controller.now()
    with controller.store.reading() as books:
        inventory, used, out = inventory_of(books), books.used(now), out_of_service(controller, books)
        slices = books.slices(RUNNING | ON_PAPER)
    for component, trouble in (also_out or {}).items():
        out[component] = trouble if trouble is Trouble.DEAD else out.get(component, trouble)
    tenants = [_tenant(each, now, _backs_off(controller, each)) for each in slices if not each.leaving]
    return Testbed(inventory.substrate, tenants, used, out, set())


def _backs_off(controller: Controller, slice_: Slice) -> bool:
    """Each try interrupts a guest, so after two have failed only an operator tries again at once."""
    is_tired = len(slice_.shunned) > 1 and controller.actor == SCHEDULER
    return bool(is_tired and slice_.moved and controller.now() < slice_.moved + controller.config.reconfigure.rest)


def _stranded_in_transit(controller: Controller) -> dict[str, str]:
    with controller.store.reading() as books:
        name, out, running = (
            inventory_of(books).substrate.name,
            out_of_service(controller, books),
            books.slices(RUNNING),
        )
    return {
        each.name: may_be_running(node, name(each.homes[node]))
        for each in running
        for node in sorted(each.in_transit)
        if out.get(each.homes[node]) is Trouble.DOWN
    }


def _tenant(slice_: Slice, now: datetime, backs_off: bool) -> Tenant:
    assert slice_.allocation is not None
    return Tenant(
        slice_.name,
        slice_.request,
        slice_.allocation,
        time_left=(slice_.ends - now).total_seconds(),
        starts_in=max(0.0, slice_.booking().starts - now.timestamp()),
        since_moved=(now - slice_.moved).total_seconds() if slice_.moved else inf,
        priority=slice_.priority,
        pinned=slice_.pinned,
        deployed=slice_.state in RUNNING,
        sound=slice_.state is State.ACTIVE,
        former=slice_.former,
        shunned=slice_.shunned,
        obstacle=("its last moves failed, so it rests unless an operator asks" if backs_off else ""),
    )


def draft(controller: Controller, trigger: str, moves: Sequence[Move], stuck: Mapping[str, str] | None = None) -> Plan:
    state = PlanState.PROPOSED if moves else PlanState.EMPTY
    return Plan(0, controller.now(), trigger, state, tuple(moves), stuck or {}, reason=_stuck_reason(stuck))


def _stuck_reason(stuck: Mapping[str, str] | None) -> str:
    return f"{counted(len(stuck), 'slice')} cannot be moved" if stuck else ""


def draw_up(
    controller: Controller, trigger: str, also_out: Mapping[str, Trouble] | None = None, only_forced: bool = False
) -> Plan:
    """It is not stored."""
    policy = controller.config.reconfigure.planning()
    policy = replace(policy, max_moves=0) if only_forced else policy
    verdicts = fence_verdicts(controller)
    testbed = replace(
        current_testbed(controller, also_out), fenceable={host for host in verdicts if not verdicts[host]}
    )
    moves, stuck = plan_moves(testbed, policy, controller.config.settings())
    for tenant in (tenant for tenant in testbed.tenants if tenant.name in stuck):
        if why := next(filter(None, map(verdicts.get, tenant.allocation.hosts.values())), None):
            stuck[tenant.name] = why
    return draft(controller, trigger, moves, _stranded_in_transit(controller) | stuck)


def file_plan(controller: Controller, plan: Plan) -> Plan:
    """A run that repeats the last one's result takes its place in the history. Any other replaces its own kind."""

    def gist(each: Plan) -> object:
        return (
            each.state,
            each.stuck,
            [(m.slice, m.before, m.after.hosts, m.after.routes) for m in each.moves],
        )

    with controller.store.writing() as books:
        _mark_stale(controller, books)
        last = next((each for each in books.plans(most=20) if each.trigger == plan.trigger), None)
        if last and gist(last) == gist(plan):
            return books.save_plan(replace(last, time=plan.time))
        proposed = books.plans([PlanState.PROPOSED])
        if same := next((each for each in proposed if gist(each) == gist(plan)), None):
            return same
        for older in (each for each in proposed if each.trigger == plan.trigger):
            close(controller, books, older, PlanState.STALE, "a later run replaced it")
        plan = books.save_plan(plan)
        if plan.moves:
            controller.record(books, None, "plan proposed", f"{plan.number}: {counted(len(plan.moves), 'move')}")
        for name, why in plan.stuck.items():
            controller.record(books, name, "cannot be moved", why)
        return plan


def history(controller: Controller, most: int | None = None) -> list[Plan]:
    """Newest first."""
    with controller.store.writing() as books:
        _mark_stale(controller, books)
        return books.plans(most=most)


def awaiting_review(controller: Controller) -> list[Plan]:
    with controller.store.writing() as books:
        _mark_stale(controller, books)
        return books.plans([PlanState.PROPOSED])


def one_plan(controller: Controller, number: int) -> Plan:
    with controller.store.writing() as books:
        _mark_stale(controller, books)
        plan = books.plan(number)
    if plan is None:
        raise Unknown(f"There is no plan {number}. `slicectl plans list` shows them.")
    return plan


def apply(controller: Controller, plan: Plan, on_move: OnMove | None = None) -> Plan:
    """Under the run lock. After a move that fails, the others are still made where they fit."""
    if not plan.moves:
        return plan
    for move in plan.moves:
        with controller.store.writing() as books:
            books.save_plan(plan := replace(plan, state=PlanState.APPLYING))
        try:
            make_move(controller, move)
            result = ""
        except (Failure, Conflict) as error:
            result = str(error)
        plan = replace(plan, results=(*plan.results, result))
        if on_move and not result:
            on_move(describe_move(current_inventory(controller).substrate, move, True))
    with controller.store.writing() as books:
        if failed := sum(map(bool, plan.results)):
            return close(controller, books, plan, PlanState.FAILED, f"{counted(failed, 'move')} could not be made")
        return close(controller, books, plan, PlanState.APPLIED, _stuck_reason(plan.stuck))


def close(controller: Controller, books: Books, plan: Plan, state: PlanState, reason: str = "") -> Plan:
    controller.record(books, None, f"plan {state}", with_reason(plan.number, reason))
    return books.save_plan(replace(plan, state=state, reason=reason))


def _mark_stale(controller: Controller, books: Books) -> None:
    for plan in books.plans([PlanState.PROPOSED]):
        if why := _why_plan_is_stale(controller, books, plan):
            close(controller, books, plan, PlanState.STALE, why)


def _why_plan_is_stale(controller: Controller, books: Books, plan: Plan) -> str | None:
    """A change elsewhere on the testbed does not matter."""
    if (inventory := books.inventory()) is None:
        return "the testbed is gone"
    if plan.time + controller.config.leases.review_within <= controller.now():
        return "it was not reviewed in time"
    load = books.used(controller.now())
    for move in plan.moves:
        if why := why_stale(controller, books, move):
            return why
        for shift in move.shifts:
            if load[shift.component, shift.resource] != shift.before:
                return f"the bookings of {inventory.substrate.name(shift.component)} have changed"
            load[shift.component, shift.resource] = shift.after
    return None
