"""What sets off a reconfiguration by itself: the schedule, a failure, and a refusal."""

import logging
from datetime import datetime

from slicectl.inputs.processes import see_it_through
from slicectl.model.allocation import Allocation
from slicectl.model.plan import Plan, PlanState, Trouble
from slicectl.model.slice import Slice
from slicectl.reconfigure.make_room import make_room
from slicectl.service.controller import Controller, out_of_service
from slicectl.service.reconfiguration import plans
from slicectl.service.reconfiguration.fencing import catch_up
from slicectl.service.safeguards.clock import reasons_to_hold
from slicectl.settings.reconfigure import Mode
from slicectl.store.books import Books

log = logging.getLogger(__name__)

SCHEDULE, FAILURE = "schedule", "failure"


def is_paused(controller: Controller) -> bool:
    with controller.store.reading() as books:
        return books.is_paused()


def _may_run(controller: Controller, is_urgent: bool = False) -> bool:
    timing = controller.config.reconfigure
    return (
        timing.mode is not Mode.OFF
        and not is_paused(controller)
        and not reasons_to_hold(controller)
        and (is_urgent or not timing.is_quiet(controller.now()))
    )


def _run(controller: Controller, trigger: str, only_forced: bool = False) -> None:
    if is_automatic := controller.config.reconfigure.mode is Mode.AUTOMATIC:
        catch_up(controller)
    plan = plans.file_plan(controller, plans.draw_up(controller, trigger, only_forced=only_forced))
    for failure in filter(None, plans.apply(controller, plan).results if is_automatic else ()):
        log.warning("%s", failure)


def _last_run(controller: Controller, books: Books, trigger: str) -> datetime | None:
    """A clock that went back leaves runs in the future, which must not hold up the next."""
    times = (plan.time for plan in books.plans(most=200) if plan.trigger == trigger)
    return next((time for time in times if time <= controller.now()), None)


def next_scheduled(controller: Controller) -> datetime:
    with controller.store.reading() as books:
        last = _last_run(controller, books, SCHEDULE)
    return controller.config.reconfigure.next_run(last, controller.now())


def on_schedule(controller: Controller) -> None:
    if reasons_to_hold(controller):
        return
    with plans.run_lock(controller, wait=True):
        if _may_run(controller):
            _run(controller, SCHEDULE)


def on_failure(controller: Controller) -> None:
    """At once for what has newly passed its grace time, and after that once in each grace time."""
    grace = controller.config.reconfigure.grace
    with controller.store.reading() as books:
        failed = {part for part, trouble in out_of_service(controller, books).items() if trouble is not Trouble.DRAINED}
        if not failed:
            return
        due = max(outage.since + grace for outage in books.outages() if outage.component in failed)
        last = _last_run(controller, books, FAILURE)
    if (last is None or last < due or last + grace <= controller.now()) and _may_run(controller, True):
        with plans.run_lock(controller, wait=True):
            _run(controller, FAILURE, only_forced=True)


def on_refusal(controller: Controller, draft: Slice) -> tuple[Plan, Allocation] | None:
    """A plan that lets the request in, applied if the mode is automatic, and the place that it makes."""
    config = controller.config
    if not (config.reconfigure.on_refusal and _may_run(controller)):
        return None
    testbed, length = plans.current_testbed(controller), (draft.ends - controller.now()).total_seconds()
    room = make_room(testbed, draft.request, length, config.reconfigure.planning(), config.settings())
    if not room or not room[0]:
        return None
    plan = plans.draft(controller, f'refusal of "{draft.name}"', room[0])
    if config.reconfigure.mode is not Mode.AUTOMATIC:
        return plans.file_plan(controller, plan), room[1]
    with plans.run_lock(controller, wait=True):
        see_it_through()
        plan = plans.one_plan(controller, plans.file_plan(controller, plan).number)  # which may find it stale
        return plans.apply(controller, plan) if plan.state is PlanState.PROPOSED else plan, room[1]
