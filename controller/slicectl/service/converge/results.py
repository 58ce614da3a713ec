"""Records what came of a round."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta

from slicectl.deploy.facts import Step
from slicectl.deploy.records import is_record_keeping
from slicectl.model.egress import NO_EGRESS
from slicectl.model.plan import Trouble
from slicectl.model.slice import RUNNING, Slice, State
from slicectl.service.converge.outages import note_outages
from slicectl.service.converge.repairs import note_repair
from slicectl.service.converge.rounds import Round, nodes_by_guest
from slicectl.store.books import Books

_WAITING = "; waiting to clean "
_HOSTS_SHUNNED = 16
_LONGEST_PAUSE = timedelta(minutes=5)


def settle(round_: Round, is_repair: bool) -> list[int]:
    """Returns the slices that need another round."""
    controller, push, name = round_.controller, round_.push, round_.inventory.substrate.name
    with controller.store.writing() as books:
        for serial, steps in push.steps.items():
            slice_, hosts = round_.slices.get(serial), ", ".join(map(name, steps))
            if not steps or push.trouble[serial]:
                continue
            if slice_ is None:
                controller.record(books, None, "cleaned", f"removed what was left of slice {serial} on {hosts}")
            elif is_repair and slice_.state in RUNNING and not slice_.leaving and not _is_only_news(steps.values()):
                note_repair(round_, books, slice_)
        _note_egress(round_, books)
        again = [serial for serial in round_.slices if _settle(round_, books, books.slice(serial))]
        note_outages(controller, books, round_)
    return again


def _note_egress(round_: Round, books: Books) -> None:
    for change in round_.push.egress_changes:
        if (slice_ := round_.slices.get(change.serial)) and (node := nodes_by_guest(slice_).get(change.guest)):
            way = f" leaves by {' and '.join(change.addresses) or 'no address, since its host has no route out'}"
            action, detail = ("egress opened", f'"{node}"{way}') if change.is_open else ("egress closed", f'"{node}"')
            round_.controller.record(books, slice_.name, action, detail)
            if change.is_open and (stored := books.slice(slice_.serial)).warnings:
                books.save(replace(stored, warnings=tuple(each for each in stored.warnings if NO_EGRESS not in each)))


def _is_only_news(steps: Iterable[list[Step]]) -> bool:
    """Changes of egress have events of their own."""
    return all(
        is_record_keeping(step) or step.line.startswith(("open_egress ", "close_egress "))
        for own in steps
        for step in own
    )


def _settle(round_: Round, books: Books, slice_: Slice) -> bool:
    controller, push, serial = round_.controller, round_.push, slice_.serial
    if slice_.state is not round_.slices[serial].state:
        return False  # deleted meanwhile, by someone who is waiting for their turn
    broken = round_.findings.broken[serial]
    troubles = sorted({*push.trouble[serial].items(), *broken.values()})
    trouble = "; ".join(f"{round_.inventory.substrate.name(host)}: {why.rstrip('.')}" for host, why in troubles)
    if slice_.state is State.DEPLOYING and round_.is_blocked(serial):
        _roll_back(round_, books, slice_, trouble)
        return True
    if slice_.state in RUNNING and slice_.may_return and round_.is_blocked(serial):
        controller.record(books, slice_.name, "move undone", trouble)
        targets = [slice_.allocation.hosts[node] for node in sorted(slice_.homes)] if slice_.allocation else []
        slice_ = replace(slice_, shunned=(*slice_.shunned, *targets)[-_HOSTS_SHUNNED:])
        books.save(replace(slice_, allocation=slice_.leaving, leaving=slice_.allocation, may_return=False))
        return True
    if slice_.state in RUNNING and (serial in round_.carried or push.broken[serial].keys() - broken.keys()):
        broken |= push.broken[serial]
        return True
    holding = {host for host, wanted in push.goals[serial].items() if wanted or host in push.trouble[serial]}
    if slice_.state is State.RELEASING:
        _settle_release(round_, books, replace(slice_, footprint=tuple(sorted(holding))), trouble)
        return False
    slice_ = slice_ if slice_.in_transit else replace(slice_, footprint=tuple(sorted(holding)))
    trouble = trouble if round_.is_blocked(serial) or broken else round_.relapses.get(serial, "")
    return _settle_running(round_, books, slice_, trouble)


def _roll_back(round_: Round, books: Books, slice_: Slice, trouble: str) -> None:
    """A slice that started by itself keeps its booking, and is tried again."""
    controller = round_.controller
    if not slice_.attempts:
        controller.advance(books, slice_, State.RELEASING, trouble, fate=State.FAILED)
        return
    if slice_.attempts == 1:
        controller.record(books, slice_.name, "not started", f"{trouble}; it will be tried again")
    pause = min(controller.config.leases.check_every * 2 ** min(slice_.attempts - 1, 20), _LONGEST_PAUSE)
    shunned = tuple(sorted(round_.push.trouble[slice_.serial]))
    again = {"fate": State.APPROVED, "retry_at": controller.now() + pause, "shunned": shunned}
    controller.advance(books, slice_, State.RELEASING, trouble, **again)


def _settle_release(round_: Round, books: Books, slice_: Slice, trouble: str) -> None:
    cause, troubled = slice_.reason.partition(_WAITING)[0], round_.push.trouble[slice_.serial]
    can_go_on = slice_.fate is State.APPROVED and all(round_.out.get(host) is Trouble.DEAD for host in troubled)
    if can_go_on or not trouble:
        cause = f"waiting to be tried again, since {cause}" if slice_.fate is State.APPROVED else cause
        round_.controller.advance(books, slice_, slice_.fate or State.DELETED, cause, fate=None, leaving=None)
    elif slice_.reason != cause + _WAITING + trouble:
        round_.controller.advance(books, slice_, State.RELEASING, cause + _WAITING + trouble)


def _settle_running(round_: Round, books: Books, slice_: Slice, trouble: str) -> bool:
    # A host that is out of service takes no new slice, so what is left there need not keep its booking.
    troubled = round_.push.trouble[slice_.serial]
    if not slice_.in_transit and all(round_.out.get(host) in (Trouble.DOWN, Trouble.DEAD) for host in troubled):
        slice_ = replace(slice_, leaving=None, may_return=False, homes={})
    # Only those that this round saw, and so has stopped.
    restarted = set(round_.slices[slice_.serial].restarting) & set(slice_.restarting)
    slice_ = replace(
        slice_,
        host_warnings=round_.warnings(slice_),
        is_newly_renewed=slice_.is_newly_renewed and slice_.ends != round_.slices[slice_.serial].ends,
        shunned=() if slice_.state is State.DEPLOYING else slice_.shunned,
        stopped=tuple(node for node in slice_.stopped if node not in restarted),
        restarting=tuple(node for node in slice_.restarting if node not in restarted),
    )
    state = State.DEGRADED if trouble else State.ACTIVE
    if (state, trouble) == (slice_.state, slice_.reason):
        books.save(slice_)
    else:
        round_.controller.advance(books, slice_, state, trouble)
    return bool(restarted) or slice_.is_newly_renewed
