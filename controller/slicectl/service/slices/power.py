"""Stopping and starting guests. A stopped guest keeps its files and its booking."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum

from slicectl.calls.slices import Restart, Start, Stop
from slicectl.model.errors import Failure, quoted
from slicectl.model.slice import Slice, State
from slicectl.replies.slices import SliceDocument
from slicectl.service.controller import Controller, require_not_shut_down, slice_named
from slicectl.service.converge.loop import reconciled
from slicectl.service.safeguards.leadership import require_lead
from slicectl.service.slices.guests import once_booted, require_nodes
from slicectl.service.slices.services import collect_reports


class Action(StrEnum):
    START = "started"
    STOP = "stopped"
    RESTART = "restarted"


def start(controller: Controller, call: Start) -> SliceDocument:
    return once_booted(controller, switch(controller, call.name, call.nodes, Action.START))


def stop(controller: Controller, call: Stop) -> SliceDocument:
    return once_booted(controller, switch(controller, call.name, call.nodes, Action.STOP))


def restart(controller: Controller, call: Restart) -> SliceDocument:
    return once_booted(controller, switch(controller, call.name, call.nodes, Action.RESTART))


def switch(controller: Controller, name: str, nodes: Sequence[str], action: Action) -> Slice:
    """These nodes' guests or, with none given, all of them."""
    if action is Action.STOP:  # while the guests can still say
        with controller.store.reading() as books:
            slice_ = slice_named(controller, books, name)
        collect_reports(controller, slice_)
    with controller.store.writing() as books:
        slice_ = slice_named(controller, books, name)
        require_nodes(slice_, nodes)
        require_lead(books)
        if slice_.is_shut_down and action is not Action.STOP:
            require_not_shut_down(controller, slice_)
            slice_ = books.save(replace(slice_, is_shut_down=False))
        chosen = set(nodes or slice_.request.node)
        stopped = set(slice_.stopped) - chosen if action is Action.START else set(slice_.stopped) | chosen
        restarting = set(slice_.restarting) | chosen if action is Action.RESTART else set(slice_.restarting) - chosen
        if changing := sorted(stopped ^ set(slice_.stopped) | restarting ^ set(slice_.restarting)):
            controller.record(books, name, action, quoted(changing))
            books.save(replace(slice_, stopped=tuple(sorted(stopped)), restarting=tuple(sorted(restarting))))
    slice_ = reconciled(controller, slice_, is_repair=False)
    if slice_.state is not State.ACTIVE:
        raise Failure(f'"{name}" is {slice_.state}: {slice_.reason}. A repair finishes what could not be done now.')
    return slice_
