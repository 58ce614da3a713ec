"""Whether, and how late, a slice is moved."""

from dataclasses import replace

from slicectl.calls.reconfiguration import SetPriority
from slicectl.model.errors import Conflict
from slicectl.model.slice import HOLDING
from slicectl.replies.slices import SliceDocument
from slicectl.service.controller import Controller, current_inventory, slice_named
from slicectl.service.describe.slices import describe_placed


def set_priority(controller: Controller, call: SetPriority) -> SliceDocument:
    name, pinned, priority = call.name, call.pinned, call.priority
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
        books.save(slice_)
    return describe_placed(slice_, current_inventory(controller))
