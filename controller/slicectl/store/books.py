"""What can be read and written within one transaction."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache

import sqlalchemy as sa
from pydantic import TypeAdapter

from slicectl.model.inventory import Inventory
from slicectl.model.leadership import Leadership, Location
from slicectl.model.plan import Outage, Plan, PlanState, Trouble
from slicectl.model.slice import HOLDING, ON_PAPER, Lease, Slice, State
from slicectl.model.substrate import Resource
from slicectl.model.timeline import INSTANT, Hold, peak
from slicectl.store.accounts import Accounts
from slicectl.store.backend import Backend
from slicectl.store.catalogue import Catalogue
from slicectl.store.clocks import Clocks
from slicectl.store.history import History
from slicectl.store.refusals import Refusals
from slicectl.store.review_queue import AWAITS_REVIEW, ReviewQueue
from slicectl.store.rows import WHOLE, Rows, inserted
from slicectl.store.salvage import SalvageList
from slicectl.store.tables import HOLDER_FIRST, bookings, downloads, outages, plans, ports, slices, testbed

InventoryCache = dict[str, Inventory]  # the last one read, by its JSON's revision

_NAMES_RECALLED = 500
_SERIALS_SKIPPED = 100_000
_SLICE = TypeAdapter(Slice)
_LEADERSHIP = TypeAdapter(Leadership)
_INVENTORY = TypeAdapter(Inventory)


@cache
def _plan_adapter() -> TypeAdapter[Plan]:
    return TypeAdapter(Plan)


class Books:
    def __init__(self, connection: sa.Connection, backend: Backend, cache: InventoryCache) -> None:
        self._connection, self._backend, self._cache = connection, backend, cache
        self._replaced_inventory = False
        self.accounts, self.history = Accounts(connection), History(connection)
        self.salvage, self.clocks = SalvageList(connection), Clocks(connection)
        self.refusals, self.review_queue = Refusals(connection), ReviewQueue(connection)
        self.images = Catalogue(connection)
        self.on_commit: list[Callable[[], None]] = []

    def mark(self) -> str:
        return str(self._connection.scalar(sa.select(testbed.c.mark)))

    def set_mark(self, mark: str) -> None:
        self._connection.execute(testbed.update().values(mark=mark))

    def location(self) -> Location:
        return self._backend.location(self._connection)

    def leadership(self) -> Leadership:
        return _LEADERSHIP.validate_json(self._connection.execute(sa.select(testbed.c.leadership)).scalar_one())

    def set_leadership(self, leadership: Leadership) -> None:
        self._connection.execute(testbed.update().values(leadership=_LEADERSHIP.dump_json(leadership).decode()))

    def inventory(self) -> Inventory | None:
        revision = str(self._connection.scalar(sa.select(testbed.c.revision)))
        if cached := self._cache.get(revision):
            return cached
        text = self._connection.scalar(sa.select(testbed.c.inventory))
        inventory = _INVENTORY.validate_json(text) if text else None
        if inventory and not self._replaced_inventory:  # this transaction may yet be rolled back
            self._cache.clear()
            self._cache[revision] = inventory
        return inventory

    def set_inventory(self, inventory: Inventory | None) -> None:
        text = _INVENTORY.dump_json(inventory).decode() if inventory else None
        self._connection.execute(testbed.update().values(inventory=text, revision=testbed.c.revision + 1))
        self._replaced_inventory = True
        known = {*inventory.substrate.host, *inventory.substrate.cable} if inventory else set()
        for component in {outage.component for outage in self.outages()} - known:
            self.end_outages(component, list(Trouble))

    def used(self, now: datetime, lease: Lease | None = None, on: Collection[str] | None = None) -> Counter[Resource]:
        """The most that is booked at once during a lease, or else now. `on` narrows it to some hosts and cables."""
        present, column = now.timestamp(), bookings.c
        starts, ends = (max(present, moment.timestamp()) for moment in lease or (now, now))
        ends = max(ends, starts + INSTANT)
        wanted: list[sa.ColumnElement[bool]] = [] if on is None else [column.component.in_(on)]
        if starts > present:  # otherwise those that have ended count too, since their hosts are not clean yet
            wanted.append(column.ends > starts)
        later = sa.select(sa.func.max(column.starts)).where(column.starts > starts, column.starts < ends)
        last = self._connection.scalar(later)
        amount = sa.cast(sa.func.sum(column.amount), sa.BigInteger)
        if last is None:
            sums = sa.select(column.component, column.resource, amount).where(column.starts <= starts, *wanted)
            rows = self._connection.execute(sums.group_by(column.component, column.resource))
            return Counter({(component, resource): total for component, resource, total in rows})
        query = sa.select(column.starts, column.ends, column.component, column.resource, column.amount)
        by_lease: dict[tuple[float, float], Counter[Resource]] = defaultdict(Counter)
        for begin, end, component, resource, held in self._connection.execute(
            query.where(column.starts < ends, *wanted)
        ):
            by_lease[begin, max(end, present + INSTANT)][component, resource] += held
        return peak((Hold(*span, amounts) for span, amounts in by_lease.items()), starts, ends)

    def bookings(self, on: Collection[str] | None = None) -> dict[int, Hold]:
        """By serial, as they are written down. `on` narrows them to some hosts and cables."""
        query = bookings.select() if on is None else bookings.select().where(bookings.c.component.in_(on))
        found: dict[int, Hold] = {}
        amounts: dict[int, dict[Resource, int]] = defaultdict(dict)
        for row in self._connection.execute(query):
            amounts[row.slice][row.component, row.resource] = row.amount
            found.setdefault(row.slice, Hold(row.starts, row.ends, amounts[row.slice]))
        return found

    def taken_ports(self) -> set[int]:
        return set(self._connection.scalars(sa.select(ports.c.port)))

    def slices(
        self,
        states: Collection[State] = tuple(State),
        serials: Collection[int] | None = None,
        owner: str | None = None,
        page: Rows = WHOLE,
    ) -> list[Slice]:
        query = _of(owner, sa.select(slices.c.record).where(slices.c.state.in_(states), slices.c.serial > page.after))
        query = query if serials is None else query.where(slices.c.serial.in_(serials))
        return self._slices(query.order_by(slices.c.serial).limit(page.most))

    def awaiting_review(self, page: Rows) -> list[Slice]:
        query = sa.select(slices.c.record).where(AWAITS_REVIEW, slices.c.serial > page.after)
        return self._slices(query.order_by(slices.c.serial).limit(page.most))

    def latest(self, states: Collection[State], owner: str | None, most: int) -> list[Slice]:
        query = _of(owner, sa.select(slices.c.record).where(slices.c.state.in_(states)))
        return self._slices(query.order_by(slices.c.serial.desc()).limit(most))

    def slice(self, serial: int) -> Slice:
        return self._slices(sa.select(slices.c.record).where(slices.c.serial == serial))[0]

    def named(self, name: str, owner: str | None = None) -> Slice | None:
        """The slice that holds this name, or else the last to have had it."""
        query = _of(owner, sa.select(slices.c.record).where(slices.c.name == name))
        return next(iter(self._slices(query.order_by(*HOLDER_FIRST).limit(1))), None)

    def recent_names(self, owner: str | None) -> list[str]:
        query = _of(owner, sa.select(slices.c.name)).order_by(slices.c.serial.desc()).limit(_NAMES_RECALLED)
        return list(self._connection.scalars(query))

    def submitted_under(self, retry_key: str) -> Slice | None:
        return next(iter(self._slices(sa.select(slices.c.record).where(slices.c.retry_key == retry_key))), None)

    def lapsed(self, now: datetime, submitted_by: datetime) -> list[Slice]:
        unreviewed = (slices.c.state == State.PENDING) & (slices.c.submitted <= submitted_by.timestamp())
        late = unreviewed | (slices.c.due <= now.timestamp())
        return self._slices(sa.select(slices.c.record).where(slices.c.state.in_(ON_PAPER), late))

    def ending(self, states: Collection[State], by: datetime) -> list[Slice]:
        return self._slices(
            sa.select(slices.c.record).where(slices.c.state.in_(states), slices.c.due <= by.timestamp())
        )

    def counts(self, owner: str | None = None) -> dict[State, int]:
        query = sa.select(slices.c.state, sa.func.count()).group_by(slices.c.state)
        query = query if owner is None else query.where(slices.c.owner == owner)
        return {State(state): count for state, count in self._connection.execute(query)}

    def room_taken(self, owner: str, since: datetime, least: int) -> int:
        """About how many bytes their large slices take, of those that are kept for good."""
        size = sa.func.length(slices.c.record) + sa.func.length(slices.c.rspec)
        recent = (slices.c.owner == owner, slices.c.submitted > since.timestamp(), slices.c.refusal_bytes.is_(None))
        return self._connection.scalar(sa.select(sa.func.sum(size)).where(*recent, size > least)) or 0

    def _slices(self, query: sa.Select[str]) -> list[Slice]:
        return [_SLICE.validate_json(text) for text in self._connection.scalars(query)]

    def rspec(self, serial: int) -> bytes:
        return bytes(self._connection.execute(sa.select(slices.c.rspec).where(slices.c.serial == serial)).scalar_one())

    def new_serial(self, draft: Slice, rspec: bytes, retry_key: str | None = None) -> Slice:
        """The slice with its serial. It must be saved in the same transaction."""
        row = {"name": draft.name, "state": draft.state, "owner": draft.owner, "retry_key": retry_key, "rspec": rspec}
        return replace(draft, serial=inserted(self._connection, slices, row | {"record": ""}))

    def claim_serial(self, slice_: Slice, rspec: bytes) -> None:
        """For a slice that already has one, which replaces any other of that serial. It must be saved likewise."""
        own = {"name": slice_.name, "state": slice_.state, "owner": slice_.owner, "rspec": rspec, "record": ""}
        row = own | dict.fromkeys(["retry_key", "refusal_bytes"])
        if not self._connection.execute(slices.update().where(slices.c.serial == slice_.serial), row).rowcount:
            self._connection.execute(slices.insert(), row | {"serial": slice_.serial})

    def free_names_and_ports(self) -> None:
        """So that they can be shared out anew. Each slice that holds capacity must then be saved."""
        self._connection.execute(slices.update().where(slices.c.held_name.is_not(None)).values(held_name=None))
        self._connection.execute(ports.delete())

    def skip_serials(self, beyond: int = 0) -> None:
        """Hosts may hold slices that these books never knew. No new slice may get their serials, and their guests."""
        highest = max(beyond, self._connection.scalar(sa.select(sa.func.max(slices.c.serial))) or 0)
        self._backend.skip_to(self._connection, slices.c.serial, highest + _SERIALS_SKIPPED)

    def save(self, slice_: Slice) -> Slice:
        serial, is_holding = slice_.serial, slice_.state in HOLDING
        row = {
            "held_name": slice_.name if is_holding else None,
            "state": slice_.state,
            "owner": slice_.owner,
            "submitted": slice_.submitted and slice_.submitted.timestamp(),
            "due": min(slice_.ends, slice_.provision_by or slice_.ends).timestamp(),
            "record": _SLICE.dump_json(slice_).decode(),
        }
        self._connection.execute(slices.update().where(slices.c.serial == serial), row)
        booking = slice_.booking()
        held = [
            {
                "component": component,
                "resource": resource,
                "amount": amount,
                "starts": booking.starts,
                "ends": booking.ends,
            }
            for (component, resource), amount in booking.amounts.items()
        ]
        self._rewrite(bookings, serial, held)
        self._rewrite(ports, serial, [{"port": port} for port in slice_.logins.host_ports if is_holding])
        if not is_holding:
            self._rewrite(downloads, serial, [])
        return slice_

    def _rewrite(self, table: sa.Table, serial: int, rows: Sequence[Mapping[str, object]]) -> None:
        self._connection.execute(table.delete().where(table.c.slice == serial))
        if rows:
            self._connection.execute(table.insert(), [{"slice": serial, **row} for row in rows])

    def add_download(self, serial: int, name: str, data: bytes) -> None:
        self._connection.execute(downloads.delete().where(downloads.c.slice == serial, downloads.c.name == name))
        self._connection.execute(downloads.insert().values(slice=serial, name=name, data=data))

    def download(self, serial: int, name: str) -> bytes | None:
        """Books that have adopted a slice lack its downloads."""
        query = sa.select(downloads.c.data).where(downloads.c.slice == serial, downloads.c.name == name)
        data = self._connection.scalar(query)
        return None if data is None else bytes(data)

    def outages(self) -> list[Outage]:
        rows = self._connection.execute(outages.select().order_by(outages.c.component))
        return [Outage(row.component, Trouble(row.trouble), datetime.fromisoformat(row.since)) for row in rows]

    def add_outage(self, outage: Outage) -> bool:
        """Whether it is new."""
        if any((each.component, each.trouble) == (outage.component, outage.trouble) for each in self.outages()):
            return False
        self._connection.execute(outages.insert().values(vars(outage) | {"since": outage.since.isoformat()}))
        return True

    def end_outages(self, component: str, troubles: Collection[Trouble]) -> bool:
        """Whether there were any."""
        ending = outages.delete().where(outages.c.component == component, outages.c.trouble.in_(troubles))
        return bool(self._connection.execute(ending).rowcount)

    def is_paused(self) -> bool:
        return bool(self._connection.scalar(sa.select(testbed.c.paused)))

    def set_paused(self, paused: bool) -> None:
        self._connection.execute(testbed.update().values(paused=paused))

    def plans(self, states: Collection[PlanState] = tuple(PlanState), most: int | None = None) -> list[Plan]:
        """Newest first."""
        query = sa.select(plans.c.record).where(plans.c.state.in_(states)).order_by(plans.c.number.desc()).limit(most)
        return [_plan_adapter().validate_json(text) for text in self._connection.scalars(query)]

    def plan(self, number: int) -> Plan | None:
        text = self._connection.scalar(sa.select(plans.c.record).where(plans.c.number == number))
        return _plan_adapter().validate_json(text) if text else None

    def save_plan(self, plan: Plan) -> Plan:
        """Gives it a number if it has none."""
        if not plan.number:
            plan = replace(plan, number=inserted(self._connection, plans, {"state": plan.state, "record": ""}))
        row = {"state": plan.state, "record": _plan_adapter().dump_json(plan).decode()}
        self._connection.execute(plans.update().where(plans.c.number == plan.number).values(row))
        return plan


def _of(owner: str | None, query: sa.Select[str]) -> sa.Select[str]:
    return query if owner is None else query.where(slices.c.owner == owner)
