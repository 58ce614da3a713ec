"""Replays the testbed's own history of requests, as it is and with a change."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from slicectl.model.errors import BadInput
from slicectl.model.slice import Slice, State
from slicectl.model.substrate import Cable, Substrate, component_called
from slicectl.model.units import parse_kbps
from slicectl.replies.base import instant
from slicectl.service.controller import Controller, inventory_of
from slicectl.service.requests.refusals import is_replayable
from slicectl.settings.config import Config
from slicectl.settings.embedding import Tuning
from slicectl.settings.reconfigure import Mode
from slicectl.simulate.replay import Reconfiguring, Replay
from slicectl.simulate.results import figures, mean_utilisation
from slicectl.simulate.trace import REAL_UNITS, Arrival, Trace
from slicectl.simulate.triggers import Triggers


@dataclass(frozen=True)
class Change:
    without: Sequence[str] = ()
    links: Sequence[str] = ()  # each as HOST,HOST,RATE
    config: Config | None = None
    algorithm: str | None = None


class WhatIf:
    def __init__(self, controller: Controller, change: Change) -> None:
        with controller.store.reading() as books:
            substrate, history = inventory_of(books).substrate, books.slices()
        self.slices = sorted(filter(_counts, history), key=lambda each: (each.starts, each.serial))
        self._now = controller.now()
        if not self.slices:
            raise BadInput("Nothing has been submitted yet, so there is no history to replay.")
        config, changed = change.config or controller.config, _changed(substrate, change)
        self._sides = {
            "as_it_is": (substrate, controller.config, None),
            "with_change": (changed, config, change.algorithm),
        }

    def replay(self, advance: Callable[[], object]) -> dict[str, Any]:
        origin = self.slices[0].starts
        arrivals = tuple(
            Arrival(str(each.serial), (each.starts - origin).total_seconds(), _lifetime(each), each.request)
            for each in self.slices
        )
        document: dict[str, Any] = {
            "requests": len(arrivals),
            "really_accepted": sum(not each.refusal for each in self.slices),
        }
        fates = []
        for side, (substrate, config, algorithm) in self._sides.items():
            trace, decisions = Trace(substrate, arrivals, REAL_UNITS), []
            for decision in Replay(trace, config.settings(Tuning(algorithm)), _reconfiguring(config)).decisions():
                decisions.append(decision)
                advance()
            document[side] = figures(trace, decisions) | mean_utilisation(
                trace, decisions, (self._now - origin).total_seconds()
            )
            fates.append([decision.allocation is not None for decision in decisions])

        def turned(before: bool) -> list[dict[str, Any]]:
            changes = zip(self.slices, *fates, strict=True)
            return [
                {"name": each.name, "starts": instant(each.starts)}
                for each, old, new in changes
                if old == before != new
            ]

        return document | {"gained": turned(False), "lost": turned(True)}


def _counts(slice_: Slice) -> bool:
    if slice_.refusal:
        return is_replayable(slice_.request, slice_.refusal)
    return _lifetime(slice_) > 0


def _lifetime(slice_: Slice) -> float:
    """How long it held its capacity, or else would have."""
    ends = slice_.ends if slice_.state is State.REFUSED else min(slice_.ends, slice_.ended or slice_.ends)
    return (ends - slice_.starts).total_seconds()


def _reconfiguring(config: Config) -> Reconfiguring:
    timing = config.reconfigure
    triggers = Triggers.BOTH if timing.on_refusal else Triggers.PERIODIC
    period = 86400 if timing.cron else timing.every.total_seconds()
    return Reconfiguring(timing.planning(), triggers if timing.mode is Mode.AUTOMATIC else Triggers.OFF, period, True)


def _changed(substrate: Substrate, change: Change) -> Substrate:
    added = []
    for number, text in enumerate(change.links, 1):
        if len(words := text.split(",", 2)) != 3:
            raise BadInput(f'--add-link: "{text}" is not two hosts and a bandwidth, such as h1,h3,1Gbps.')
        a, b = (component_called(substrate, word.strip()) for word in words[:2])
        if a == b or not {a, b} <= substrate.host.keys():
            raise BadInput(f'--add-link: "{text}" should name two different hosts.')
        try:
            added.append(Cable(f"added link {number}", (a, b), parse_kbps(words[2])))
        except ValueError as error:
            raise BadInput(f"--add-link: {error}.") from None
    gone = [component_called(substrate, word) for word in change.without]
    return replace(substrate, cables=(*substrate.cables, *added)).without(gone)
