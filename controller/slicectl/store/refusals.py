"""Refused requests. They cost their senders nothing, so the oldest give way to new ones."""

import sqlalchemy as sa

from slicectl.model.slice import State
from slicectl.store.tables import events, slices

MOST_FOR_ONE, BYTES_FOR_ONE, BYTES_IN_ALL = 1000, 8 * 2**20, 128 * 2**20

_SIZE = slices.c.refusal_bytes


class Refusals:
    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection

    def admit(self, serial: int, size: int) -> None:
        """The newest refusal, saved and with its event. It is never pruned here, so no number is given again."""
        self._connection.execute(slices.update().where(slices.c.serial == serial).values(refusal_bytes=size))
        owner = self._connection.execute(sa.select(slices.c.owner).where(slices.c.serial == serial)).scalar_one()
        own = sa.select(sa.func.count(), sa.func.sum(_SIZE)).where(slices.c.owner == owner, _SIZE.is_not(None))
        count, held = self._connection.execute(own).one()
        while (count > MOST_FOR_ONE or held > BYTES_FOR_ONE) and (freed := self._prune_oldest(owner, serial)):
            count, held = count - 1, held - freed
        sums = sa.select(slices.c.owner, sa.func.sum(_SIZE)).where(_SIZE.is_not(None)).group_by(slices.c.owner)
        by_owner = {name: int(total) for name, total in self._connection.execute(sums)}
        while sum(by_owner.values()) > BYTES_IN_ALL:
            greediest = max(by_owner, key=by_owner.__getitem__)
            if not (freed := self._prune_oldest(greediest, serial)):
                return
            by_owner[greediest] -= freed

    def _prune_oldest(self, owner: str, before: int) -> int:
        """The bytes that this frees."""
        prunable = sa.select(sa.func.min(slices.c.serial)).where(slices.c.owner == owner, _SIZE.is_not(None))
        if (serial := self._connection.scalar(prunable)) is None or serial >= before:
            return 0
        name, size = self._connection.execute(sa.select(slices.c.name, _SIZE).where(slices.c.serial == serial)).one()
        # An event does not give its slice's serial, but each refusal of a name has one, and in the same order.
        namesakes = (slices.c.name == name, slices.c.owner == owner, slices.c.state == State.REFUSED)
        earlier = self._connection.scalar(sa.select(sa.func.count()).where(*namesakes, slices.c.serial < serial))
        told = sa.select(events.c.id).where(
            events.c.slice == name, events.c.owner == owner, events.c.action == State.REFUSED
        )
        event = self._connection.scalar(told.order_by(events.c.id).offset(earlier).limit(1))
        self._connection.execute(events.delete().where(events.c.id == event))
        self._connection.execute(slices.delete().where(slices.c.serial == serial))
        return int(size)
