"""What books become when they take over hosts that other books have led. What runs counts for more than the books."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum

from slicectl.deploy.facts import guest_name
from slicectl.model.errors import quoted, some
from slicectl.model.inventory import Inventory
from slicectl.model.slice import HOLDING, ON_HOSTS, ON_PAPER, RUNNING, Slice, State
from slicectl.model.timeline import Hold
from slicectl.model.units import format_moment
from slicectl.service.testbed.fit import obstacles


class Fate(StrEnum):
    KEPT = "kept"
    ADOPTED = "adopted"
    UPDATED = "updated"
    REBUILT = "rebuilt"
    ENDED = "ended"
    SET_ASIDE = "set aside"


@dataclass(frozen=True)
class Sighting:
    """What the hosts have under one serial."""

    guests: Mapping[str, Collection[str]]  # by host
    recorded: Slice | None  # their record of it, if that is later than the books
    rspec: bytes = b""


@dataclass(frozen=True)
class Verdict:
    fate: Fate
    name: str
    detail: str
    slice: Slice | None = None  # as the books are to hold it
    rspec: bytes = b""  # of one that comes from the hosts
    former_serial: int = 0  # of one that needs another, since a slice on the hosts has it


def verdicts(
    stored: Mapping[int, Slice],
    seen: Mapping[int, Sighting],
    silent: Collection[str],
    inventory: Inventory,
    now: datetime,
) -> list[Verdict]:
    """`stored` has the slices that hold capacity, and any other whose serial the hosts have."""
    wishes = [wish for serial in sorted({*stored, *seen}) for wish in _wishes(serial, stored, seen, silent, inventory)]
    wishes.sort(key=_precedence)
    granted: list[Verdict] = []
    holds: list[Hold] = []
    names: set[str] = set()
    for wish in wishes:
        if (slice_ := wish.slice) and slice_.state in HOLDING:
            faults = obstacles(inventory, inventory, slice_, holds, now)
            if wish.fate is Fate.REBUILT and slice_.ends <= now:
                faults = ["its lease has ended"]
            elif slice_.name in names and wish.fate in (Fate.KEPT, Fate.REBUILT):
                faults.append("a later slice has its name")
            elif slice_.name in names:
                name = f"{slice_.name[:50]}-{slice_.serial}"
                wish = replace(wish, detail=f'{wish.detail}; now called "{name}"', slice=replace(slice_, name=name))
            if faults:
                wish = _denied(wish, slice_, faults, now)
            else:
                holds.append(slice_.booking())
                names.add(slice_.name)
        granted.append(wish)
    for index, verdict in enumerate(granted):
        known = stored.get(verdict.slice.serial) if verdict.fate is Fate.UPDATED and verdict.slice else None
        if known and verdict.slice and known.is_newly_renewed and known.ends > verdict.slice.ends:
            granted[index] = _renewed(verdict, replace(verdict.slice, ends=known.ends), granted, inventory, now)
    return granted


def _renewed(
    verdict: Verdict, renewed: Slice, among: Sequence[Verdict], inventory: Inventory, now: datetime
) -> Verdict:
    """A renewal that the books granted while they did not lead holds if there is room."""
    others = [each.slice.booking() for each in among if each.slice and each is not verdict]
    until = format_moment(renewed.ends)
    if obstacles(inventory, inventory, renewed, others, now):
        return replace(verdict, detail=f"{verdict.detail}; there is no room for its renewal until {until}")
    return replace(verdict, detail=f"{verdict.detail}, and renewed until {until}", slice=renewed)


def _precedence(wish: Verdict) -> int:
    """What the hosts vouch for, what the books say runs, what they promised, and last what would start from nothing."""
    if wish.rspec:
        return 0
    if wish.fate is Fate.REBUILT:
        return 3
    return 2 if wish.slice and wish.slice.state in ON_PAPER else 1


def _denied(wish: Verdict, slice_: Slice, faults: Sequence[str], now: datetime) -> Verdict:
    reason = f"it could not be kept at a take-over: {some(faults, 3)}"
    ended = replace(slice_, state=State.EXPIRED, reason=reason, ended=now, fate=None, leaving=None)
    has_files = slice_.state in ON_HOSTS and wish.fate is not Fate.REBUILT
    return replace(wish, fate=Fate.SET_ASIDE if has_files else Fate.ENDED, detail=some(faults, 3), slice=ended)


def _wishes(
    serial: int,
    stored: Mapping[int, Slice],
    seen: Mapping[int, Sighting],
    silent: Collection[str],
    inventory: Inventory,
) -> list[Verdict]:
    """For one serial, before names and capacity are shared out."""
    known, sighting = stored.get(serial), seen.get(serial, Sighting({}, None))
    where = some(map(inventory.substrate.name, sighting.guests))
    if found := sighting.recorded:
        is_same = known and (known.name, known.owner, known.request) == (found.name, found.owner, found.request)
        if known and not is_same and known.state in ON_HOSTS and known.footprint:
            return [
                Verdict(Fate.SET_ASIDE, found.name, f'"{known.name}" has its serial'),
                _as_stored(known, sighting, silent),
            ]
        adopted = _running(found, sighting, known if is_same else None)
        fate = Fate.UPDATED if known and is_same and known.state in ON_HOSTS else Fate.ADOPTED
        wish = Verdict(fate, found.name, f"on {where}, until {format_moment(found.ends)}", adopted, sighting.rspec)
        if known and not is_same:
            return [wish, Verdict(Fate.KEPT, known.name, "", known, former_serial=serial)]
        return [wish]
    if known and known.state in ON_PAPER and sighting.guests and not _absent(known, sighting, ()):
        detail = f"on {where}, where the books had placed it"
        return [Verdict(Fate.ADOPTED, known.name, detail, _running(known, sighting, known))]
    if known and known.state in HOLDING:
        return [_as_stored(known, sighting, silent)]
    if not sighting.guests or (known and known.state is State.DELETED):
        return []
    return [Verdict(Fate.SET_ASIDE, known.name if known else f"orphan-{serial}", f"on {where}, with no later record")]


def _as_stored(known: Slice, sighting: Sighting, silent: Collection[str]) -> Verdict:
    if known.state not in RUNNING or not (absent := _absent(known, sighting, silent)):
        return Verdict(Fate.KEPT, known.name, "", known)
    if not sighting.guests and len(absent) == len(known.request.nodes):
        return Verdict(Fate.REBUILT, known.name, "the hosts have nothing of it, so it starts without files", known)
    detail = f"{quoted(absent)} start afresh where the books have them; files found elsewhere are set aside"
    return Verdict(Fate.UPDATED, known.name, detail, known)


def _absent(slice_: Slice, sighting: Sighting, silent: Collection[str]) -> list[str]:
    """The nodes whose guests are not where the books have them."""
    assert slice_.allocation is not None
    homes = {node: slice_.homes.get(node, host) for node, host in slice_.allocation.hosts.items()}
    return [
        node
        for index, node in enumerate(slice_.request.node)
        if homes[node] not in silent and guest_name(index) not in sighting.guests.get(homes[node], ())
    ]


def _running(found: Slice, sighting: Sighting, known: Slice | None) -> Slice:
    footprint = tuple(sorted({*sighting.guests, *(known.footprint if known else ())}))
    ranked = known or found
    return replace(
        found,
        state=State.ACTIVE,
        reason="",
        footprint=footprint,
        length=None,
        provision_by=None,
        pinned=ranked.pinned,
        priority=ranked.priority,
    )
