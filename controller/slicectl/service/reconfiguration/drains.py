"""Taking a host or link out of service, and putting it back."""

from slicectl.calls.reconfiguration import Drain, Undrain
from slicectl.deploy.ssh.connection import Life
from slicectl.deploy.ssh.fencing import sign_of_life
from slicectl.model.errors import BadInput, Conflict
from slicectl.model.plan import Outage, Trouble
from slicectl.model.slice import HOLDING, State
from slicectl.model.substrate import component_called
from slicectl.replies.reconfiguration import PlanDocument, UndrainDocument
from slicectl.service.controller import Controller, inventory_of
from slicectl.service.describe.plans import describe_plan
from slicectl.service.reconfiguration import plans
from slicectl.service.reconfiguration.fencing import catch_up


def drain(controller: Controller, call: Drain) -> PlanDocument:
    with controller.store.reading() as books:
        substrate = inventory_of(books).substrate
        component = component_called(substrate, call.component)
    trigger, troubles = (
        f"drain of {substrate.name(component)}",
        [Trouble.DRAINED, Trouble.DEAD] if call.dead else [Trouble.DRAINED],
    )
    if call.dead:
        _require_silence(controller, component)
    if not call.apply:
        return describe_plan(substrate, plans.draw_up(controller, trigger, {component: troubles[-1]}, only_forced=True))
    with plans.run_lock(controller):
        with controller.store.writing() as books:
            for trouble in troubles:
                if books.add_outage(Outage(component, trouble, controller.now())):
                    controller.record(books, None, trouble, substrate.name(component))
        catch_up(controller)
        plan = plans.draw_up(controller, trigger, only_forced=True)
        plan = plans.draft(controller, trigger, plan.moves, {**_busy_on(controller, component), **plan.stuck})
        return describe_plan(substrate, plans.apply(controller, plans.file_plan(controller, plan), call.on_move))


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


def undrain(controller: Controller, call: Undrain) -> UndrainDocument:
    with controller.store.writing() as books:
        substrate = inventory_of(books).substrate
        if was := books.end_outages(component := component_called(substrate, call.component), [Trouble.DRAINED]):
            controller.record(books, None, "undrained", substrate.name(component))
        return UndrainDocument(was_drained=was)
