"""The event loop: requests arrive, are decided, are moved, and leave."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf
from time import perf_counter

from slicectl.embed.engine import embed_verified
from slicectl.embed.settings import Settings
from slicectl.model.allocation import Allocation
from slicectl.model.errors import Failure
from slicectl.model.plan import Move
from slicectl.model.substrate import Resource
from slicectl.model.usage import Usage, booked, booked_during_move
from slicectl.model.verifier import check_shape, overbooked
from slicectl.reconfigure.make_room import make_room
from slicectl.reconfigure.planner import plan_moves
from slicectl.reconfigure.terms import MEMOS_KEPT, Policy, Tenant, Testbed
from slicectl.simulate.trace import Arrival, Trace
from slicectl.simulate.triggers import Triggers

# A trace's time has no unit, so these are shares of the mean lifetime of the requests seen so far.
_PERIOD, _REST, _ENDS_SOON, _PAYBACK = 0.1, 0.05, 0.05, 2.0


@dataclass(frozen=True)
class Reconfiguring:
    policy: Policy
    triggers: Triggers
    period: float | None = None
    is_in_seconds: bool = False  # then the policy's own times hold


@dataclass(frozen=True)
class Moved:
    arrival: Arrival
    time: float
    move: Move


@dataclass(frozen=True)
class Decision:
    arrival: Arrival
    allocation: Allocation | None
    seconds: float  # to embed and to verify, and to look for room
    moves: Sequence[Moved] = ()  # since the decision before


@dataclass
class _Running:
    arrival: Arrival
    allocation: Allocation
    moved: float = -inf
    former: tuple[str, ...] = ()


class Replay:
    def __init__(self, trace: Trace, settings: Settings, reconfiguring: Reconfiguring | None = None) -> None:
        self.trace, self.settings, self.reconfiguring = trace, settings, reconfiguring
        self.used: dict[Resource, int] = {}
        self._running: dict[str, _Running] = {}
        self._leaving: list[tuple[float, str]] = []
        self._lifetime = 0.0
        self._clock = self._last_run = trace.arrivals[0].time if trace.arrivals else 0.0

    def decisions(self) -> Iterator[Decision]:
        """Ends with every slice gone."""
        for count, arrival in enumerate(self.trace.arrivals, 1):
            moves = list(self._runs_until(arrival.time))
            self._release_until(arrival.time)
            self._lifetime += (arrival.lifetime - self._lifetime) / count
            yield self._decide(arrival, moves)
        self._release_until(inf)

    def _decide(self, arrival: Arrival, moves: list[Moved]) -> Decision:
        began = perf_counter()
        found = embed_verified(self.trace.substrate, arrival.request, self.used, self.settings)
        if (
            not isinstance(found, Allocation)
            and self.reconfiguring
            and self.reconfiguring.triggers.include(Triggers.ON_REFUSAL)
        ):
            testbed = self._testbed(arrival.time)
            if room := make_room(testbed, arrival.request, arrival.lifetime, self._policy(), self.settings):
                moves += [self._make(move, arrival.time) for move in room[0]]
                found = room[1]
        seconds = perf_counter() - began
        if not isinstance(found, Allocation):
            return Decision(arrival, None, seconds, moves)
        self._book(booked(arrival.request, found), 1)
        self._running[arrival.id] = _Running(arrival, found)
        heapq.heappush(self._leaving, (arrival.time + arrival.lifetime, arrival.id))
        return Decision(arrival, found, seconds, moves)

    def _runs_until(self, end: float) -> Iterator[Moved]:
        """Never earlier than the last decision, though the period changes with the mean lifetime."""
        if not (self.reconfiguring and self.reconfiguring.triggers.include(Triggers.PERIODIC)):
            return
        period = self.reconfiguring.period or _PERIOD * self._lifetime
        while period and self._running and (now := max(self._last_run + period, self._clock)) < end:
            self._last_run = now
            self._release_until(now)
            for move in plan_moves(self._testbed(now), self._policy(), self.settings)[0]:
                yield self._make(move, now)

    def _policy(self) -> Policy:
        assert self.reconfiguring is not None
        if self.reconfiguring.is_in_seconds:
            return self.reconfiguring.policy
        rest, ends_soon, payback = (share * (self._lifetime or 1) for share in (_REST, _ENDS_SOON, _PAYBACK))
        return replace(self.reconfiguring.policy, rest=rest, ends_soon=ends_soon, payback=payback)

    def _testbed(self, now: float) -> Testbed:
        tenants = [
            Tenant(
                name,
                each.arrival.request,
                each.allocation,
                time_left=each.arrival.time + each.arrival.lifetime - now,
                since_moved=now - each.moved,
                former=each.former,
            )
            for name, each in self._running.items()
        ]
        return Testbed(self.trace.substrate, tenants, self.used)

    def _make(self, move: Move, now: float) -> Moved:
        running, substrate = self._running[move.slice], self.trace.substrate
        request = running.arrival.request
        self._book(booked(request, running.allocation), -1)
        during = booked_during_move(request, running.allocation, move.after)
        if faults := check_shape(substrate, request, move.after) or overbooked(substrate, during, self.used):
            raise Failure(f"The planner made a faulty move: {'; '.join(faults)}.")
        self._book(booked(request, move.after), 1)
        running.allocation, running.moved = move.after, now
        running.former = (*running.former, move.memo)[-MEMOS_KEPT:]
        return Moved(running.arrival, now, move)

    def _book(self, amounts: Usage, sign: int) -> None:
        for resource, amount in amounts.items():
            self.used[resource] = self.used.get(resource, 0) + sign * amount
            if not self.used[resource]:
                del self.used[resource]

    def _release_until(self, now: float) -> None:
        self._clock = now
        while self._leaving and self._leaving[0][0] <= now:
            gone = self._running.pop(heapq.heappop(self._leaving)[1])
            self._book(booked(gone.arrival.request, gone.allocation), -1)
