"""The slices that await review. The database does the counting, so a page costs the same however long the queue."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

import sqlalchemy as sa

from slicectl.model.slice import State
from slicectl.model.substrate import Resource
from slicectl.model.timeline import INSTANT, Levels
from slicectl.store.tables import bookings, slices

# A slice that is only allocated, in GENI's sense, is not for review yet. No column says so, but its JSON does.
AWAITS_REVIEW = (slices.c.state == State.PENDING) & slices.c.record.contains('"provision_by":null', autoescape=True)


class ReviewQueue:
    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection

    def length(self) -> int:
        return self._connection.scalar(sa.select(sa.func.count()).where(AWAITS_REVIEW)) or 0

    def levels(self, now: datetime, serials: Sequence[int]) -> dict[Resource, Levels]:
        """What is booked of the resources that these slices book, in as much detail as their own leases need."""
        present, booked = now.timestamp(), bookings.c
        is_asked = booked.slice.between(min(serials), max(serials))
        # As in `Books.used`, what should have ended still counts for this moment.
        starts, ends = _not_before(booked.starts, present), _not_before(booked.ends, present + INSTANT)
        last_start = self._connection.scalar(sa.select(sa.func.max(booked.starts))) or 0
        components = sa.select(booked.component).where(is_asked).correlate(None)
        edge = sa.case((is_asked, 1), else_=0).label("edge")
        shared = sa.select(booked.component, booked.resource, edge).where(booked.component.in_(components))
        changes = sa.union_all(
            shared.add_columns(starts.label("time"), booked.amount.label("amount")),
            shared.add_columns(ends, -booked.amount).where(ends <= last_start),  # after that, levels only fall
        ).subquery()
        resource = (changes.c.component, changes.c.resource)
        level, stretch = (
            sa.func.sum(sa.func.sum(column)).over(partition_by=resource, order_by=changes.c.time)
            for column in (changes.c.amount, changes.c.edge)
        )
        steps = sa.select(*resource, changes.c.time, level.label("level"), stretch.label("stretch"))
        step = steps.group_by(*resource, changes.c.time).subquery().c
        # No lease that is asked about starts or ends within a stretch, so its highest level stands for all of it.
        peaks = sa.select(step.component, step.resource, sa.func.min(step.time), sa.func.max(step.level))
        found: dict[Resource, dict[float, int]] = defaultdict(dict)
        for component, name, time, most in self._connection.execute(
            peaks.group_by(step.component, step.resource, step.stretch)
        ):
            found[component, name][time] = int(most)
        return {resource: Levels(by_time) for resource, by_time in found.items()}


def _not_before(time: sa.ColumnElement[float], earliest: float) -> sa.ColumnElement[float]:
    return sa.case((time < earliest, earliest), else_=time)
