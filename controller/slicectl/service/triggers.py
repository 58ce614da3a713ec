"""What sets off a reconfiguration: the schedule, a failure, a refusal, and an operator."""

import logging
from dataclasses import replace
from datetime import datetime

from slicectl.deploy.fencing import sign_of_life
from slicectl.deploy.ssh import Life
from slicectl.inputs.processes import see_it_through
from slicectl.model.allocation import Allocation
from slicectl.model.errors import BadInput, Conflict, Unknown, did_you_mean
from slicectl.model.plan import Outage, Plan, PlanState, Trouble
from slicectl.model.slice import HOLDING, Slice, State
from slicectl.model.substrate import Substrate, short_name
from slicectl.reconfigure.room import make_room
from slicectl.service import plans
from slicectl.service.clock import reasons_to_hold
from slicectl.service.controller import Controller, inventory_of, out_of_service, slice_named
from slicectl.service.dead_hosts import catch_up
from slicectl.service.timing import Mode
from slicectl.store.books import Books

log = logging.getLogger(__name__)

SCHEDULE, FAILURE = "schedule", "failure"


def is_paused(controller: Controller) -> bool:
    with controller.store.reading() as books:
        return books.is_paused()


def set_paused(controller: Controller, paused: bool) -> None:
    with controller.store.writing() as books:
        if books.is_paused() != paused:
            books.set_paused(paused)
            controller.record(books, None, "reconfiguration " + ("paused" if paused else "resumed"))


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


def on_request(controller: Controller, progress: plans.Progress) -> Plan:
    with plans.run_lock(controller):
        catch_up(controller)
        return plans.apply(controller, plans.file_plan(controller, plans.draw_up(controller, "operator")), progress)


def component_called(substrate: Substrate, word: str) -> str:
    found = [host.id for host in substrate.hosts_called(word)]
    found = found or [cable for cable in substrate.cable if word.lower() in (cable.lower(), short_name(cable).lower())]
    if len(found) > 1:
        raise BadInput(f'"{word}" could be {" or ".join(found[:5])}. Give the whole id.')
    if not found:
        advice = did_you_mean(word, map(substrate.name, [*substrate.host, *substrate.cable]))
        raise Unknown(f'There is no host or link "{word}".{advice}')
    return found[0]


def drain(controller: Controller, word: str, dead: bool, progress: plans.Progress | None) -> Plan:
    """With no one to tell of its progress, it changes nothing."""
    with controller.store.reading() as books:
        substrate = inventory_of(books).substrate
        component = component_called(substrate, word)
    trigger, troubles = f"drain of {substrate.name(component)}", [Trouble.DRAINED, *[Trouble.DEAD] * dead]
    if dead:
        _require_silence(controller, component)
    if progress is None:
        return plans.draw_up(controller, trigger, {component: troubles[-1]}, only_forced=True)
    with plans.run_lock(controller):
        with controller.store.writing() as books:
            for trouble in troubles:
                if books.add_outage(Outage(component, trouble, controller.now())):
                    controller.record(books, None, trouble, substrate.name(component))
        catch_up(controller)
        plan = plans.draw_up(controller, trigger, only_forced=True)
        plan = plans.draft(controller, trigger, plan.moves, {**_busy_on(controller, component), **plan.stuck})
        return plans.apply(controller, plans.file_plan(controller, plan), progress)


def _require_silence(controller: Controller, host: str) -> None:
    with controller.store.reading() as books:
        inventory = inventory_of(books)
    name = inventory.substrate.name(host)
    if not inventory.access or host not in inventory.access.hosts:
        raise BadInput(f"--dead is for hosts in the hosts file, and {name} is not one.")
    if sign_of_life(inventory.access.hosts[host]) >= Life.SSH_SERVER:
        raise Conflict(f"{name} answers, so it is not dead. Drain it without --dead, and its guests keep their files.")


def _busy_on(controller: Controller, component: str) -> dict[str, str]:
    with controller.store.reading() as books:
        busy = [
            each for each in books.slices(HOLDING) if each.leaving or each.state in (State.DEPLOYING, State.RELEASING)
        ]
    return {
        each.name: f"it is {'moving' if each.leaving else each.state}"
        for each in busy
        if component in {*each.footprint, *(part for part, _ in each.holds())}
    }


def undrain(controller: Controller, word: str) -> bool:
    """Whether it was drained."""
    with controller.store.writing() as books:
        substrate = inventory_of(books).substrate
        if was := books.end_outages(component := component_called(substrate, word), [Trouble.DRAINED]):
            controller.record(books, None, "undrained", substrate.name(component))
        return was


def set_standing(controller: Controller, name: str, pinned: bool | None = None, priority: int | None = None) -> Slice:
    with controller.store.writing() as books:
        slice_ = slice_named(controller, books, name)
        if slice_.state not in HOLDING:
            raise Conflict(f'Slice "{name}" is {slice_.state}.')
        if pinned is not None and pinned != slice_.pinned:
            controller.record(books, name, "pinned" if pinned else "unpinned")
            slice_ = replace(slice_, pinned=pinned)
        if priority is not None and priority != slice_.priority:
            controller.record(books, name, "given priority", str(priority))
            slice_ = replace(slice_, priority=priority)
        return books.save(slice_)
